import { at, getInt, octet } from '../memory';
import { fillOctet, storeRows, tabulate } from './newton';

/** target = Σ coefficients[k] · octet k of `source`, over `count` of them. */
function combine(target: usize, coefficients: usize, source: usize, count: i32): void {
  let s0 = f64x2.splat(0);
  let s1 = s0;
  let s2 = s0;
  let s3 = s0;
  for (let k = count - 1; k >= 0; k--) {
    const coefficient = v128.load64_splat(at(coefficients, k));
    const own = octet(source, k);
    s0 = f64x2.add(s0, f64x2.mul(coefficient, v128.load(own)));
    s1 = f64x2.add(s1, f64x2.mul(coefficient, v128.load(own, 16)));
    s2 = f64x2.add(s2, f64x2.mul(coefficient, v128.load(own, 32)));
    s3 = f64x2.add(s3, f64x2.mul(coefficient, v128.load(own, 48)));
  }
  v128.store(target, s0);
  v128.store(target, s1, 16);
  v128.store(target, s2, 32);
  v128.store(target, s3, 48);
}

/**
 * The product of the d matrices Σ core c [·, ·, k] · function k of axis c, into `results`. Core c has ranks[c] rows and
 * ranks[c + 1] columns, and is stored by column, row and k; ranks[0] is 1, and ranks[d] the number of outputs. `rows` is a
 * multiple of 8. `scratch` has 2 · `widest` + 1 octets, where no rank is above `widest`.
 */
export function tensorTrain(
  inputs: usize,
  rows: i32,
  d: i32,
  starts: usize,
  segments: usize,
  steps: usize,
  table: usize,
  results: usize,
  ranks: usize,
  cores: usize,
  widest: i32,
  scratch: usize,
): void {
  const entry = octet(scratch, 2 * widest);
  for (let row = 0; row < rows; row += 8) {
    tabulate(inputs, d, row, starts, segments, steps, table);
    let before = scratch;
    let after = octet(scratch, widest);
    let coefficients = cores;
    fillOctet(before, 1);
    for (let c = 0; c < d; c++) {
      const functions = octet(table, getInt(starts, c));
      const count = getInt(starts, c + 1) - getInt(starts, c);
      for (let b = 0; b < getInt(ranks, c + 1); b++) {
        const total = octet(after, b);
        fillOctet(total, 0);
        for (let a = 0; a < getInt(ranks, c); a++) {
          combine(entry, coefficients, functions, count);
          coefficients = at(coefficients, count);
          for (let lane = 0; lane < 8; lane += 2) {
            const term = f64x2.mul(v128.load(at(entry, lane)), v128.load(at(octet(before, a), lane)));
            v128.store(at(total, lane), f64x2.add(v128.load(at(total, lane)), term));
          }
        }
      }
      const spare = before;
      before = after;
      after = spare;
    }
    storeRows(before, getInt(ranks, d), row, results);
  }
}
