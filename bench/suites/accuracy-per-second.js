// When does a costly method beat more points? Each is set against `sobol` with `mean`, given as many points as it needs
// for the same error. The two then take the same time at one cost of an evaluation; above it, the costly method wins.
import { integrate } from 'lowvar';
import { list, mean } from '../../test/support/numbers.js';
import { duration, timeOnce } from '../harness.js';

const SEEDS = 16;
const N = 4096;
const LADDER = list(6, (k) => (N / 16) * 4 ** k);

function product(factor) {
  return (x) => {
    let total = 1;
    for (let j = 0; j < x.length; j++) total *= factor(x[j], j + 1);
    return total;
  };
}

// Each integrates to 1.
const INTEGRANDS = {
  'smooth, d = 5': { d: 5, g: product((t) => 3.75 / (1.5 + t) ** 2) },
  'smooth, d = 20': { d: 20, g: product((t, j) => 1 + (3 * t * t - 1) / (2 * j)) },
  'kinks, d = 5': { d: 5, g: product((t, j) => (Math.abs(t - 0.3) / 0.29 + j) / (1 + j)) },
  'a jump, d = 2': { d: 2, g: (x) => (x[0] * x[0] + x[1] * x[1] < 1 ? 4 / Math.PI : 0) },
};

const SETTINGS = {
  defaults: {},
  'sobol, polynomial of total degree 2': { sampler: 'sobol', method: { type: 'polynomial', totalDegree: 2 } },
  'random, neighbors': { sampler: 'random', method: 'neighbors' },
  'random, mean': { sampler: 'random', method: 'mean' },
};

function measure({ d, g }, options) {
  const bounds = list(d, () => [0, 1]);
  const squares = [];
  const times = list(SEEDS, (seed) =>
    timeOnce(() => squares.push((integrate(g, { bounds, seed, ...options }).value - 1) ** 2)),
  );
  return { n: options.n, error: Math.sqrt(mean(squares)), seconds: Math.min(...times) };
}

/** The size and time at which the ladder reaches `error`, on log scales. Past its top, the last slopes go on. */
function matching(ladder, error) {
  const reached = ladder.findIndex((rung) => rung.error <= error);
  const [low, high] = reached < 0 ? [ladder.at(-3), ladder.at(-1)] : ladder.slice(Math.max(0, reached - 1));
  const share = Math.log(error / low.error) / Math.log(high.error / low.error);
  const along = (key) => low[key] * (high[key] / low[key]) ** share;
  return { n: along('n'), seconds: along('seconds'), extrapolated: reached < 0 };
}

function verdict(ours, plain) {
  if (plain.n <= ours.n) return 'loses at any cost';
  const cost = (ours.seconds - plain.seconds) / (plain.n - ours.n);
  const points = `${(plain.n / ours.n).toPrecision(2)}× the points${plain.extrapolated ? ' (extrapolated)' : ''}`;
  return `worth ${points}, wins ${cost <= 0 ? 'at any cost' : `above ${Number((cost * 1e6).toPrecision(2))} µs an evaluation`}`;
}

for (const [title, integrand] of Object.entries(INTEGRANDS)) {
  const ladder = LADDER.map((n) => measure(integrand, { n, sampler: 'sobol', method: 'mean' }));
  const row = (name, { error, seconds }, remark = '') =>
    console.log(
      `  ${name.padEnd(38)}${error.toExponential(1).padStart(8)}${duration(seconds).padStart(10)}   ${remark}`,
    );
  console.log(`${title}, n = ${N}: root mean squared error over ${SEEDS} seeds, and time`);
  row('sobol, mean', ladder[LADDER.indexOf(N)]);
  for (const [name, options] of Object.entries(SETTINGS)) {
    if (options.method === 'neighbors' && integrand.d > 6) continue;
    const ours = measure(integrand, { n: N, ...options });
    row(name, ours, verdict(ours, matching(ladder, ours.error)));
  }
}
