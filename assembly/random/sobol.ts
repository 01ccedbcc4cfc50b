// A coordinate is kept as the bits of a double in [1, 2), so that a point costs one XOR and one subtraction.
import { at, getInt } from '../memory';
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

/**
 * Writes n points from index `start`, less `offset`, and leaves `state` at the next one. It takes two coordinates at a
 * time, so `directions`, `state` and `out` each need one spare word. What spills into the next row is overwritten.
 */
export function fillSobol(directions: usize, state: usize, d: i32, start: u32, n: i32, offset: f64, out: usize): void {
  const offsets = f64x2.splat(offset);
  const stride = (<usize>d) << 3;
  for (let j = (d - 1) & ~1; j >= 0; j -= 2) {
    const steps = at(directions, j);
    let words = v128.load(at(state, j));
    let target = at(out, j);
    for (let index = start + 1, end = index + n; index !== end; index++, target += stride) {
      v128.store(target, f64x2.sub(words, offsets));
      words = v128.xor(words, v128.load(steps + <usize>ctz(index) * stride));
    }
    v128.store(at(state, j), words);
  }
}
