import { get, getInt, set, setInt } from '../memory';

/** Merges each pair of sorted runs of `run` keys, with their rows, from one pair of arrays into another. */
function mergeRuns(keys: usize, rows: usize, toKeys: usize, toRows: usize, count: i32, run: i32): void {
  for (let start = 0; start < count; start += 2 * run) {
    const middle = min(start + run, count);
    const end = min(middle + run, count);
    let left = start;
    let right = middle;
    for (let k = start; k < end; k++) {
      // Without branches, which random keys would mispredict. A key just past a run is read but not used.
      const takesLeft = i32(right >= end) | (i32(left < middle) & i32(get(keys, left) <= get(keys, right)));
      const from = select<i32>(left, right, takesLeft);
      set(toKeys, k, get(keys, from));
      setInt(toRows, k, getInt(rows, from));
      left += takesLeft;
      right += 1 - takesLeft;
    }
  }
}

/** A stable merge sort of `keys`, which leaves in `rows` where each came from. The spare arrays are as long. */
export function sortWithRows(keys: usize, rows: usize, spareKeys: usize, spareRows: usize, count: i32): void {
  for (let i = 0; i < count; i++) setInt(rows, i, i);
  for (let run = 1; run < count; run *= 4) {
    mergeRuns(keys, rows, spareKeys, spareRows, count, run);
    mergeRuns(spareKeys, spareRows, keys, rows, count, 2 * run);
  }
}
