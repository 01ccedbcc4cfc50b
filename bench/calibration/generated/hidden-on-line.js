// Mass that hides on a line: at an end or a break, far out, between the nodes, or beyond the reach of doubles.
// Every feature is of a size that docs/surrogates.md says is sure to be found.
import gammaln from '@stdlib/math-base-special-gammaln';
import { beta, expectation, exponential, gamma, integrate, normal } from 'lowvar';
import { list, sum } from '../../../test/support/numbers.js';
import { normalCdf, normalDensity } from '../../problems/normal.js';

const { abs, cos, exp, expm1, log, PI, sin } = Math;

/** `pose` gives a function `g` of one number, its `truth` or perhaps `size`, and options for `integrate` or `expectation`. */
const family = (pose, fewest) => (random) => {
  const { g, truth, size = abs(truth), note, ...stated } = pose(random);
  const { unit } = random.units();
  const options = { ...stated, ...random.budget(unit * size, { fewest, tightest: 1e-8 }) };
  const entry = stated.bounds ? integrate : expectation;
  return { truth: unit * truth, note, options, run: (seed) => entry(([x]) => unit * g(x), { ...options, seed }) };
};

/**
 * A place, and an interval that ends there on either side or has it as a break. `nearest` is a share of the width at
 * which doubles still have seven digits.
 */
function anchored(random, mayBreak = true) {
  const { origin: place, width } = random.axis();
  const [low, high] = random.pick([[0, 1], [-1, 0], ...(mayBreak ? [[-random.between(0.1, 1), 1]] : [])]);
  const bounds = [place + low * width, place + high * width];
  return {
    stated: { bounds: [bounds], ...(low * high < 0 && { breaks: [[place]] }) },
    width,
    sides: bounds.map((end) => abs(end - place) / width).filter(Boolean),
    nearest: Math.max(1e-14, (1e-9 * abs(place)) / width),
    gapAt: (x) => abs(x - place) / width,
  };
}

/** Each is a density of the gap to a place, with its mass below a gap. */
const LAYERS = {
  exponential: [(t) => exp(-t), (t) => -expm1(-t)],
  'half a bell': [(t) => 2 * normalDensity(t), (t) => 2 * normalCdf(t) - 1],
  'half a Lorentzian': [(t) => 2 / PI / (1 + t * t), (t) => (2 / PI) * Math.atan(t)],
  step: [(t) => Number(t < 1), (t) => Math.min(t, 1)],
  bump: [(t) => 10 * normalDensity(10 * (t - 1)), (t) => normalCdf(10 * (t - 1)) - normalCdf(-10)],
};

function atEnd(random) {
  const { stated, width, sides, nearest, gapAt } = anchored(random);
  const note = random.pick(Object.keys(LAYERS));
  const [density, mass] = LAYERS[note];
  const [scale, weight, rate] = [random.logBetween(nearest, 1e-2), random.logBetween(1e-3, 10), random.between(-3, 3)];
  return {
    ...stated,
    note,
    g: (x) => exp(rate * gapAt(x)) + (weight * density(gapAt(x) / scale)) / scale,
    truth: width * sum(sides.map((side) => expm1(rate * side) / rate + weight * mass(side / scale))),
  };
}

function farOut(random) {
  const sign = random.sign();
  const isWhole = random.chance(0.5);
  const origin = isWhole ? 0 : random.axis().origin;
  const width = random.logBetween(1e-2, 1e2);
  const [density] = random.pick([LAYERS.exponential, LAYERS['half a bell'], LAYERS['half a Lorentzian']]);
  const [distance, weight] = [width * random.logBetween(10, 1e12), random.logBetween(1e-3, 10)];
  const spread = distance * random.between(0.1, 0.2);
  const bump = (t) => (weight * normalDensity((t - distance) / spread)) / spread;
  return {
    bounds: [isWhole ? [-Infinity, Infinity] : sign > 0 ? [origin, Infinity] : [-Infinity, origin]],
    g: (x) => density(abs(x - origin) / width) / width + bump(sign * (x - origin)),
    truth: isWhole ? 2 + weight : 1 + weight * normalCdf(distance / spread),
  };
}

function pulse(random) {
  const { origin, width } = random.axis();
  const bounds = [origin, origin + width];
  const length = width * random.logBetween(1 / 200, 1 / 20);
  const from = origin + random.uniform() * (width - length);
  const [to, height, rate] = [from + length, random.sign() * random.logBetween(0.1, 100), random.between(1, 10)];
  const truth = 3 * (bounds[1] - origin) + (width * (1 - cos((rate * (bounds[1] - origin)) / width))) / rate;
  return {
    bounds: [bounds],
    g: (x) => 3 + sin((rate * (x - origin)) / width) + height * (x > from && x < to),
    truth: truth + height * (to - from),
    size: truth,
  };
}

function steepPole(random) {
  const { stated, width, sides, gapAt } = anchored(random);
  const [rest, slope, hasLog] = [random.between(0.03, 0.45), random.between(-0.9, 2), random.chance(0.3)];
  // ∫ t^(a − 1), times −log t if it has that.
  const part = (side, a) => (side ** a / a) * (hasLog ? 1 / a - log(side) : 1);
  return {
    ...stated,
    note: `power ${rest - 1}${hasLog ? ' and a logarithm' : ''}`,
    g: (x) => gapAt(x) ** (rest - 1) * (1 + slope * gapAt(x)) * (hasLog ? -log(gapAt(x)) : 1),
    truth: width * sum(sides.map((side) => part(side, rest) + slope * part(side, rest + 1))),
  };
}

