import type { Structure } from '../core/draws.js';
import { requireSame } from '../core/input/arrays.js';
import type { Estimate, Warning } from '../core/result.js';
import { isInherited } from '../uncertainty/joint/carried.js';

/** Each list has one entry for all outputs, or one for each. */
export interface Tolerance {
  relative: number[];
  absolute: number[];
  /** No run stops with fewer. */
  minEvaluations: number;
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

/** Whether the errors of the controls' means are most of the variance, and alone exceed the tolerance. */
function isHeldByMeans(estimate: Estimate, tolerance: Tolerance, output: number): boolean {
  const { reached, wanted } = widths(estimate, tolerance, output);
  const { carriedShare = 0 } = estimate.diagnostics;
  return carriedShare > Math.SQRT1_2 && carriedShare * reached > wanted;
}

/** The least that is left of a plain mean's error with `growth` times the points. Balanced ones reach the power 3/2. */
export const bestDecline = ({ replicates, strata, grid }: Structure, growth: number) =>
  growth ** (replicates || strata || grid ? -1.5 : -0.5);

/** Only this run's own averages can improve on the means. They are pooled with them, and `decline` is the most they gain. */
function isOutOfReach(estimate: Estimate, tolerance: Tolerance, output: number, decline: number): boolean {
  const { reached, wanted } = widths(estimate, tolerance, output);
  const { carriedShare = 0, varianceReduction = 1 } = estimate.diagnostics;
  const least = reached / Math.hypot(1 / carriedShare, 1 / (decline * Math.sqrt(varianceReduction)));
  return isHeldByMeans(estimate, tolerance, output) && least > wanted;
}

/**
 * Whether a run may stop early. A bar that carries a warning proves nothing, unless it is that of a non-zero constant.
 * `decline` is the `bestDecline` up to the cap.
 */
export function isSettled(estimate: Estimate, tolerance: Tolerance, output: number, decline: number): boolean {
  const { reached, wanted } = widths(estimate, tolerance, output);
  const mayStand = (warning: Warning) =>
    isInherited(warning) || (warning.code === 'NO_VARIATION' && estimate.value !== 0);
  return (reached <= wanted || isOutOfReach(estimate, tolerance, output, decline)) && estimate.warnings.every(mayStand);
}

export function toleranceWarnings(
  estimate: Estimate,
  tolerance: Tolerance,
  output: number,
  remedy = 'Raise n, or give absTol if the value is near zero.',
): Warning[] {
  const { reached, wanted } = widths(estimate, tolerance, output);
  if (reached <= wanted) return [];
  const gap = `a half-width of ${reached.toPrecision(2)}, above the tolerance of ${wanted.toPrecision(2)}`;
  const message = isHeldByMeans(estimate, tolerance, output)
    ? `The errors of controls.means leave ${gap}, and n evaluations cannot make up for them. Estimate those means more precisely.`
    : `The cap on evaluations was reached with ${gap}. ${remedy}`;
  return [{ code: 'TOLERANCE_NOT_MET', message }];
}
