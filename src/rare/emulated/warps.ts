// Only the sign of a margin matters, so an emulator may be fitted to any rising function of it that keeps 0.

import { asColumn, joinColumns, type Matrix, transpose } from '../../core/matrix.js';
import { pivotedCholesky, solveFactored } from '../../linalg/cholesky.js';
import { maxOf, norm, plus, scaled, sum, valuesAbove } from '../../linalg/vectors.js';
import { multiply } from '../../wasm/linalg.js';

export interface Warp {
  apply(margin: number): number;
  invert(value: number): number;
}

/** The size of the margins that are near the limit state. */
export function nearSize(margins: Float64Array): number {
  const sizes = valuesAbove(margins.map(Math.abs), 0).sort();
  return sizes[sizes.length >> 1];
}

/** Least squares for a plane over `points`, for any values there. */
export function planesOver(points: Matrix): (values: Float64Array) => { slope: Float64Array; error: number } {
  const design = joinColumns([points, asColumn(new Float64Array(points.rows).fill(1))]);
  const terms = transpose(design);
  const gram = pivotedCholesky(multiply(terms, design));
  return (values) => {
    const coefficients = solveFactored(gram, multiply(terms, asColumn(values)));
    return {
      slope: coefficients.data.slice(0, -1),
      error: norm(plus(values, multiply(design, coefficients).data, -1)),
    };
  };
}

/** It would have a pole at the margin −`edge` (1 + `gap`), but levels off beyond −`edge`. */
function logarithm(edge: number, gap: number): Warp {
  const [shift, least, sign] = [edge * (1 + gap), gap / (1 + gap), Math.sign(edge)];
  return {
    apply(margin) {
      const ratio = 1 + margin / shift;
      return sign * (ratio > least ? Math.log(ratio) : Math.log(least) + Math.max(-1, ratio / least - 1));
    },
    invert: (value) => shift * Math.expm1(sign * value),
  };
}

/** How far beyond the outermost margin a pole is tried, as a share of that margin. */
const GAPS = [10, 3, 1, 0.5, 0.2, 0.1, 0.03, 0.01, 1e-3, 1e-4, 1e-6, 1e-9, 1e-12];

/** The shifted logarithm under which a plane is likeliest (Box and Cox, 1964). */
export function likeliestLogarithm(points: Matrix, margins: Float64Array): Warp {
  const planeOf = planesOver(points);
  const edges = [maxOf(scaled(margins, -1)), -maxOf(margins)];
  // Until a margin of either sign is seen, the pole stays beyond 0.
  const poles = [Math.abs(edges[0]), -Math.abs(edges[1])].flatMap((edge) => GAPS.map((gap) => ({ edge, gap })));
  const likelihoods = poles.map(({ edge, gap }) => {
    const { error } = planeOf(margins.map(logarithm(edge, gap).apply));
    const logJacobian = -sum(margins.map((margin) => Math.log(Math.abs(margin + edge * (1 + gap)))));
    return logJacobian - margins.length * Math.log(error) || -Infinity;
  });
  const { edge, gap } = poles[likelihoods.indexOf(maxOf(likelihoods))];
  return logarithm(edge, gap);
}

export const UNWARPED: Warp = { apply: (margin) => margin, invert: (value) => value };

export function squashing(size: number): Warp {
  return { apply: (margin) => Math.asinh(margin / size), invert: (value) => size * Math.sinh(value) };
}

/** `log` is for products and ratios, and `asinh` for a score that is huge on both sides or jumps far from the limit state. */
export const WARP_NAMES = ['log', 'none', 'asinh'] as const;

/** Points of normal space, and at each the margin: score − threshold. */
export interface Observations {
  points: Matrix;
  margins: Float64Array;
  warps: Record<(typeof WARP_NAMES)[number], Warp>;
  /** A scale for comparing warps: about 1 at the median margin, and slow to grow beyond it. */
  common(margin: number): number;
}

export function observe(points: Matrix, margins: Float64Array): Observations {
  const log = likeliestLogarithm(points, margins);
  const { apply } = squashing(nearSize(margins.map(log.apply)));
  const warps = { log, none: UNWARPED, asinh: squashing(nearSize(margins)) };
  return { points, margins, warps, common: (margin) => apply(log.apply(margin)) };
}
