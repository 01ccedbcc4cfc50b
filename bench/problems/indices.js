// Functions with known Sobol indices, and the errors of other programs on them.
import { cube, fixture } from './cube.js';
import { quadratureProblems } from './quadrature.js';

const G = [0, 1, 4.5, 9, 99, 99, 99, 99];
const ROUGH = {
  'g-function': (x) => G.reduce((value, a, j) => (value * (Math.abs(4 * x[j] - 2) + a)) / (1 + a), 1),
  'Genz discontinuous': ([a, b, c, d]) => (a < 0.7 && b < 0.4 ? Math.exp(a + 2 * b + 0.5 * c + 1.5 * d) : 0),
  'diagonal jump': ([a, b, c]) => Number(a + b < 0.9) + c,
};

/** With SciPy's errors, from bench/peers/sobol_indices.py. */
export const roughProblems = Object.entries(fixture('sobol-indices').problems).map(([name, known]) => ({
  name,
  g: ROUGH[name],
  bounds: cube(known.first.length),
  ...known,
}));

/** With the peers' errors from 200 runs. `compile` is as for `quadratureProblems`. */
export function costlyProblems(compile) {
  const functions = [...quadratureProblems(compile).smooth, ...roughProblems];
  return Object.entries(fixture('costly').indices).map(([name, known]) => ({
    ...functions.find((own) => own.name === name),
    ...known,
  }));
}

/** Each estimate of a result, with its index's true value. */
export const withTruths = (result, truths) =>
  ['first', 'total'].flatMap((kind) => result[kind].map((estimate, j) => ({ ...estimate, truth: truths[kind][j] })));

export const worstError = (result, truths) =>
  Math.max(...withTruths(result, truths).map(({ value, truth }) => Math.abs(value - truth)));
