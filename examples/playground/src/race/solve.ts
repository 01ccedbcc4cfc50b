import { type Estimate, expectation, integrate, normal, type RunOptions } from 'lowvar';
import type { Problem } from './problem.ts';

/** One run. code.ts writes out the same call. */
export function solve(problem: Problem, options: RunOptions): Estimate {
  const { integrand, variables } = problem;
  if (problem.over === 'box') return integrate(integrand, { bounds: problem.bounds, ...options });
  if (problem.over === 'target') return expectation(integrand, { target: problem.target, ...options });
  return expectation(integrand, { distribution: normal({ mean: variables.map(() => 0) }), ...options });
}
