// Sobol indices. Each problem asks for one index of one input, of a function or of finished runs.
import {
  bernoulli,
  draw,
  gumbel,
  independent,
  lognormal,
  normal,
  poisson,
  sensitivity,
  studentT,
  uniform,
} from 'lowvar';
import { generator, list, sum } from '../../../test/support/numbers.js';
import { normalCdf, normalDensity } from '../../problems/normal.js';
import { product } from './choices.js';

const EULER = 0.5772156649015329;

// A curve is a function `at` of one standard input, uniform on [0, 1] unless it `isNormal`, with its mean and mean square.

function smooth(random) {
  const [a, w, phase] = [random.sign() * random.between(0.3, 3), random.between(1, 8), random.between(0, 6)];
  const cosines = (k) => (Math.sin(k * (w + phase)) - Math.sin(k * phase)) / (k * w);
  return random.pick([
    { at: (u) => Math.exp(a * u), mean: Math.expm1(a) / a, square: Math.expm1(2 * a) / (2 * a) },
    { at: (u) => Math.cos(w * u + phase), mean: cosines(1), square: (1 + cosines(2)) / 2 },
    { at: (z) => Math.sin((a * z) / 2), mean: 0, square: -Math.expm1((-a * a) / 2) / 2, isNormal: true },
    { at: (z) => z + (a * z * z) / 6, mean: a / 6, square: 1 + (a * a) / 12, isNormal: true },
  ]);
}

function kink(random) {
  const [c, k] = [random.between(0.15, 0.85), random.between(-1, 1)];
  const call = normalDensity(k) - k * normalCdf(-k);
  return random.pick([
    { at: (u) => Math.abs(u - c), mean: (c ** 2 + (1 - c) ** 2) / 2, square: (c ** 3 + (1 - c) ** 3) / 3 },
    { at: (u) => Math.max(u - c, 0), mean: (1 - c) ** 2 / 2, square: (1 - c) ** 3 / 3 },
    { at: (z) => Math.max(z - k, 0), mean: call, square: normalCdf(-k) - k * call, isNormal: true },
  ]);
}

function jump(random) {
  const [c, k] = [random.between(0.15, 0.85), random.between(-1, 1)];
  return random.pick([
    { at: (u) => Number(u < c), mean: c, square: c },
    { at: (u) => (u < c ? u : 0), mean: c ** 2 / 2, square: c ** 3 / 3 },
    { at: (z) => Number(z < k), mean: normalCdf(k), square: normalCdf(k), isNormal: true },
  ]);
}

function growth(random) {
  const a = random.between(0.2, 0.9);
  return { at: (z) => Math.exp(a * z), mean: Math.exp((a * a) / 2), square: Math.exp(2 * a * a), isNormal: true };
}

/** Unbounded towards a face of the cube. */
function pole(random) {
  const [a, distance] = [random.between(0.05, 0.35), random.pick([(u) => u, (u) => 1 - u])];
  return random.pick([
    { at: (u) => distance(u) ** -a, mean: 1 / (1 - a), square: 1 / (1 - 2 * a) },
    { at: (u) => Math.log(distance(u)) ** 2, mean: 2, square: 24 },
    { at: (u) => Math.log(u / (1 - u)), mean: 0, square: Math.PI ** 2 / 3 },
    { at: (u) => Math.log(distance(u)) + 9 * a * distance(u), mean: 4.5 * a - 1, square: 2 - 4.5 * a + 27 * a * a },
  ]);
}

