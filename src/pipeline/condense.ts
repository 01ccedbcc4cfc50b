// Condenses the values of replicates as they come, block by block, so that they need not be kept.
import { checkLimit, LIMITS } from '../core/limits.js';
import { asRow, type Matrix, readColumn, selectRows, stackRows } from '../core/matrix.js';
import { sum } from '../linalg/vectors.js';
import { FIRST_TERMS } from '../uncertainty/allowances/jumps.js';
import { RUNS } from '../uncertainty/condensed.js';

/** The longest fit of a tail reads 7.5 √n values. The rest is room for short replicates, and for chance. */
const TAIL = 10;
const SPARE_RANKS = 24;

/** Marks the values outside the range of `bulk`, and so many `ties` with its low and its high end. */
function markExtremes(column: Float64Array, bulk: Float64Array, ties: number[], isKept: Uint8Array): void {
  const [low, high] = [bulk[0], bulk[bulk.length - 1]];
  for (let i = 0; i < column.length; i++) {
    const value = column[i];
    if (value > low && value < high) continue;
    if (value < low || value > high || ties[+(value > low)]-- > 0) isKept[i] = 1;
  }
}

/** The mean of the `count` rows from `start` to `end` that are not kept. It is exact for a constant. */
function meanOfRest(
  column: Float64Array,
  bulk: Float64Array,
  isKept: Uint8Array,
  start: number,
  end: number,
  count: number,
) {
  const [anchor, weight] = [bulk[bulk.length >> 1], 1 / count];
  let total = 0;
  for (let i = start; i < end; i++) if (!isKept[i]) total += weight * (column[i] - anchor);
  return anchor + total;
}

/** For `n` points in replicates of these `sizes`, one after another. The first block must stand for the whole. */
export function condenser(n: number, sizes: number[]) {
  const [singles, means]: Matrix[][] = [[], []];
  const [runs, runsOfMeans, weights, weightsOfMeans]: number[][] = [[], [], [], []];
  const squares = sum(sizes.map((size) => size * size));
  /** For each output, the first block's values in order, without the largest and the smallest. */
  const bulk: Float64Array[] = [];
  const ties: number[][] = [];
  const tail = TAIL * Math.sqrt(n);
  let [replicate, seen] = [0, 0];
  return {
    /** Takes the next rows. It keeps those that are `marked`, and gives each its row in the condensed sample. */
    add(values: Matrix, marked: { row: number }[]): void {
      const { rows } = values;
      const rank = Math.ceil((rows * tail) / n) + SPARE_RANKS;
      const isKept = new Uint8Array(rows).fill(1, 0, runs.length > 0 ? 0 : FIRST_TERMS);
      const columns = Array.from({ length: values.columns }, (_, j) => {
        const column = readColumn(values, j);
        bulk[j] ??= column.toSorted().subarray(rank, -rank);
        ties[j] ??= [tail, tail];
        markExtremes(column, bulk[j], ties[j], isKept);
        return column;
      });
      for (const { row } of marked) isKept[row] = 1;
      const kept: number[] = [];
      const before = runs.length;
      for (let start = 0; start < rows; ) {
        const size = sizes[replicate];
        const own = Math.floor((RUNS * seen) / size);
        const end = Math.min(rows, start + Math.ceil(((own + 1) * size) / RUNS) - seen);
        const run = replicate * RUNS + own;
        // As in `prepare`, a point's weight goes with the size of its replicate.
        const weight = size / squares;
        let count = end - start;
        for (let row = isKept.indexOf(1, start); row >= 0 && row < end; row = isKept.indexOf(1, row + 1), count--) {
          kept.push(row);
          runs.push(run);
          weights.push(weight);
        }
        if (count > 0) {
          means.push(
            asRow(Float64Array.from(columns, (column, j) => meanOfRest(column, bulk[j], isKept, start, end, count))),
          );
          runsOfMeans.push(run);
          weightsOfMeans.push(weight * count);
        }
        seen = (seen + end - start) % size;
        if (seen === 0) replicate++;
        start = end;
      }
      checkLimit('The number of values', runs.length * values.columns, LIMITS.matrixEntries, 'Use fewer points.');
      singles.push(selectRows(values, kept));
      for (const each of marked) each.row = before + kept.indexOf(each.row);
    },

    finish: () => ({
      values: stackRows(singles.concat(means)),
      extras: {
        weights: new Float64Array(weights.concat(weightsOfMeans)),
        condensed: { n, singles: runs.length, runs: new Int32Array(runs.concat(runsOfMeans)), bulk },
      },
    }),
  };
}