/** By its recurrence, and its asymptotic series from 40 on. */
function digamma(x) {
  const y = x + 40;
  const series =
    log(y) - 1 / (2 * y) - 1 / (12 * y ** 2) + 1 / (120 * y ** 4) - 1 / (252 * y ** 6) + 1 / (240 * y ** 8);
  return series - sum(list(40, (k) => 1 / (x + (39 - k))));
}

function roundedDraws(random) {
  const isPower = random.chance(0.4);
  const share = random.between(0.1, 0.7);
  if (random.chance(0.4)) {
    const shape = random.logBetween(1e-3, 0.03);
    const distribution = gamma({ shape });
    if (!isPower) return { distribution, note: `log, shape ${shape}`, g: log, truth: digamma(shape) };
    const truth = exp(gammaln(1 + shape * (1 - share)) - gammaln(1 + shape)) / (1 - share);
    return { distribution, note: `power, shape ${shape}`, g: (x) => x ** (-share * shape), truth };
  }
  const [a, b] = [random.logBetween(0.5, 5), random.logBetween(0.03, 0.5)];
  const stated = { distribution: beta({ alpha: a, beta: b }), note: `${isPower ? 'power' : 'log'}, beta ${a} ${b}` };
  if (!isPower) return { ...stated, g: (x) => log(1 - x), truth: digamma(b) - digamma(a + b) };
  const rest = b * (1 - share);
  const truth = exp(gammaln(1 + rest) - gammaln(1 + b) + gammaln(a + b) - gammaln(a + rest)) / (1 - share);
  return { ...stated, g: (x) => (1 - x) ** (-share * b), truth };
}

function jumpInTail(random) {
  const [depth, weight] = [random.between(3, 7), random.logBetween(1e-3, 10)];
  if (random.chance(0.3)) {
    const edge = depth ** 2 / 2;
    return { distribution: exponential(), g: (x) => x + weight * exp(edge) * (x > edge), truth: 1 + weight };
  }
  if (random.chance(0.3)) {
    const edge = 10 ** (0.5 - depth);
    return {
      distribution: beta({ alpha: 2, beta: 1 }),
      g: (x) => x + (weight / edge ** 2) * (x < edge),
      truth: 2 / 3 + weight,
    };
  }
  const sign = random.sign();
  const g = (z) => 1 + z + (weight / normalCdf(-depth)) * (sign * z > depth);
  return { distribution: normal(), note: `${sign * depth}`, g, truth: 1 + weight };
}

function oscillatingTail(random) {
  const [rate, phase, power] = [random.logBetween(0.3, 5), random.between(0, 6), random.between(0.2, 0.8)];
  const { isWhole, g, truth } = random.pick([
    { g: (t) => sin(t) / t, truth: PI / 2 },
    { g: (t) => sin(t) / t, truth: PI, isWhole: true },
    { g: (t) => (t * sin(rate * t)) / (1 + t * t), truth: (PI / 2) * exp(-rate) },
    { g: (t) => cos(rate * t + phase) / (1 + t * t), truth: PI * exp(-rate) * cos(phase), isWhole: true },
    { g: (t) => cos(t + phase) / t ** power, truth: exp(gammaln(1 - power)) * cos(phase + (PI * (1 - power)) / 2) },
  ]);
  const { origin, width } = random.axis();
  const sign = random.sign();
  return {
    bounds: [isWhole ? [-Infinity, Infinity] : sign > 0 ? [origin, Infinity] : [-Infinity, origin]],
    note: String(g),
    g: (x) => g((sign * (x - origin)) / width) / width,
    truth,
    size: 1,
  };
}

const factorial = (k) => (k > 0 ? k * factorial(k - 1) : 1);
/** Formulas that cancel near 0, each with its Taylor coefficients. */
const CANCELLING = [
  [(t) => (1 - cos(t)) / t ** 2, (k) => (k % 2 ? 0 : (-1) ** (k / 2) / factorial(k + 2))],
  [(t) => (t - sin(t)) / t ** 3, (k) => (k % 2 ? 0 : (-1) ** (k / 2) / factorial(k + 3))],
  [(t) => (exp(t) - 1 - t) / t ** 2, (k) => 1 / factorial(k + 2)],
  [(t) => (exp(t) - 1) / t, (k) => 1 / factorial(k + 1)],
];

function cancelling(random) {
  const { stated, width, sides, gapAt } = anchored(random);
  const [formula, coefficient] = random.pick(CANCELLING);
  const rate = random.logBetween(0.1, 4);
  const integral = (side) => sum(list(40, (k) => (coefficient(k) * (rate * side) ** (k + 1)) / (k + 1))) / rate;
  return {
    ...stated,
    note: `${formula}, to ${rate}`,
    g: (x) => formula(rate * gapAt(x)),
    truth: width * sum(sides.map(integral)),
  };
}

export default {
  'at an end or a break': family(atEnd, 2000),
  'far out': family(farOut, 4000),
  pulse: family(pulse, 2000),
  'steep pole': family(steepPole, 1000),
  'rounded draws': family(roundedDraws, 400),
  'jump in a tail': family(jumpInTail, 1500),
  'oscillating tail': family(oscillatingTail, 4000),
  'cancelling formula': family(cancelling, 200),
};
