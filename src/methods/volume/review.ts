// Reasons to distrust a rule that is built on the positions of the points.

import type { Notes } from '../../core/result.js';
import { dot, maxOf, sum } from '../../linalg/vectors.js';

const FEWEST_DISTINCT_POINTS = 20;

export function reviewDistinct(distinctPoints: number): Notes {
  const diagnostics = { distinctPoints };
  if (distinctPoints >= FEWEST_DISTINCT_POINTS) return { diagnostics };
  const message = `The error of this method cannot be judged from ${distinctPoints} distinct points. Use more.`;
  return { diagnostics, warnings: [{ code: 'FEW_EFFECTIVE_POINTS', message }] };
}

/** The most mass that chance leaves between `count` points: the largest gap is near log(count) / count. */
export function plausibleGap(count: number): number {
  return (2 * (Math.log(count) + 5)) / count;
}

export function unreliable(message: string): Notes {
  return { warnings: [{ code: 'UNRELIABLE_FIT', message }] };
}

export const UNCOVERED = unreliable(
  'The points leave part of the distribution uncovered, and the error bar cannot see what the integrand does there. Add points there, or declare the support of the distribution.',
);

/**
 * Weights that are uneven, and hardly grow when half of the points go, stand for a region that has no points at all.
 * `shares` are the sites' own weights, and `grain` is the mass of one auxiliary point.
 */
export function reviewGaps(weights: Float64Array, halves: Float64Array[], shares: Float64Array, grain = 0): Notes {
  const squares = (masses: Float64Array) => dot(masses, masses);
  const growth = (measure: typeof squares) => sum(halves.map(measure)) / halves.length / measure(weights);
  const typical = squares(shares) + grain;
  const wide = squares(weights) > 4 * typical && growth(squares) < 1.7;
  const deep = maxOf(weights) > maxOf(shares) + plausibleGap(1 / typical) && growth(maxOf) < 1.3;
  return wide || deep ? UNCOVERED : {};
}
