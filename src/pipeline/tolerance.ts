import { requireSame } from '../core/input/arrays.js';
import type { Estimate, Warning } from '../core/result.js';

/** Each list has one entry for all outputs, or one for each. */
export interface Tolerance {
  relative: number[];
  absolute: number[];
}

export function requireToleranceFits({ relative, absolute }: Tolerance, outputs: number): void {
  for (const [name, { length }] of [
    ['relTol', relative],
    ['absTol', absolute],
  ] as const) {
    if (length > 1) requireSame(length, outputs, `${name} has ${length} entries`, `the integrand returns ${outputs}`);
  }
}

/** The half-width at which an output with this value has met the tolerance. */
export function allowedError({ relative, absolute }: Tolerance, value: number, output: number): number {
  return Math.max(absolute[output] ?? absolute[0], (relative[output] ?? relative[0]) * Math.abs(value));
}

function widths({ value, interval }: Estimate, tolerance: Tolerance, output: number) {
  return {
    reached: Math.max(interval[1] - value, value - interval[0]),
    wanted: allowedError(tolerance, value, output),
  };
}

/** Whether a run may stop early. A bar that carries a warning proves nothing, unless it is that of a non-zero constant. */
export function isSettled(estimate: Estimate, tolerance: Tolerance, output: number): boolean {
  const { reached, wanted } = widths(estimate, tolerance, output);
  return reached <= wanted && estimate.warnings.every(({ code }) => code === 'NO_VARIATION' && estimate.value !== 0);
}

export function toleranceWarnings(estimate: Estimate, tolerance: Tolerance, output: number): Warning[] {
  const { reached, wanted } = widths(estimate, tolerance, output);
  if (reached <= wanted) return [];
  const message = `The cap on evaluations was reached with a half-width of ${reached.toPrecision(2)}, above the tolerance of ${wanted.toPrecision(2)}. Raise n, or give absTol if the value is near zero.`;
  return [{ code: 'TOLERANCE_NOT_MET', message }];
}
