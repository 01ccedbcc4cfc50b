// Either interpolant is evaluated as a program of sums over strips: target = factor · Σ coefficient · source.
// Each sum is a head and then its summands. Both kinds put small, late terms first. Strip 0 of the table is 1.
import { at, get, getInt, set, setInt } from '../memory';
import { LANES, strip, tabulate } from './newton';

/** The fields of both are addresses. */
@unmanaged
class Head {
  target!: usize;
  factor!: usize;
  /** Of its summands, where the next head is. */
  end!: usize;
}

@unmanaged
class Summand {
  coefficient!: usize;
  source!: usize;
}

/** Both return the address after what they write. */
function putHead(to: usize, target: usize, factor: usize, summands: i32): usize {
  const head = changetype<Head>(to);
  head.target = target;
  head.factor = factor;
  head.end = to + offsetof<Head>() + summands * offsetof<Summand>();
  return to + offsetof<Head>();
}

function putSummand(to: usize, coefficient: usize, source: usize): usize {
  changetype<Summand>(to).coefficient = coefficient;
  changetype<Summand>(to).source = source;
  return to + offsetof<Summand>();
}

/**
 * Horner's scheme for Σ surpluses[t, 0] · term t, into the first of `registers`. Term 0 is 1; term t is term
 * parents[t] < t times function factors[t]. Each term that is a parent gets a sum and a register. `ones` is as long as a
 * row of `surpluses`. `children` and `cursors` have an integer for each term, the former zeros. Returns the program's end.
 */
export function compileSparse(
  parents: usize,
  factors: usize,
  surpluses: usize,
  count: i32,
  outputs: i32,
  children: usize,
  cursors: usize,
  program: usize,
  table: usize,
  registers: usize,
  ones: usize,
): usize {
  let end = program;
  for (let t = count - 1; t >= 0; t--) {
    const parent = getInt(parents, t);
    if (t === 0 || getInt(children, t) > 0) {
      setInt(cursors, t, <i32>(end + offsetof<Head>()));
      end += offsetof<Head>() + (getInt(children, t) + 1) * offsetof<Summand>();
    }
    if (t > 0) setInt(children, parent, getInt(children, parent) + 1);
  }
  for (let t = count - 1, used = 0; t >= 0; t--) {
    let coefficient = at(surpluses, t * outputs);
    let source = strip(table, getInt(factors, t));
    if (t === 0 || getInt(children, t) > 0) {
      const register = strip(registers, t > 0 ? ++used : 0);
      putHead(program, register, source, getInt(children, t) + 1);
      program = putSummand(<usize>getInt(cursors, t), coefficient, table);
      coefficient = ones;
      source = register;
    }
    const parent = getInt(parents, t);
    if (t > 0) setInt(cursors, parent, <i32>putSummand(<usize>getInt(cursors, parent), coefficient, source));
  }
  return end;
}

/**
 * The product of the matrices Σ core c [·, k, ·] · function k of axis c, and then of the outputs' matrix, into the first
 * `registers`. Core c ≤ d has ranks[c] rows and ranks[c + 1] columns, and they lie one after another. There are
 * 3 · `widest` registers, where no rank is above `widest`. Returns the program's end.
 */
export function compileTrain(
  cores: usize,
  ranks: usize,
  widest: i32,
  d: i32,
  starts: usize,
  program: usize,
  table: usize,
  registers: usize,
  ones: usize,
): usize {
  let before = table;
  for (let c = 0; c <= d; c++) {
    const first = c < d ? getInt(starts, c) : 0;
    const nodes = c < d ? getInt(starts, c + 1) - first : 1;
    const rows = getInt(ranks, c);
    const columns = getInt(ranks, c + 1);
    const after = strip(registers, ((d - c) & 1) * widest);
    for (let b = 0; b < columns; b++) {
      const products = rows > 1 ? strip(registers, 2 * widest) : strip(after, b);
      for (let a = 0; a < rows; a++) {
        program = putHead(program, strip(products, a), strip(before, a), nodes);
        for (let k = nodes - 1; k >= 0; k--) {
          program = putSummand(program, at(cores, (a * nodes + k) * columns + b), strip(table, first + k));
        }
      }
      if (rows === 1) continue;
      program = putHead(program, strip(after, b), table, rows);
      for (let a = 0; a < rows; a++) program = putSummand(program, ones, strip(products, a));
    }
    cores = at(cores, rows * nodes * columns);
    before = after;
  }
  return program;
}

function addMultiple(sum: v128, coefficient: v128, source: v128): v128 {
  return f64x2.add(sum, f64x2.mul(coefficient, source));
}

/** Runs the program with each coefficient read `shift` doubles further on. */
function runSums(program: usize, end: usize, shift: i32): void {
  while (program < end) {
    const head = changetype<Head>(program);
    const last = head.end;
    let s0 = f64x2.splat(0);
    let s1 = s0;
    let s2 = s0;
    let s3 = s0;
    let s4 = s0;
    let s5 = s0;
    let s6 = s0;
    let s7 = s0;
    program += offsetof<Head>();
    do {
      const coefficient = v128.load64_splat(at(changetype<Summand>(program).coefficient, shift));
      const source = changetype<Summand>(program).source;
      s0 = addMultiple(s0, coefficient, v128.load(source));
      s1 = addMultiple(s1, coefficient, v128.load(source, 16));
      s2 = addMultiple(s2, coefficient, v128.load(source, 32));
      s3 = addMultiple(s3, coefficient, v128.load(source, 48));
      s4 = addMultiple(s4, coefficient, v128.load(source, 64));
      s5 = addMultiple(s5, coefficient, v128.load(source, 80));
      s6 = addMultiple(s6, coefficient, v128.load(source, 96));
      s7 = addMultiple(s7, coefficient, v128.load(source, 112));
      program += offsetof<Summand>();
    } while (program < last);
    const target = head.target;
    const factor = head.factor;
    v128.store(target, f64x2.mul(s0, v128.load(factor)));
    v128.store(target, f64x2.mul(s1, v128.load(factor, 16)), 16);
    v128.store(target, f64x2.mul(s2, v128.load(factor, 32)), 32);
    v128.store(target, f64x2.mul(s3, v128.load(factor, 48)), 48);
    v128.store(target, f64x2.mul(s4, v128.load(factor, 64)), 64);
    v128.store(target, f64x2.mul(s5, v128.load(factor, 80)), 80);
    v128.store(target, f64x2.mul(s6, v128.load(factor, 96)), 96);
    v128.store(target, f64x2.mul(s7, v128.load(factor, 112)), 112);
  }
}

/**
 * The interpolant at `rows` points, a multiple of 16. A run of the program leaves `width` outputs in the first
 * `registers`, and for further outputs it is run again on the next coefficients.
 */
export function runProgram(
  inputs: usize,
  rows: i32,
  d: i32,
  starts: usize,
  segments: usize,
  functions: usize,
  program: usize,
  end: usize,
  table: usize,
  registers: usize,
  width: i32,
  outputs: i32,
  results: usize,
): void {
  for (let row = 0; row < rows; row += LANES) {
    tabulate(inputs, d, row, starts, segments, functions, table, registers);
    for (let j = 0; j < outputs; j++) {
      if (j % width === 0) runSums(program, end, j);
      for (let i = 0; i < LANES; i++) set(results, (row + i) * outputs + j, get(strip(registers, j % width), i));
    }
  }
}
