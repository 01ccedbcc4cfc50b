// Interpolants at many points. The kernels in assembly/interpolant/ describe these layouts.
import type { Matrix } from '../core/matrix.js';
import { transient } from '../core/transient.js';
import { type Arena, type Kernels, type Pointer, withArena } from './core.js';
import { BLOCK_ROWS } from './layout.js';

/** The Newton polynomials of each axis. */
export interface NewtonTable {
  starts: Int32Array;
  segments: Int32Array;
  steps: Float64Array;
}

export interface SparseTerms {
  parents: Int32Array;
  factors: Int32Array;
  /** A row for each term, and a column for each output. */
  surpluses: Matrix;
}

export interface Train {
  ranks: Int32Array;
  cores: Float64Array;
}

const LANES = 8;

type BlockArguments = [Pointer, number, number, Pointer, Pointer, Pointer, Pointer, Pointer];

function inBlocks(
  { starts, segments, steps }: NewtonTable,
  { data, rows, columns: d }: Matrix,
  outputs: number,
  setUp: (arena: Arena, kernels: Kernels) => (block: BlockArguments) => void,
): Matrix {
  const values = { data: transient(rows * outputs), rows, columns: outputs };
  const padded = (count: number) => LANES * Math.ceil(count / LANES);
  const blockRows = padded(Math.min(rows, BLOCK_ROWS));
  withArena((arena, kernels) => {
    const basis = [arena.put(starts), arena.put(segments), arena.put(steps), arena.doubles(LANES * starts[d])] as const;
    const [inputs, results] = [arena.zeros(blockRows * d), arena.doubles(blockRows * outputs)];
    const run = setUp(arena, kernels);
    for (let start = 0; start < rows; start += blockRows) {
      const count = Math.min(blockRows, rows - start);
      arena.viewDoubles(inputs, count * d).set(data.subarray(start * d, (start + count) * d));
      run([inputs, padded(count), d, ...basis, results]);
      values.data.set(arena.viewDoubles(results, count * outputs), start * outputs);
    }
  });
  return values;
}

export function sparseValues(table: NewtonTable, { parents, factors, surpluses }: SparseTerms, inputs: Matrix): Matrix {
  const { rows: count, columns: outputs } = surpluses;
  return inBlocks(table, inputs, outputs, (arena, kernels) => {
    const terms = [arena.put(parents), arena.put(factors), arena.put(surpluses.data)] as const;
    const [sums, totals] = [arena.doubles(LANES * count), arena.doubles(LANES * outputs)];
    return (block) => kernels.sparseInterpolant(...block, outputs, ...terms, count, sums, totals);
  });
}

export function trainValues(table: NewtonTable, { ranks, cores }: Train, inputs: Matrix): Matrix {
  const widest = Math.max(...ranks);
  return inBlocks(table, inputs, ranks[inputs.columns], (arena, kernels) => {
    const train = [arena.put(ranks), arena.put(cores)] as const;
    const scratch = arena.doubles(LANES * (2 * widest + 1));
    return (block) => kernels.tensorTrain(...block, ...train, widest, scratch);
  });
}
