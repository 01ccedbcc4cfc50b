import { get, getInt, set, setInt } from '../memory';

/** Merges two whole runs from both ends at once. Neither end can pass a run, and the two chains of loads overlap. */
function mergeWhole(keys: usize, rows: usize, toKeys: usize, toRows: usize, start: i32, run: i32): void {
  let left = start;
  let right = start + run;
  let lastLeft = right - 1;
  let lastRight = lastLeft + run;
  for (let low = start, high = lastRight; low < high; low++, high--) {
    const takesLeft = i32(get(keys, left) <= get(keys, right));
    const takesRight = i32(get(keys, lastLeft) <= get(keys, lastRight));
    const first = right + ((left - right) & -takesLeft);
    const last = lastLeft + ((lastRight - lastLeft) & -takesRight);
    set(toKeys, low, get(keys, first));
    setInt(toRows, low, getInt(rows, first));
    set(toKeys, high, get(keys, last));
    setInt(toRows, high, getInt(rows, last));
    left += takesLeft;
    right += 1 - takesLeft;
    lastRight -= takesRight;
    lastLeft -= 1 - takesRight;
  }
}

/** Merges each pair of sorted runs of `run` keys, with their rows, from one pair of arrays into another. */
function mergeRuns(keys: usize, rows: usize, toKeys: usize, toRows: usize, count: i32, run: i32): void {
  for (let start = 0; start < count; start += 2 * run) {
    if (count - start - run >= run) {
      mergeWhole(keys, rows, toKeys, toRows, start, run);
      continue;
    }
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

/** A stable merge sort of `keys`, none of them NaN, which leaves in `rows` where each came from. The spare arrays are as long. */
export function sortWithRows(keys: usize, rows: usize, spareKeys: usize, spareRows: usize, count: i32): void {
  for (let i = 0; i < count; i++) setInt(rows, i, i);
  for (let run = 1; run < count; run *= 4) {
    mergeRuns(keys, rows, spareKeys, spareRows, count, run);
    mergeRuns(spareKeys, spareRows, keys, rows, count, 2 * run);
  }
}
