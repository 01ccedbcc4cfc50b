import { withArena } from './core.js';

export interface Sorted {
  /** Ascending. */
  values: Float64Array;
  /** The row that each came from. */
  rows: Int32Array;
}

export function sortWithRows(values: Float64Array): Sorted {
  const n = values.length;
  return withArena((arena, kernels) => {
    const [keys, spareKeys] = [arena.put(values), arena.doubles(n)];
    const [rows, spareRows] = [arena.integers(n), arena.integers(n)];
    kernels.sortWithRows(keys, rows, spareKeys, spareRows, n);
    return { values: arena.viewDoubles(keys, n).slice(), rows: arena.viewIntegers(rows, n).slice() };
  });
}
