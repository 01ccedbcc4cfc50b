// Condenses the values of replicates as they come, block by block, so that they need not be kept.
import { checkLimit, LIMITS } from '../core/limits.js';
import { indexRange, type Matrix, readColumn, selectRows, stackRows } from '../core/matrix.js';
import { sum } from '../linalg/vectors.js';
import { FIRST_TERMS } from '../uncertainty/allowances/jumps.js';
import { type CondensedExtras, RUNS } from '../uncertainty/condensed.js';

/** The longest fit of a tail reads 7.5 √n values. The rest is room for short replicates, and for chance. */
const TAIL = 10;
const SPARE_RANKS = 24;

/** Lists the rows whose values lie outside the range of `bulk`, and so many `ties` with its low and its high end. */
function listExtremes(column: Float64Array, bulk: Float64Array, ties: number[], rows: number[]): void {
  const low = bulk[0];
  const high = bulk[bulk.length - 1];
  for (let i = 0; i < column.length; i++) {
    const value = column[i];
    if (value > low && value < high) continue;
    if (value < low || value > high || ties[+(value > low)]-- > 0) rows.push(i);
  }
}

/** The rows of a block from `start` to `end`, which lie in one run, and those of them that are kept. */
interface Stretch {
  start: number;
  end: number;
  kept: Int32Array;
}

/** The mean of the other rows. It is exact if they all equal `anchor`. */
function meanOfRest(column: Float64Array, anchor: number, { start, end, kept }: Stretch): number {
  const weight = 1 / (end - start - kept.length);
  let total = 0;
  for (let k = 0, i = start; i < end; k++, i++) {
    for (const stop = k < kept.length ? kept[k] : end; i < stop; i++) total += weight * (column[i] - anchor);
  }
  return anchor + total;
}

/** For `n` points in replicates of these `sizes`, one after another. The first block must stand for the whole. */
export function condenser(n: number, sizes: number[]) {
  const singles: Matrix[] = [];
  const means: number[] = [];
  /** Of each stretch: its run, how many of its rows were kept, and how many were averaged. */
  const stretches: { run: number; kept: number; averaged: number }[] = [];
  /** For each output, the first block's values in order, without the largest and the smallest. */
  const bulk: Float64Array[] = [];
  const ties: number[][] = [];
  const tail = TAIL * Math.sqrt(n);
  let [replicate, seen, taken, keptSoFar] = [0, 0, 0, 0];
  return {
    /** Takes the next rows. It keeps those that are `marked`, and gives each its row in the condensed sample. */
    add(values: Matrix, marked: { row: number }[]): void {
      const { rows } = values;
      const rank = Math.ceil((rows * tail) / n) + SPARE_RANKS;
      const chosen = [...indexRange(0, keptSoFar > 0 ? 0 : FIRST_TERMS), ...marked.map(({ row }) => row)];
      const columns = indexRange(0, values.columns).map((j) => readColumn(values, j));
      for (const [j, column] of columns.entries()) {
        bulk[j] ??= column.toSorted().subarray(rank, -rank);
        ties[j] ??= [tail, tail];
        listExtremes(column, bulk[j], ties[j], chosen);
      }
      const allKept = new Int32Array(chosen.sort((a, b) => a - b).filter((row, k) => row !== chosen[k - 1]));
      for (let start = 0, first = 0; start < rows; ) {
        const size = sizes[replicate];
        const own = Math.floor((RUNS * seen) / size);
        const end = Math.min(rows, start + Math.ceil(((own + 1) * size) / RUNS) - seen);
        let next = first;
        while (next < allKept.length && allKept[next] < end) next++;
        const stretch = { start, end, kept: allKept.subarray(first, next) };
        const averaged = end - start - stretch.kept.length;
        stretches.push({ run: replicate * RUNS + own, kept: stretch.kept.length, averaged });
        for (let j = 0; averaged > 0 && j < columns.length; j++) {
          means.push(meanOfRest(columns[j], bulk[j][bulk[j].length >> 1], stretch));
        }
        seen = (seen + end - start) % size;
        if (seen === 0) replicate++;
        [start, first] = [end, next];
      }
      for (const each of marked) each.row = keptSoFar + allKept.indexOf(each.row);
      keptSoFar += allKept.length;
      taken += rows;
      const expected = Math.round((keptSoFar * n) / taken) * values.columns;
      checkLimit('The number of values to keep', expected, LIMITS.matrixEntries, 'Use fewer points.');
      singles.push(selectRows(values, allKept));
    },

    finish(): { values: Matrix; extras: CondensedExtras } {
      const columns = bulk.length;
      const values = stackRows([...singles, { data: new Float64Array(means), rows: means.length / columns, columns }]);
      const [runs, weights] = [new Int32Array(values.rows), new Float64Array(values.rows)];
      const squares = sum(sizes.map((size) => size * size));
      let [single, mean] = [0, keptSoFar];
      for (const { run, kept, averaged } of stretches) {
        // As in `prepare`, a point's weight goes with the size of its replicate.
        const weight = sizes[Math.floor(run / RUNS)] / squares;
        runs.fill(run, single, single + kept);
        weights.fill(weight, single, single + kept);
        single += kept;
        if (averaged > 0) [runs[mean], weights[mean++]] = [run, weight * averaged];
      }
      return { values, extras: { weights, condensed: { n, singles: keptSoFar, runs, bulk } } };
    },
  };
}
