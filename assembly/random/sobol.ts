// A coordinate is kept as the bits of a double in [1, 2), so that a point costs one XOR and one subtraction.
import { at, getInt, set } from '../memory';
import { splitMix } from './generator';

const BITS = 32;
const ONE: u64 = 0x3ff0000000000000;
const HALF: u64 = 0x0008000000000000;

/**
 * Direction number k of coordinate j, as a 32-bit fraction. Coordinates beyond the table get random triangular
 * matrices: each is still perfectly stratified on its own.
 */
function direction(table: usize, tabulated: i32, j: i32, k: i32): u32 {
  if (j < tabulated) return getInt(table, j * BITS + k);
  return (<u32>splitMix(splitMix(j, 0), k) | 1) << (31 - k);
}

/**
 * Fills `directions` (`levels` × d words) and `state` (d words) for point `start` of the sequence in Gray-code order.
 * A `seed` that is not negative picks a linear matrix scramble and a digital shift, both 52 bits deep.
 */
export function startSobol(
  table: usize,
  tabulated: i32,
  d: i32,
  levels: i32,
  seed: f64,
  start: u32,
  directions: usize,
  state: usize,
): void {
  const gray = start ^ (start >> 1);
  for (let j = 0; j < d; j++) {
    const key = splitMix(splitMix(<i64>seed, 0), j);
    const noise: u64 = seed < 0 ? 0 : u64.MAX_VALUE;
    let point = ONE | ((splitMix(key, BITS) & noise) >> 12);
    for (let k = 0; k < levels; k++) {
      let word: u64 = 0;
      for (let rest = direction(table, tabulated, j, k); rest !== 0; rest &= rest - 1) {
        const digit = <u64>(31 - ctz(rest));
        word ^= (HALF | ((splitMix(key, digit) & noise) >> 13)) >> digit;
      }
      store<u64>(at(directions, k * d + j), word);
      if ((gray >> k) & 1) point ^= word;
    }
    store<u64>(at(state, j), point);
  }
}

/** Writes n points from index `start`, less `offset`, and leaves `state` at the next one. */
export function fillSobol(directions: usize, state: usize, d: i32, start: u32, n: i32, offset: f64, out: usize): void {
  for (let i = 0; i < n; i++) {
    const step = at(directions, <i32>ctz(start + i + 1) * d);
    const row = at(out, i * d);
    for (let j = 0; j < d; j++) {
      const word = load<u64>(at(state, j));
      set(row, j, reinterpret<f64>(word) - offset);
      store<u64>(at(state, j), word ^ load<u64>(at(step, j)));
    }
  }
}
