// Interpolants at many points. The kernels in assembly/interpolant/ describe these layouts.
import type { Matrix } from '../core/matrix.js';
import { transient } from '../core/transient.js';
import { type Arena, type Kernels, type Pointer, withArena } from './core.js';
import { BLOCK_ROWS, forEachBlock } from './layout.js';

/** A Newton function is this many doubles: its root, scale, low and high end, place, mean and norm. */
export const NEWTON_LENGTH = 7;

/** The Newton functions of each axis. */
export interface NewtonTable {
  starts: Int32Array;
  segments: Int32Array;
  functions: Float64Array;
}

export interface SparseTerms {
  parents: Int32Array;
  factors: Int32Array;
  /** A row for each term, and a column for each output. */
  surpluses: Matrix;
}

/** A core for each axis and then the outputs' matrix, whose columns are the last of the ranks. */
export interface Train {
  ranks: Int32Array;
  cores: Float64Array;
}

const LANES = 16;
const [HEAD_BYTES, SUMMAND_BYTES] = [12, 8];

/** Upper bounds on a program's parts, and how many of the outputs one run of it gives. */
interface Needs {
  sums: number;
  summands: number;
  registers: number;
  outputs: number;
  width: number;
}

type Workspace = [program: Pointer, table: Pointer, registers: Pointer, ones: Pointer];

/** `compile` writes the program and returns its end. */
function programValues(
  { starts, segments, functions }: NewtonTable,
  { data, rows, columns: d }: Matrix,
  needs: Needs,
  compile: (arena: Arena, kernels: Kernels, workspace: Workspace) => Pointer,
): Matrix {
  const { outputs, width } = needs;
  const values = transient(rows * outputs);
  const padded = (count: number) => LANES * Math.ceil(count / LANES);
  const blockRows = padded(Math.min(rows, BLOCK_ROWS));
  withArena((arena, kernels) => {
    const basis = [arena.put(starts), arena.put(segments), arena.put(functions)] as const;
    const [inputs, results] = [arena.zeros(blockRows * d), arena.doubles(blockRows * outputs)];
    const program = arena.allocate(needs.sums * HEAD_BYTES + needs.summands * SUMMAND_BYTES);
    const [table, registers] = [arena.doubles(LANES * starts[d]), arena.doubles(LANES * needs.registers)];
    const end = compile(arena, kernels, [program, table, registers, arena.put(transient(outputs).fill(1))]);
    forEachBlock(rows, (start, stop) => {
      const count = stop - start;
      arena.viewDoubles(inputs, count * d).set(data.subarray(start * d, stop * d));
      kernels.runProgram(inputs, padded(count), d, ...basis, program, end, table, registers, width, outputs, results);
      values.set(arena.viewDoubles(results, count * outputs), start * outputs);
    });
  });
  return { data: values, rows, columns: outputs };
}

export function sparseValues(table: NewtonTable, { parents, factors, surpluses }: SparseTerms, inputs: Matrix): Matrix {
  const { rows: count, columns: outputs } = surpluses;
  const needs = { sums: count, summands: 2 * count, registers: count, outputs, width: 1 };
  return programValues(table, inputs, needs, (arena, kernels, workspace) => {
    const terms = [arena.put(parents), arena.put(factors), arena.put(surpluses.data)] as const;
    return kernels.compileSparse(...terms, count, outputs, arena.zeros(count), arena.integers(count), ...workspace);
  });
}

export function trainValues(table: NewtonTable, { ranks, cores }: Train, inputs: Matrix): Matrix {
  const d = inputs.columns;
  const [widest, outputs] = [Math.max(...ranks), ranks[d + 1]];
  const needs = { sums: 2 * cores.length, summands: 2 * cores.length, registers: 3 * widest, outputs, width: outputs };
  return programValues(table, inputs, needs, (arena, kernels, workspace) =>
    kernels.compileTrain(arena.put(cores), arena.put(ranks), widest, d, arena.put(table.starts), ...workspace),
  );
}
