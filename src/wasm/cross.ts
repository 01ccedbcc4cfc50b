// The cores and bonds of a tensor train. assembly/interpolant/cross.ts describes their layouts.
import { transient } from '../core/transient.js';
import { type Arena, withArena } from './core.js';
import { NEWTON_LENGTH, type NewtonTable, type Train } from './interpolant.js';

export interface Shape {
  rows: number;
  nodes: number;
  columns: number;
}

export interface Core extends Shape {
  /** Its values by row, node and column, and then its surpluses. */
  entries: Float64Array;
}

/** The matrix left · P⁻¹ · right. Its rows are those of `left` with each node, and its columns likewise those of `right`. */
export interface Cross {
  left: Core;
  /** Of P. */
  factors: Float64Array;
  right: Core;
}

/** `count` entries of a cross from one on: down its column, or along its row. */
export interface Span {
  row: number;
  column: number;
  count: number;
  isAlongRow?: boolean;
}

export const sizeOf = ({ rows, nodes, columns }: Shape): number => rows * nodes * columns;

const valuesOf = (core: Core) => core.entries.subarray(0, sizeOf(core));

/** A larger core, with the values `added` in its own order. `axis` has its Newton functions; the outputs' core has none. */
export function extendCore(
  old: Core,
  { rows, nodes, columns }: Shape,
  added: Float64Array,
  axis?: { functions: Float64Array; segments: number },
): Core {
  const entries = transient(2 * rows * nodes * columns);
  withArena((arena, kernels) => {
    const before = [arena.put(old.entries), old.rows, old.nodes, old.columns] as const;
    const [values, functions, core] = [arena.put(added), arena.put(axis?.functions), arena.doubles(entries.length)];
    kernels.extendCore(...before, values, functions, axis?.segments ?? 0, core, rows, nodes, columns);
    entries.set(arena.viewDoubles(core, entries.length));
  });
  return { rows, nodes, columns, entries };
}

/** Copies both cores in, and gives the addresses of a row of the first and a column of the second. */
function putCores(arena: Arena, { left, right }: Cross) {
  const [rows, columns] = [arena.put(valuesOf(left)), arena.put(valuesOf(right))];
  return (row: number, column: number) =>
    [rows + 8 * row * left.columns, columns + 8 * column, right.nodes * right.columns] as const;
}

/** The entries of the spans, one after another. */
export function crossValues(cross: Cross, spans: Span[]): Float64Array {
  const rank = cross.left.columns;
  const values = transient(spans.reduce((total, { count }) => total + count, 0));
  withArena((arena, kernels) => {
    const [factors, linesAt] = [arena.put(cross.factors), putCores(arena, cross)];
    const [scratch, results] = [arena.doubles(rank), arena.doubles(values.length)];
    let next = results;
    for (const { row, column, count, isAlongRow } of spans) {
      kernels.crossValues(factors, rank, isAlongRow ? 1 : 0, ...linesAt(row, column), count, scratch, next);
      next += 8 * count;
    }
    values.set(arena.viewDoubles(results, values.length));
  });
  return values;
}

/** The factors of P with one more pivot, whose value is `corner`. */
export function borderedFactors(cross: Cross, row: number, column: number, corner: number): Float64Array {
  const rank = cross.left.columns;
  const factors = transient((rank + 1) ** 2);
  factors.set(cross.factors);
  withArena((arena, kernels) => {
    const own = arena.put(factors);
    kernels.borderFactors(own, rank, ...putCores(arena, cross)(row, column), corner);
    factors.set(arena.viewDoubles(own, factors.length));
  });
  return factors;
}

/** The train of the surpluses of each axis's cross times its P⁻¹, and the means of that. */
export function solveTrain(crosses: Cross[], { starts, functions }: NewtonTable): Train & { means: Float64Array } {
  const last = crosses[crosses.length - 1].right;
  const ranks = Int32Array.of(...crosses.map(({ left }) => left.rows), last.rows, last.nodes);
  const cores = transient(crosses.reduce((total, { left }) => total + sizeOf(left), sizeOf(last)));
  const means = new Float64Array(last.nodes);
  withArena((arena, kernels) => {
    const [table, solved] = [arena.put(functions), arena.doubles(cores.length)];
    let [before, done] = [arena.put(Float64Array.of(1)), 0];
    crosses.forEach(({ left, factors }, k) => {
      const core = [arena.put(left.entries.subarray(sizeOf(left))), left.rows, left.nodes, left.columns] as const;
      const [own, after] = [table + 8 * NEWTON_LENGTH * starts[k], arena.zeros(left.columns)];
      kernels.solveCore(...core, arena.put(factors), own, solved + 8 * done, before, after);
      [before, done] = [after, done + sizeOf(left)];
    });
    cores.set(arena.viewDoubles(solved, done));
    cores.set(valuesOf(last), done);
    arena.viewDoubles(before, last.rows).forEach((mean, a) => {
      for (let j = 0; j < means.length; j++) means[j] += mean * last.entries[a * means.length + j];
    });
  });
  return { ranks, cores, means };
}
