// Stein methods need the gradient of the log density. Write the density once with an autodiff library, here adnn, and
// the gradient is exact and free of slips.
//
//   node examples/autodiff.js
import { fileURLToPath } from 'node:url';
import ad from 'adnn/ad/index.js';
import { expectation } from 'lowvar';

const { add, sub, mul, exp } = ad.scalar;

/** A lowvar target from a log density written with adnn's functions, which also work on plain numbers. */
export function differentiated(dimension, logDensity) {
  return {
    dimension,
    logDensity: (x) => logDensity(Array.from(x)),
    gradient(x) {
      const inputs = Array.from(x, (value) => ad.lift(value));
      logDensity(inputs).backprop();
      return inputs.map((input) => ad.derivative(input));
    },
  };
}

export const COUNTS = [2, 1, 4, 3, 7, 6, 11, 14];

/** Poisson counts whose log rate is a + b · time, with standard normal priors. */
export const growth = differentiated(2, ([a, b]) =>
  COUNTS.reduce(
    (total, count, time) => {
      const logRate = add(a, mul(b, time));
      return add(total, sub(mul(count, logRate), exp(logRate)));
    },
    mul(-0.5, add(mul(a, a), mul(b, b))),
  ),
);

/** The expected count at the next time. */
export const nextCount = ([a, b]) => Math.exp(a + b * COUNTS.length);

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  for (const method of ['mean', 'functional']) {
    const { value, stdError } = expectation(nextCount, { target: growth, n: 400, sampler: 'mcmc', method, seed: 1 });
    console.log(`${method.padEnd(11)} ${value.toFixed(4)} ± ${stdError.toFixed(4)}`);
  }
}
