// Runs in the worker. `sensitivity` takes seconds over its fits, and a slider cannot wait: these draw the bars until it is done.
import { type Distribution, expectation, independent } from 'lowvar';
import type { Formula } from '../formula.ts';

export interface Share {
  first: number;
  total: number;
}

const GROUPS = 2048;

/** Sobol indices by the formulas of Jansen (1999), from two points a and b, and a with one input from b. None for a constant. */
export function roughShares(f: Formula, inputs: Distribution, d: number, seed: number): Share[] {
  function squares(pair: Float64Array): number[] {
    const [a, b] = [pair.slice(0, d), pair.slice(d)];
    const [atA, atB] = [f(a), f(b)];
    const mixed = Array.from(b, (x, j) => f(a.with(j, x)));
    return [(atA - atB) ** 2, ...mixed.map((y) => (y - atA) ** 2), ...mixed.map((y) => (y - atB) ** 2)];
  }
  const options = {
    distribution: independent([inputs, inputs]),
    n: GROUPS,
    seed,
    sampler: 'sobol',
    method: 'mean',
  } as const;
  const [whole, ...parts] = expectation(squares, options).map(({ value }) => value);
  if (whole === 0) return [];
  return parts.slice(0, d).map((part, j) => {
    const total = Math.min(1, part / whole);
    return { total, first: Math.max(0, Math.min(total, 1 - parts[d + j] / whole)) };
  });
}