/** A curve of an `input` that has a law of its own, and draws that are not lowvar's. */
function longTail(random) {
  const [df, s, a] = [random.pick([3, 4, 5, 7]), random.between(0.3, 1.1), random.between(0.1, 0.35)];
  const student = {
    law: studentT({ df }),
    draw: (g) => g.normal() / Math.sqrt(sum(list(df, () => g.normal() ** 2)) / df),
  };
  const skewed = { law: lognormal({ mu: 0, sigma: s }), draw: (g) => Math.exp(s * g.normal()) };
  const extreme = {
    law: gumbel({ mean: EULER, sd: Math.PI / Math.sqrt(6) }),
    draw: (g) => -Math.log(-Math.log(g.uniform())),
  };
  const pareto = { law: { dimension: 1, quantile: (p) => (1 - p) ** -a }, draw: (g) => g.uniform() ** -a };
  const power = (k) => Math.exp((k * s) ** 2 / 2);
  return random.pick([
    { input: student, at: (x) => x, mean: 0, square: df / (df - 2) },
    { input: skewed, at: (x) => x + 1 / x, mean: 2 * power(1), square: 2 * power(2) + 2 },
    {
      input: skewed,
      at: (x) => x + Math.sqrt(x),
      mean: power(1) + power(0.5),
      square: power(2) + 2 * power(1.5) + power(1),
    },
    {
      input: skewed,
      at: (x) => Math.sqrt(x) * Math.log(x),
      mean: (s * s * power(0.5)) / 2,
      square: (s ** 2 + s ** 4) * power(1),
    },
    { input: extreme, at: (x) => x, mean: EULER, square: EULER ** 2 + Math.PI ** 2 / 6 },
    { input: pareto, at: (x) => x, mean: 1 / (1 - a), square: 1 / (1 - 2 * a) },
    {
      input: pareto,
      at: (x) => x - Math.log(x),
      mean: 1 / (1 - a) - a,
      square: 1 / (1 - 2 * a) - (2 * a) / (1 - a) ** 2 + 2 * a * a,
    },
  ]);
}

/** Of a switch or a count. */
function step(random) {
  const [p, mean, r] = [random.between(0.1, 0.9), random.between(0.5, 8), random.between(0.6, 1.25)];
  const arrivals = (g, time = -Math.log(g.uniform())) =>
    time > mean ? 0 : 1 + arrivals(g, time - Math.log(g.uniform()));
  const count = { law: poisson({ mean }), draw: (g) => arrivals(g) };
  return random.pick([
    { input: { law: bernoulli({ p }), draw: (g) => Number(g.uniform() < p) }, at: (x) => x, mean: p, square: p },
    { input: count, at: (x) => x, mean, square: mean + mean ** 2 },
    { input: count, at: (x) => r ** x, mean: Math.exp(mean * (r - 1)), square: Math.exp(mean * (r * r - 1)) },
  ]);
}

// A block is a function `at` of its own inputs, with the variance of the whole and of each input's two effects.

/** Π (1 + weight · standardised curve), with weights that fall by `decay`. */
function productOf(random, curves, decay) {
  const strength = random.logBetween(0.2, 1);
  const variances = curves.map((_, j) => (strength * decay ** j) ** 2);
  const square = product(variances.map((own) => 1 + own));
  const factor = ({ at, mean, square }, j, x) => 1 + Math.sqrt(variances[j] / (square - mean * mean)) * (at(x) - mean);
  return {
    areNormal: curves.map(({ isNormal }) => isNormal),
    inputs: curves.map(({ input }) => input && { ...input, standard: (x) => x }),
    at: (x) => product(curves.map((curve, j) => factor(curve, j, x[j]))),
    variance: square - 1,
    first: variances,
    total: variances.map((own) => (own * square) / (1 + own)),
  };
}

/** A jump along u + v = c, which follows no axis. */
function diagonalJump(random) {
  const c = random.between(0.6, 1);
  const mean = (c * c) / 2;
  const [variance, first] = [mean - mean * mean, c ** 3 / 3 - mean * mean];
  const at = ([u, v]) => Number(u + v < c);
  return { areNormal: [false, false], at, variance, first: [first, first], total: list(2, () => variance - first) };
}

const inert = (random, count) => ({
  areNormal: list(count, () => random.chance(0.3)),
  at: () => 0,
  variance: 0,
  first: list(count, () => 0),
  total: list(count, () => 0),
});

