// The interpreter of a tape. Its kernels have "Tape" in their names, by which the build embeds them apart.
//
// A program is a list of 16-byte words. A slot holds one value at each point of a block, side by side.
//   A function:  u32 operation + 256 · slot of the result, and the u32 slots of three operands.
//   An input or an output:  the same first field, and the u32 column.
//   A sum:  the same first field, the u32 count of its terms, and the f64 that it starts from. A word for each term
//     follows: the u32 slots x and y, and the f64 w of w · (x · y). With y = −1 the term is w · x.
import { multiplyAdd } from '../kernel/exp';
import { at } from '../memory';
import { applyToBlock } from './block';
import { Operation } from './operations';

/** The size of `Pairs` is the number of SIMD pairs in a slot, so that each width gets its sums in registers. */
function runBlock<Pairs>(
  program: usize,
  end: usize,
  slots: usize,
  points: usize,
  inputs: i32,
  results: usize,
  outputs: i32,
  rows: i32,
): void {
  const stride = 16 * sizeof<Pairs>();
  for (let word = program; word < end; word += 16) {
    const operation = <i32>load<u8>(word);
    const to = slots + (load<u32>(word) >> 8) * stride;
    const first = load<u32>(word, 4);
    if (operation === Operation.Sum) {
      let s0 = v128.load64_splat(word, 8);
      let s1 = s0;
      let s2 = s0;
      let s3 = s0;
      let s4 = s0;
      let s5 = s0;
      let s6 = s0;
      let s7 = s0;
      for (const last = word + 16 * first; word < last; ) {
        word += 16;
        const x = slots + load<u32>(word) * stride;
        const second = load<i32>(word, 4);
        const w = v128.load64_splat(word, 8);
        if (second < 0) {
          s0 = multiplyAdd(v128.load(x, 0), w, s0);
          if (sizeof<Pairs>() > 1) s1 = multiplyAdd(v128.load(x, 16), w, s1);
          if (sizeof<Pairs>() > 2) s2 = multiplyAdd(v128.load(x, 32), w, s2);
          if (sizeof<Pairs>() > 3) s3 = multiplyAdd(v128.load(x, 48), w, s3);
          if (sizeof<Pairs>() > 4) s4 = multiplyAdd(v128.load(x, 64), w, s4);
          if (sizeof<Pairs>() > 5) s5 = multiplyAdd(v128.load(x, 80), w, s5);
          if (sizeof<Pairs>() > 6) s6 = multiplyAdd(v128.load(x, 96), w, s6);
          if (sizeof<Pairs>() > 7) s7 = multiplyAdd(v128.load(x, 112), w, s7);
        } else {
          const y = slots + <usize>second * stride;
          s0 = multiplyAdd(f64x2.mul(v128.load(x, 0), v128.load(y, 0)), w, s0);
          if (sizeof<Pairs>() > 1) s1 = multiplyAdd(f64x2.mul(v128.load(x, 16), v128.load(y, 16)), w, s1);
          if (sizeof<Pairs>() > 2) s2 = multiplyAdd(f64x2.mul(v128.load(x, 32), v128.load(y, 32)), w, s2);
          if (sizeof<Pairs>() > 3) s3 = multiplyAdd(f64x2.mul(v128.load(x, 48), v128.load(y, 48)), w, s3);
          if (sizeof<Pairs>() > 4) s4 = multiplyAdd(f64x2.mul(v128.load(x, 64), v128.load(y, 64)), w, s4);
          if (sizeof<Pairs>() > 5) s5 = multiplyAdd(f64x2.mul(v128.load(x, 80), v128.load(y, 80)), w, s5);
          if (sizeof<Pairs>() > 6) s6 = multiplyAdd(f64x2.mul(v128.load(x, 96), v128.load(y, 96)), w, s6);
          if (sizeof<Pairs>() > 7) s7 = multiplyAdd(f64x2.mul(v128.load(x, 112), v128.load(y, 112)), w, s7);
        }
      }
      v128.store(to, s0, 0);
      if (sizeof<Pairs>() > 1) v128.store(to, s1, 16);
      if (sizeof<Pairs>() > 2) v128.store(to, s2, 32);
      if (sizeof<Pairs>() > 3) v128.store(to, s3, 48);
      if (sizeof<Pairs>() > 4) v128.store(to, s4, 64);
      if (sizeof<Pairs>() > 5) v128.store(to, s5, 80);
      if (sizeof<Pairs>() > 6) v128.store(to, s6, 96);
      if (sizeof<Pairs>() > 7) v128.store(to, s7, 112);
    } else if (operation === Operation.Input) {
      // Spare lanes repeat the last point, since stale numbers may be slow ones.
      for (let i = 0; i < 2 * <i32>sizeof<Pairs>(); i++)
        store<f64>(at(to, i), load<f64>(at(points, min(i, rows - 1) * inputs + first)));
    } else if (operation === Operation.Output) {
      for (let i = 0; i < rows; i++) store<f64>(at(results, i * outputs + first), load<f64>(at(to, i)));
    } else {
      const b = slots + load<u32>(word, 8) * stride;
      const c = slots + load<u32>(word, 12) * stride;
      applyToBlock(operation, to, slots + first * stride, b, c, rows);
    }
  }
}

/**
 * Runs the program at each of the `rows` × `inputs` points, and fills the `rows` × `outputs` results. `width` is the
 * number of points that a slot has room for: 2, 4, 8 or 16. A point's results do not depend on the block it is in.
 */
export function runTape(
  program: usize,
  words: i32,
  slots: usize,
  width: i32,
  points: usize,
  inputs: i32,
  results: usize,
  outputs: i32,
  rows: i32,
): void {
  const end = program + 16 * <usize>words;
  for (let row = 0; row < rows; row += width) {
    const count = min(width, rows - row);
    const from = at(points, row * inputs);
    const to = at(results, row * outputs);
    if (count > 8) runBlock<u64>(program, end, slots, from, inputs, to, outputs, count);
    else if (count > 4) runBlock<u32>(program, end, slots, from, inputs, to, outputs, count);
    else if (count > 2) runBlock<u16>(program, end, slots, from, inputs, to, outputs, count);
    else runBlock<u8>(program, end, slots, from, inputs, to, outputs, count);
  }
}

const OPERANDS = memory.data(64, 16);

/** One function at one point, to the same bits as in a program. */
export function applyTapeFunction(operation: i32, a: f64, b: f64, c: f64): f64 {
  v128.store(OPERANDS, f64x2.splat(a), 16);
  v128.store(OPERANDS, f64x2.splat(b), 32);
  v128.store(OPERANDS, f64x2.splat(c), 48);
  applyToBlock(operation, OPERANDS, OPERANDS + 16, OPERANDS + 32, OPERANDS + 48, 1);
  return load<f64>(OPERANDS);
}
