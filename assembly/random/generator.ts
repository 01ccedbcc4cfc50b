// Blackman and Vigna's xoshiro256++. `state` points to its four 64-bit words.
import { set } from '../memory';
import { normalQuantile } from './normal';

/** Output number `index` of the SplitMix64 stream that starts at `key`. */
export function splitMix(key: u64, index: u64): u64 {
  let z = key + (index + 1) * 0x9e3779b97f4a7c15;
  z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
  z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
  return z ^ (z >> 31);
}

function nextWord(state: usize): u64 {
  const a = load<u64>(state);
  const b = load<u64>(state, 8);
  const c = load<u64>(state, 16) ^ a;
  const d = load<u64>(state, 24);
  store<u64>(state, a ^ d ^ b);
  store<u64>(state, b ^ c, 8);
  store<u64>(state, c ^ (b << 17), 16);
  store<u64>(state, rotl<u64>(d ^ b, 45), 24);
  return rotl<u64>(a + d, 23) + a;
}

/** The centre of one of 2⁵² equal cells of the unit interval, so never 0 or 1. */
function nextUniform(state: usize): f64 {
  return (<f64>(<i64>(nextWord(state) >> 12)) + 0.5) * f64.EPSILON;
}

export function seedGenerator(state: usize, seed: f64): void {
  const key = splitMix(<u64>seed, 0);
  for (let k = 0; k < 4; k++) store<u64>(state + 8 * k, splitMix(key, k));
}

/** Hashing takes the child to an unrelated place in the period of 2²⁵⁶ − 1. */
export function forkGenerator(state: usize, child: usize): void {
  for (let k = 0; k < 4; k++) store<u64>(child + 8 * k, splitMix(nextWord(state), k));
}

export function fillUniforms(state: usize, out: usize, n: i32): void {
  for (let i = 0; i < n; i++) set(out, i, nextUniform(state));
}

/** Marsaglia and Tsang's method, at unit scale. */
export function fillGammas(state: usize, out: usize, n: i32, shape: f64): void {
  const d = (shape < 1 ? shape + 1 : shape) - 1.0 / 3;
  const c = 1 / sqrt(9 * d);
  for (let i = 0; i < n; ) {
    const z = normalQuantile(nextUniform(state));
    const root = 1 + c * z;
    if (root <= 0) continue;
    const v = root * root * root;
    const u = nextUniform(state);
    if (u > 1 - 0.0331 * z * z * z * z && Math.log(u) > 0.5 * z * z + d * (1 - v + Math.log(v))) continue;
    const boost = shape < 1 ? Math.exp(Math.log(nextUniform(state)) / shape) : 1;
    set(out, i++, max(d * v * boost, f64.MIN_NORMAL_VALUE));
  }
}
