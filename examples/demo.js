// Plain Monte Carlo beside lowvar's methods, on integrals whose values are known.
import { expectation, integrate } from 'lowvar';

const n = 4096;
const seed = 1;

function compare(title, truth, run, contenders) {
  console.log(`\n${title} = ${truth.toPrecision(12)}, from ${n} evaluations`);
  console.log(`  ${''.padEnd(26)}${'estimate'.padEnd(18)}${'std. error'.padEnd(12)}true error`);
  for (const [name, options] of Object.entries(contenders)) {
    const { value, stdError, warnings } = run({ n, seed, ...options });
    const [claimed, actual] = [stdError, Math.abs(value - truth)].map((error) => error.toExponential(1).padEnd(12));
    const notes = warnings.map(({ code }) => code).join(', ');
    console.log(`  ${name.padEnd(26)}${value.toPrecision(12).padEnd(18)}${claimed}${actual}${notes}`.trimEnd());
  }
}

const bounds = Array.from({ length: 3 }, () => [0, 1]);
compare(
  '∫ exp(x + y + z) over the unit cube',
  (Math.E - 1) ** 3,
  (options) => integrate(([x, y, z]) => Math.exp(x + y + z), { bounds, ...options }),
  {
    'plain Monte Carlo': { sampler: 'random', method: 'mean' },
    'control neighbours': { sampler: 'random', method: 'neighbors' },
    'Sobol points': { sampler: 'sobol', method: 'mean' },
    'polynomial controls': { sampler: 'random', method: { type: 'polynomial', totalDegree: 4 } },
    'the defaults': {},
  },
);

// Two independent logistic coordinates, known to lowvar only through an unnormalised log density.
const target = {
  dimension: 2,
  logDensity: ([x, y]) => -2 * Math.log(Math.cosh(x / 2) * Math.cosh(y / 2)),
  gradient: (x) => x.map((value) => -Math.tanh(value / 2)),
};
compare(
  'E[x² + y] under a logistic target',
  Math.PI ** 2 / 3,
  (options) => expectation(([x, y]) => x * x + y, { target, ...options }),
  {
    'plain MCMC': { sampler: 'mcmc', method: 'mean' },
    'MCMC with Stein controls': { sampler: 'mcmc', method: 'stein' },
    'adaptive sampling (AIS)': { sampler: 'adaptive', method: 'mean' },
    AISCV: { sampler: 'adaptive', method: 'stein' },
    'the defaults': {},
  },
);