/** The law of an input in the user's units, the way back to the standard input, and a draw that is not lowvar's. */
function inputOf(random, isNormal) {
  const { origin, width } = random.axis();
  const standard = (x) => (x - origin) / width;
  if (!isNormal) return { law: uniform([origin, origin + width]), standard, draw: (g) => origin + width * g.uniform() };
  if (random.chance(0.3))
    return { law: lognormal({ mu: 0, sigma: 1 }), standard: Math.log, draw: (g) => Math.exp(g.normal()) };
  return { law: normal({ mean: origin, sd: width }), standard, draw: (g) => origin + width * g.normal() };
}

/** The sum of the blocks, in some order and with inert inputs, and noise that has `noise` times their variance. */
function pose(random, active, noise = 0) {
  const blocks = [...active, inert(random, random.pick([0, 1, 1, 3]))];
  if (random.chance(0.5)) blocks.reverse();
  const inputs = blocks.flatMap(({ areNormal, inputs }) =>
    areNormal.map((isNormal, j) => inputs?.[j] ?? inputOf(random, isNormal)),
  );
  const variance = sum(blocks.map((block) => block.variance));
  const { report } = random.units(Math.sqrt(variance));
  const d = inputs.length;
  const n = random.chance(0.85) ? random.count(Math.max(50, 4 * d), 300) : random.count(300, 6000);
  const form = random.pick(['function', 'function', 'design', 'own points']);
  const [kind, input] = [random.pick(['first', 'total']), Math.floor(d * random.uniform())];
  const truths = (key) => blocks.flatMap((block) => block[key].map((own) => own / variance / (1 + noise)));
  function indices(seed) {
    const stream = generator(seed + 1);
    const distribution = independent(inputs.map(({ law }) => law));
    const f = (x) => {
      const standard = inputs.map((own, j) => own.standard(x[j]));
      const mean = sum(blocks.map(({ at, first }) => at(standard.splice(0, first.length))));
      return report(mean + Math.sqrt(noise * variance) * stream.normal());
    };
    if (form === 'function') return sensitivity(f, { distribution, n, seed });
    if (form === 'own points') {
      const points = list(n, () => inputs.map((own) => own.draw(stream)));
      return sensitivity(points.map(f), { points, distribution });
    }
    const sample = draw({ distribution, n, seed });
    return sensitivity(
      list(n, (i) => f(sample.points.data.subarray(i * d, (i + 1) * d))),
      { ...sample, distribution },
    );
  }
  return {
    note: `${kind} index of input ${input} of ${d}, ${form}`,
    options: { n },
    truth: truths(kind)[input],
    run: (seed) => indices(seed)[kind][input],
  };
}

/** One or two products of up to four curves. The first curve of each is of the family's kind, and the others may be. */
function blocksOf(random, curve) {
  const curves = (count) => list(count, (j) => (j === 0 || random.chance(0.5) ? curve : smooth)(random));
  const counts = random.chance(0.5) ? [random.count(2, 4)] : [random.count(1, 3), random.count(1, 3)];
  return counts.map((count) => productOf(random, curves(count), random.between(0.3, 1)));
}

export default {
  smooth: (random) => pose(random, blocksOf(random, smooth)),
  kinks: (random) => pose(random, blocksOf(random, kink)),
  jumps: (random) =>
    pose(
      random,
      random.chance(0.6) ? blocksOf(random, jump) : [diagonalJump(random), productOf(random, [smooth(random)], 1)],
    ),
  noise: (random) => pose(random, blocksOf(random, random.pick([smooth, smooth, kink])), random.logBetween(1e-4, 1)),
  'heavy tails': (random) => pose(random, blocksOf(random, growth)),
  'long-tailed inputs': (random) => pose(random, blocksOf(random, longTail), random.pick([0, 0, 0, 0.01])),
  poles: (random) => pose(random, blocksOf(random, pole)),
  'switches and counts': (random) => pose(random, blocksOf(random, step)),
  'many inputs'(random) {
    const curves = list(random.count(10, 30), () => random.pick([smooth, smooth, kink])(random));
    return pose(random, [productOf(random, curves, random.between(0.4, 0.85))]);
  },
};
