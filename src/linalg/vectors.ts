// Reductions over vectors, safe from overflow and from the rounding of long sums.
import { transient } from '../core/transient.js';

export const SUMMED_AT_ONCE = 256;

/** Σ a[i] · b[i]. Summing in blocks keeps the rounding error near that of a short sum. */
export function dot(a: Float64Array, b: Float64Array): number {
  let total = 0;
  let lost = 0;
  for (let start = 0; start < a.length; start += SUMMED_AT_ONCE) {
    const end = Math.min(a.length, start + SUMMED_AT_ONCE);
    let block = lost;
    for (let i = start; i < end; i++) block += a[i] * b[i];
    const next = total + block;
    lost = block - (next - total);
    total = next;
  }
  return total;
}

export function sum(values: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i];
  return total;
}

export function maxOf(values: ArrayLike<number>): number {
  let largest = -Infinity;
  for (let i = 0; i < values.length; i++) if (values[i] > largest) largest = values[i];
  return largest;
}

export function maxAbs(values: ArrayLike<number>): number {
  let largest = 0;
  for (let i = 0; i < values.length; i++) {
    const size = Math.abs(values[i]);
    if (size > largest) largest = size;
  }
  return largest;
}

/** A power of two that brings `size` near 1. Multiplying by it is exact. */
export function unitScale(size: number): number {
  return size > 0 ? 2 ** Math.min(1000, -Math.round(Math.log2(size))) : 1;
}

/** The Euclidean length, even where the squares would overflow or underflow. */
export function norm(values: Float64Array): number {
  const plain = dot(values, values);
  if (plain > 1e-280 && plain < 1e280) return Math.sqrt(plain);
  const scale = unitScale(maxAbs(values));
  const shrunk = scaled(values, scale);
  return Math.sqrt(dot(shrunk, shrunk)) / scale;
}

export function scaled(values: Float64Array, factor: number): Float64Array {
  const result = new Float64Array(values.length);
  for (let i = 0; i < values.length; i++) result[i] = values[i] * factor;
  return result;
}

export function shifted(values: Float64Array, shift: number): Float64Array {
  const result = new Float64Array(values.length);
  for (let i = 0; i < values.length; i++) result[i] = values[i] + shift;
  return result;
}

/** a + factor · b. */
export function plus(a: Float64Array, b: Float64Array, factor = 1): Float64Array {
  const result = new Float64Array(a.length);
  for (let i = 0; i < a.length; i++) result[i] = a[i] + factor * b[i];
  return result;
}

/** exp(log − shift) of each. */
export function exponentials(logs: Float64Array, shift = 0): Float64Array {
  const result = new Float64Array(logs.length);
  for (let i = 0; i < logs.length; i++) result[i] = Math.exp(logs[i] - shift);
  return result;
}

/** The values that are greater than `floor`. */
export function valuesAbove(values: Float64Array, floor: number): Float64Array {
  const kept = new Float64Array(values.length);
  let count = 0;
  for (let i = 0; i < values.length; i++) {
    kept[count] = values[i];
    count += Number(values[i] > floor);
  }
  return kept.subarray(0, count);
}

/** Entry by entry. */
export function product(a: Float64Array, b: Float64Array): Float64Array {
  const result = new Float64Array(a.length);
  for (let i = 0; i < a.length; i++) result[i] = a[i] * b[i];
  return result;
}

export function addMultiple(target: Float64Array, factor: number, source: Float64Array): void {
  for (let i = 0; i < target.length; i++) target[i] += factor * source[i];
}

export function addInto(total: Float64Array, part: Float64Array): void {
  for (let i = 0; i < total.length; i++) total[i] += part[i];
}

function countLabels(labels: Int32Array): number {
  let last = -1;
  for (let i = 0; i < labels.length; i++) if (labels[i] > last) last = labels[i];
  return last + 1;
}

/** Equal labels tend to come in long runs. */
function addByLabel(terms: Float64Array | undefined, labels: Int32Array, totals: Float64Array): Float64Array {
  for (let i = 0; i < labels.length; ) {
    const label = labels[i];
    let total = totals[label];
    for (; i < labels.length && labels[i] === label; i++) total += terms ? terms[i] : 1;
    totals[label] = total;
  }
  return totals;
}

/** The sum of the terms that have each label; with no terms, their number. */
export function totalsByLabel(terms: Float64Array | undefined, labels: Int32Array): Float64Array {
  return addByLabel(terms, labels, transient(countLabels(labels)));
}

export const evenWeights = (n: number): Float64Array => transient(n).fill(1 / n);

/** Of weights that sum to 1. */
export function effectiveSize(weights: Float64Array): number {
  return 1 / dot(weights, weights);
}

/** Weights that sum to 1, from logarithms of any size. At least one must be finite. */
export function normalizeLogWeights(logWeights: Float64Array): Float64Array {
  const weights = exponentials(logWeights, maxOf(logWeights));
  const scale = 1 / sum(weights);
  for (let i = 0; i < weights.length; i++) weights[i] *= scale;
  return weights;
}

/** Renumbers labels 0, 1, … in order of first appearance. */
export function compactLabels(labels: ArrayLike<number>): Int32Array {
  const numbers = new Map<number, number>();
  return Int32Array.from(labels, (label) => {
    if (!numbers.has(label)) numbers.set(label, numbers.size);
    return numbers.get(label) as number;
  });
}
