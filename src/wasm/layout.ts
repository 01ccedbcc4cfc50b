// Moving matrices between the host's tight row-major form and the core's padded one.
import { type Matrix, zeros } from '../core/matrix.js';
import type { Arena, Pointer } from './core.js';

/** Rows handled at a time by every streamed kernel. It is also the depth of the Gram microkernel's loop. */
export const BLOCK_ROWS = 256;

export function padded(size: number): number {
  return (size + 3) & ~3;
}

/** Copies rows into `to` at `stride` doubles a row. */
export function writeStrided(arena: Arena, { data, rows, columns }: Matrix, to: Pointer, stride: number): void {
  const view = arena.viewDoubles(to, rows * stride);
  if (stride === columns) view.set(data);
  else if (columns > 16)
    for (let i = 0; i < rows; i++) view.set(data.subarray(i * columns, (i + 1) * columns), i * stride);
  else for (let i = 0; i < rows; i++) for (let j = 0; j < columns; j++) view[i * stride + j] = data[i * columns + j];
}

/** Fills `target` from rows that are `stride` doubles apart. */
export function readStrided(arena: Arena, from: Pointer, stride: number, target: Matrix): Matrix {
  const { data, rows, columns } = target;
  const view = arena.viewDoubles(from, rows * stride);
  if (stride === columns) data.set(view);
  else if (columns > 16)
    for (let i = 0; i < rows; i++) data.set(view.subarray(i * stride, i * stride + columns), i * columns);
  else for (let i = 0; i < rows; i++) for (let j = 0; j < columns; j++) data[i * columns + j] = view[i * stride + j];
  return target;
}

export function takeStrided(arena: Arena, from: Pointer, stride: number, rows: number, columns: number): Matrix {
  return readStrided(arena, from, stride, zeros(rows, columns));
}

/** Copies a matrix in and packs its rows, or its columns, for the microkernel. */
export function putPacked(arena: Arena, { data, rows, columns }: Matrix, vectors: 'rows' | 'columns'): Pointer {
  const packed = arena.doubles(padded(rows) * padded(columns));
  arena.scope((_, kernels) => {
    if (vectors === 'rows') kernels.pack(arena.put(data), columns, 1, rows, columns, packed);
    else kernels.pack(arena.put(data), 1, columns, columns, rows, packed);
  });
  return packed;
}

/** Calls `visit` with each block of rows. */
export function forEachBlock(rows: number, visit: (start: number, end: number) => void): void {
  for (let start = 0; start < rows; start += BLOCK_ROWS) visit(start, Math.min(rows, start + BLOCK_ROWS));
}
