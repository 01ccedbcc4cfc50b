// Independent randomisations of one low-discrepancy sequence. Their spread is the error bar.

import { type Matrix, rowRange, zeros } from '../../core/matrix.js';
import { sum } from '../../linalg/vectors.js';
import type { Random } from '../../random/random.js';
import { fillSobolPoints, sobolPoints } from '../../random/sobol.js';
import type { SequenceRange } from '../../wasm/random.js';
import type { CubeStream, Extension } from './point-set.js';

/** Fewer would give a more accurate mean but an interval that rests on too little. */
export const FEWEST_REPLICATES = 8;

export type Sequence = (points: Matrix, range: SequenceRange & { seed: number; start: number }) => void;

/** The sizes of the replicates when they have grown from `sizes` to `total` points in all. */
export type Layout = (total: number, sizes: readonly number[]) => number[];

/**
 * Powers of two, so that each replicate is a whole net: 8 to 15 of the largest size that fits, and the binary digits of
 * what is left as smaller ones. The eighth may lack the share `shortfall` of its size.
 */
export const wholeNets = (total: number, sizes: readonly number[], shortfall = 0): number[] => {
  const grown = [...sizes];
  let spare = total - sum(sizes);
  const costOf = (size: number) => (FEWEST_REPLICATES - shortfall) * size - sum(sizes.slice(0, FEWEST_REPLICATES));
  let size = sizes[0] ?? 1;
  while (costOf(2 * size) <= spare) size *= 2;
  for (let r = 0; spare > 0; r++) {
    const had = sizes[r] ?? 0;
    while (size - had > spare) size /= 2;
    grown[r] = Math.max(had, size);
    spare -= grown[r] - had;
  }
  return grown;
};

/** Eight replicates whose sizes differ by at most 1. */
export const equalShares: Layout = (total) =>
  Array.from({ length: Math.min(total, FEWEST_REPLICATES) }, (_, r) => Math.ceil((total - r) / FEWEST_REPLICATES));

/**
 * One scrambled Sobol sequence, whose consecutive nets stand in for replicates. They fill each other's gaps, so the whole is
 * more even than replicates are, and their spread tends to overstate its error.
 */
export function slicedPoints(dimension: number, random: Random, layout: Layout = wholeNets) {
  const seed = random.drawSeed();
  let start = 0;
  return {
    extend(wanted: number): Extension & { replicates: Int32Array } {
      const total = Math.max(wanted, start);
      const sizes = layout(total, []);
      const replicates = Int32Array.from(sizes.flatMap((size, r) => new Array(size).fill(r)));
      const uniforms = sobolPoints(total - start, dimension, { seed, start });
      start = total;
      return { uniforms, replicates, nets: true, diagnostics: { replicates: sizes.length } };
    },
  };
}

/** Replicates in the open unit cube that grow by continuing their sequences. */
export function replicatedPoints(
  dimension: number,
  random: Random,
  layout: Layout = wholeNets,
  sequence: Sequence = fillSobolPoints,
) {
  const seeds: number[] = [];
  let sizes: number[] = [];
  let labels = new Int32Array(0);
  return {
    extend(total: number): Extension & { replicates: Int32Array } {
      const grown = layout(total, sizes);
      const replicates = new Int32Array(sum(grown));
      replicates.set(labels);
      const uniforms = zeros(replicates.length - labels.length, dimension);
      let row = 0;
      grown.forEach((size, r) => {
        const start = sizes[r] ?? 0;
        const end = row + size - start;
        seeds[r] ??= random.drawSeed();
        replicates.fill(r, labels.length + row, labels.length + end);
        if (end > row) sequence(rowRange(uniforms, row, end), { seed: seeds[r], start });
        row = end;
      });
      [sizes, labels] = [grown, replicates];
      return { uniforms, replicates, nets: true, diagnostics: { replicates: sizes.length } };
    },
    stream(total: number): CubeStream {
      const all = layout(total, []);
      return {
        sizes: all,
        fill(points, from, box) {
          let first = -from;
          all.forEach((size, r) => {
            const [row, end] = [Math.max(0, first), Math.min(points.rows, first + size)];
            seeds[r] ??= random.drawSeed();
            if (end > row) sequence(rowRange(points, row, end), { seed: seeds[r], start: row - first, box });
            first += size;
          });
          return points;
        },
      };
    },
  };
}
