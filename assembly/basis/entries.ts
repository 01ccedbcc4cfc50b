// A basis works on one packed panel at a time: an entry is one feature at four rows, held as two pairs.
import { ENTRY_BYTES, padded } from '../linalg/pack';
import { at } from '../memory';

export function entryAt(panel: usize, index: i32): usize {
  return panel + <usize>index * ENTRY_BYTES;
}

export function setEntry(entry: usize, pair: v128): void {
  v128.store(entry, pair);
  v128.store(entry, pair, 16);
}

export function clearPadding(panel: usize, width: i32): void {
  for (let j = width; j < padded(width); j++) setEntry(entryAt(panel, j), f64x2.splat(0));
}

/** Column `column` of rows `row` and `row + 1` of a row-major matrix. */
export function loadPair(inputs: usize, columns: i32, row: i32, column: i32): v128 {
  const first = at(inputs, row * columns + column);
  return v128.load_lane<u64>(at(first, columns), v128.load64_zero(first), 1);
}
