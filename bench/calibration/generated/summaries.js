// One figure of a summary: the mean, the standard deviation, a quantile or, most often, a shortfall.
import { bernoulli, joint, lognormal, normal, poisson, studentT, summarize } from 'lowvar';
import { dot, list, sum, table } from '../../../test/support/numbers.js';
import { normalCdf } from '../../problems/normal.js';
import { figuresOf, RISING, studentSurvival, upperTail } from '../../problems/tails.js';
import { normalMeasure } from './results.js';

/** Too many for an emulator, whose fit would take most of the time. */
const budget = (random) => random.count(2100, 6000);

/** `figures` are the true ones of `f`, whose quantile is at `p`. With `outputs`, `f` gives so many, and the last is asked for. */
function problem(random, { f, p, figures, options, note, outputs }) {
  const { unit, report } = random.units();
  const kind = random.pick([...Object.keys(figures), 'shortfall']);
  const probabilities = [unit > 0 ? p : 1 - p, ...(random.chance(0.5) ? [0.5] : [])];
  function run(seed) {
    const all = summarize(outputs ? (x) => f(x).map(report) : (x) => report(f(x)), { ...options, probabilities, seed });
    const summary = outputs ? all[outputs - 1] : all;
    return summary[kind] ?? summary[`${kind}s`][0];
  }
  const truth = kind === 'sd' ? Math.abs(unit) * figures.sd : report(figures[kind]);
  return { truth, options, note: `${kind}, ${note}, p = ${p}`, run };
}

/** A rising function of a standard normal variable, with its quantile between `least` and `most` deviations out. */
function rising(random, least, most) {
  const note = random.pick(Object.keys(RISING));
  // No sample can tell that a plateau at the bottom goes on far out, and the result says so.
  const side = most > 3 && ['zeros', 'counts'].includes(note) ? 1 : random.sign();
  const [output, z] = [RISING[note](random.between(0.1, 0.8)), side * random.between(least, most)];
  return { g: output.g, p: normalCdf(z), figures: figuresOf(output, z), note };
}

const underNormal = (isTarget, least, most, size) => (random) => {
  const [{ along, options }, { g, ...known }] = [normalMeasure(random, isTarget), rising(random, least, most)];
  return problem(random, {
    ...known,
    f: (x) => g(along(x)),
    options: { ...options, ...(least > 0 && { sampler: 'auto' }), n: size(random) },
  });
};

/** The steps of a random walk, scaled to unit variance. */
function manyOutputs(random) {
  const [outputs, { g, ...known }] = [random.count(8, 30), rising(random, 0, 2.2)];
  function f(x) {
    let total = 0;
    return Array.from(x, (step, t) => {
      total += step;
      return g(total / Math.sqrt(t + 1));
    });
  }
  const distribution = normal({ mean: list(outputs, () => 0) });
  return problem(random, { ...known, f, outputs, options: { distribution, n: budget(random) } });
}

/** The logarithm of a product of lognormal inputs under a normal copula is normal. */
function dependent(random) {
  const [d, rho, { g, ...known }] = [random.count(2, 6), random.between(0, 0.8), rising(random, 0, 4)];
  const correlation = table(d, d, (i, j) => (i === j ? 1 : rho));
  const margins = list(d, () => lognormal({ mu: 0, sigma: 0.5 }));
  const distribution = joint(margins, { copula: { type: 'normal', correlation } });
  const f = (x) => g(sum(x.map(Math.log)) / (0.5 * Math.sqrt(d + d * (d - 1) * rho)));
  return problem(random, { ...known, f, options: { distribution, n: budget(random) } });
}

/** The upper tail of an output with this `survival` function. */
function bySurvival(random, { survival, distribution, f, note, moments }) {
  const mass = random.logBetween(1e-5, 0.2);
  const figures = { ...moments, ...upperTail(survival, mass) };
  return problem(random, { f, p: 1 - mass, figures, note, options: { distribution, n: budget(random) } });
}

function student(random) {
  const d = random.count(1, 12);
  const [direction, mean] = [random.direction(d), list(d, () => 0)];
  const distribution = studentT({ mean, scale: table(d, d, (i, j) => Number(i === j)), df: 4 });
  return bySurvival(random, { survival: studentSurvival, distribution, f: (x) => dot(direction, x), note: `d = ${d}` });
}

/** Normal noise and jumps, whose number is a count or a rare switch. */
function jumps(random) {
  const [size, isSwitch] = [random.logBetween(0.3, 10), random.chance(0.5)];
  const rate = isSwitch ? random.logBetween(1e-5, 0.1) : random.logBetween(0.05, 8);
  const masses = isSwitch ? [1 - rate, rate] : [Math.exp(-rate)];
  for (let k = 1; k < 60 && !isSwitch; k++) masses.push((masses[k - 1] * rate) / k);
  return bySurvival(random, {
    survival: (y) => sum(masses.map((mass, k) => mass * normalCdf(k * size - y))),
    distribution: joint({ noise: normal(), count: isSwitch ? bernoulli({ p: rate }) : poisson({ mean: rate }) }),
    f: ({ noise, count }) => noise + size * count,
    note: `${isSwitch ? 'switch' : 'count'} at ${rate}`,
    moments: { mean: size * rate },
  });
}

/** The larger of two losses. The steeper one matters only far out, so the nearer levels do not lead to it. */
function twoRegions(random) {
  const [d, slope, start] = [random.count(2, 10), random.logBetween(1, 8), random.between(1, 3.5)];
  function survival(y) {
    const [first, second] = [normalCdf(-y), normalCdf(-y / slope - start)];
    return first + second - first * second;
  }
  const [distribution, f] = [normal({ mean: list(d, () => 0) }), (x) => Math.max(x[0], slope * (x[d - 1] - start))];
  return bySurvival(random, { survival, distribution, f, note: `d = ${d}, ${slope} (z − ${start})` });
}

export default {
  distribution: underNormal(false, 0, 2, budget),
  'far tails': underNormal(false, 2, 5, (random) => (random.chance(0.3) ? random.count(150, 400) : budget(random))),
  'few runs': underNormal(false, 0, 1.8, (random) => random.count(100, 300)),
  target: underNormal(true, 0, 2, (random) => random.count(1000, 2000)),
  'many outputs': manyOutputs,
  'dependent inputs': dependent,
  'Student inputs': student,
  'discrete inputs': jumps,
  'two regions': twoRegions,
};
