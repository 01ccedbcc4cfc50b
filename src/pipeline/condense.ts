// Condenses the values of replicates as they come, block by block, so that they need not be kept.
import { checkLimit, LIMITS } from '../core/limits.js';
import { asRow, type Matrix, readColumn, selectRows, stackRows } from '../core/matrix.js';
import { sum } from '../linalg/vectors.js';
import { FIRST_TERMS } from '../uncertainty/allowances/jumps.js';
import { RUNS } from '../uncertainty/condensed.js';

/** What the first block says of one output. */
interface Range {
  /** Its values, sorted, without the largest and the smallest. A value outside them is kept. */
  bulk: Float64Array;
  /** How many more values that equal the low end and the high end are to be kept. */
  ties: number[];
}

/** The longest fit of a tail reads 7.5 √n values. The rest is room for short replicates, and for chance. */
const TAIL = 10;
const SPARE_RANKS = 24;

function markExtremes(column: Float64Array, { bulk, ties }: Range, isKept: Uint8Array): void {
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
  { bulk }: Range,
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
  const [runs, runsOfMeans, counts]: number[][] = [[], [], []];
  const ranges: Range[] = [];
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
        ranges[j] ??= { bulk: column.toSorted().subarray(rank, -rank), ties: [tail, tail] };
        markExtremes(column, ranges[j], isKept);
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
        let count = end - start;
        for (let row = isKept.indexOf(1, start); row >= 0 && row < end; row = isKept.indexOf(1, row + 1), count--) {
          kept.push(row);
          runs.push(run);
        }
        if (count > 0) {
          means.push(
            asRow(Float64Array.from(ranges, (range, j) => meanOfRest(columns[j], range, isKept, start, end, count))),
          );
          runsOfMeans.push(run);
          counts.push(count);
        }
        seen = (seen + end - start) % size;
        if (seen === 0) replicate++;
        start = end;
      }
      checkLimit(
        'The number of values to keep',
        runs.length * values.columns,
        LIMITS.matrixEntries,
        'Use fewer points.',
      );
      singles.push(selectRows(values, kept));
      for (const each of marked) each.row = before + kept.indexOf(each.row);
    },

    finish() {
      const all = new Int32Array(runs.concat(runsOfMeans));
      const replicates = all.map((run) => run / RUNS);
      // As in `prepare`, a point's weight goes with the size of its replicate.
      const squares = sum(sizes.map((size) => size * size));
      const weights = new Float64Array(all.length);
      for (let i = 0; i < all.length; i++)
        weights[i] = (sizes[replicates[i]] / squares) * (i < runs.length ? 1 : counts[i - runs.length]);
      const condensed = { n, singles: runs.length, runs: all, bulk: ranges.map(({ bulk }) => bulk) };
      return { values: stackRows(singles.concat(means)), replicates, weights, condensed };
    },
  };
}
