// Generalised Pareto fits to the largest of some positive numbers: Zhang and Stephens (2009), with the weak prior of
// Pareto-smoothed importance sampling (Vehtari, Simpson, Gelman, Yao and Gabry, 2024).
import { dot, normalizeLogWeights, scaled, sum } from '../linalg/vectors.js';

export interface TailFit {
  /** Moments of order 1/shape and above are infinite. */
  shape: number;
  scale: number;
  /** The fit describes the `length` values above `cutoff`. */
  cutoff: number;
  length: number;
  /** The Cramér–von Mises distance of those values from the fitted law. */
  misfit: number;
}

/** Above this shape, a mean converges too slowly to be of use (Vehtari and others). */
export const LARGEST_PARETO_K = 0.7;
const SHORTEST_TAIL = 5;

/** The `count` largest of sign · values, ascending. The pool's upper half holds the best so far, the lower newcomers. */
export function largest(values: Float64Array, count: number, sign = 1): Float64Array {
  const pool = scaled(values.subarray(0, 2 * count), sign).sort();
  for (let i = pool.length, filled = 0; i < values.length; i++) {
    if (sign * values[i] <= pool[count]) continue;
    pool[filled] = sign * values[i];
    filled = (filled + 1) % count;
    if (filled === 0) pool.sort();
  }
  return pool.sort().subarray(-count);
}

/** Hill's estimate of the tail index from the `count` largest values, or Infinity if fewer than that are positive. */
export function hillIndex(values: Float64Array, count: number): number {
  const [cutoff, ...top] = largest(values, count + 1);
  return cutoff > 0 ? sum(top.map((value) => Math.log(value / cutoff))) / top.length : Infinity;
}

function meanLog(excesses: Float64Array, theta: number): number {
  let total = 0;
  for (let i = 0; i < excesses.length; i++) total += Math.log1p(-theta * excesses[i]);
  return total / excesses.length;
}

function misfitOf(excesses: Float64Array, theta: number, shape: number): number {
  const { length } = excesses;
  const gaps = excesses.map((excess, i) => -Math.expm1(-Math.log1p(-theta * excess) / shape) - (i + 0.5) / length);
  return dot(gaps, gaps) + 1 / (12 * length);
}

/** How many of `count` values Pareto smoothing takes for their tail. */
export const usualTailLength = (count: number) => Math.min(0.2 * count, 3 * Math.sqrt(count));

/**
 * Undefined when there are too few values, or too many ties among the largest, for a tail to be seen. `extent`
 * multiplies the usual length of the tail, by 2.5 at most. `values` may be just the largest of `count`.
 */
export function fitTail(values: Float64Array, extent = 1, count = values.length): TailFit | undefined {
  const length = Math.min(Math.ceil(extent * usualTailLength(count)), values.length - 1);
  if (length < Math.max(1, extent) * SHORTEST_TAIL) return undefined;
  const top = largest(values, length + 1);
  const cutoff = top[0];
  const excesses = top.slice(1).map((value) => value - cutoff);
  const quartile = excesses[Math.floor(length / 4 + 0.5) - 1];
  if (!(quartile > 1e-9 * cutoff)) return undefined;

  const size = 30 + Math.floor(Math.sqrt(length));
  const thetas = new Float64Array(size).map(
    (_, j) => 1 / excesses[length - 1] + (1 - Math.sqrt(size / (j + 0.5))) / (3 * quartile),
  );
  const profile = thetas.map((theta) => {
    const shape = meanLog(excesses, theta);
    return length * (Math.log(-theta / shape) - shape - 1);
  });
  const theta = dot(thetas, normalizeLogWeights(profile));
  const shape = meanLog(excesses, theta);
  if (!Number.isFinite(shape)) return undefined;
  const misfit = misfitOf(excesses, theta, shape);
  return { shape: (shape * length + 5) / (length + 10), scale: -shape / theta, cutoff, length, misfit };
}

/** Replaces the largest weights by the quantiles of the tail fitted to them. The result sums to 1. */
export function smoothWeights(weights: Float64Array): Float64Array {
  const tail = fitTail(weights);
  if (!tail) return weights;
  const { shape, scale, cutoff, length } = tail;
  const rows: number[] = [];
  for (let i = 0; i < weights.length; i++) if (weights[i] >= cutoff) rows.push(i);
  const tailRows = rows.sort((a, b) => weights[a] - weights[b]).slice(-length);
  const cap = weights[tailRows[length - 1]];
  const smoothed = weights.slice();
  tailRows.forEach((row, rank) => {
    const excess = (scale * Math.expm1(-shape * Math.log1p(-(rank + 0.5) / length))) / shape;
    smoothed[row] = Math.min(cap, cutoff + excess);
  });
  return scaled(smoothed, 1 / sum(smoothed));
}
