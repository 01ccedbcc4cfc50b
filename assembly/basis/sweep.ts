// One fused pass of a polynomial fit over eight points at a time: terms, residuals and their inner products. It costs
// O(terms) a point, where a Gram matrix costs O(terms²).
import { at, get, getInt, octet } from '../memory';
import { loadPair } from './entries';

function accumulate(pair: usize, a: v128, b: v128, c: v128, d: v128): void {
  v128.store(pair, f64x2.add(v128.load(pair), f64x2.add(f64x2.add(a, b), f64x2.add(c, d))));
}

/** a · x · now − b · before. */
function step(a: v128, x: v128, now: v128, b: v128, before: v128): v128 {
  return f64x2.sub(f64x2.mul(f64x2.mul(a, x), now), f64x2.mul(b, before));
}

/** All eight points advance together, since each step waits for the one before. `ones` is an octet of ones. */
function tabulate(inputs: usize, d: i32, row: i32, starts: usize, recurrences: usize, table: usize, ones: usize): void {
  for (let c = 0; c < d; c++) {
    const x0 = loadPair(inputs, d, row, c);
    const x1 = loadPair(inputs, d, row + 2, c);
    const x2 = loadPair(inputs, d, row + 4, c);
    const x3 = loadPair(inputs, d, row + 6, c);
    let p0 = f64x2.splat(1);
    let p1 = p0;
    let p2 = p0;
    let p3 = p0;
    // The first b is zero, so any finite octet can stand before the constant.
    let before = ones;
    let now = ones;
    for (let k = getInt(starts, c), end = getInt(starts, c + 1); k < end; k++) {
      const a = v128.load64_splat(at(recurrences, 2 * k));
      const b = v128.load64_splat(at(recurrences, 2 * k + 1));
      p0 = step(a, x0, p0, b, v128.load(before));
      p1 = step(a, x1, p1, b, v128.load(before, 16));
      p2 = step(a, x2, p2, b, v128.load(before, 32));
      p3 = step(a, x3, p3, b, v128.load(before, 48));
      before = now;
      now = octet(table, k);
      v128.store(now, p0);
      v128.store(now, p1, 16);
      v128.store(now, p2, 32);
      v128.store(now, p3, 48);
    }
  }
}

/**
 * Subtracts Σ coefficients[t] · term t from `values` in place and, unless `weights` is null, adds weight · residual ·
 * term t to pair t of `products`, and its square to that of `squares` unless that is null. Term 0 is 1; term t is term
 * parents[t] times polynomial factors[t].
 * Coordinate c has the polynomials starts[c] up to starts[c + 1], of degrees 1, 2, …, each with its a and b in
 * `recurrences`. `rows` is a multiple of 8. `table` and `terms` have 64 bytes for each polynomial and each term.
 */
export function sweepPolynomial(
  inputs: usize,
  rows: i32,
  d: i32,
  starts: usize,
  recurrences: usize,
  parents: usize,
  factors: usize,
  coefficients: usize,
  count: i32,
  values: usize,
  weights: usize,
  products: usize,
  squares: usize,
  table: usize,
  terms: usize,
): void {
  for (let lane = 0; lane < 8; lane += 2) v128.store(at(terms, lane), f64x2.splat(1));
  const constant = f64x2.splat(get(coefficients, 0));
  for (let i = 0; i < rows; i += 8) {
    tabulate(inputs, d, i, starts, recurrences, table, terms);
    const own = at(values, i);
    let r0 = f64x2.sub(v128.load(own), constant);
    let r1 = f64x2.sub(v128.load(own, 16), constant);
    let r2 = f64x2.sub(v128.load(own, 32), constant);
    let r3 = f64x2.sub(v128.load(own, 48), constant);
    for (let t = 1; t < count; t++) {
      const parent = octet(terms, getInt(parents, t));
      const factor = octet(table, getInt(factors, t));
      const term = octet(terms, t);
      const coefficient = v128.load64_splat(at(coefficients, t));
      const t0 = f64x2.mul(v128.load(parent), v128.load(factor));
      const t1 = f64x2.mul(v128.load(parent, 16), v128.load(factor, 16));
      const t2 = f64x2.mul(v128.load(parent, 32), v128.load(factor, 32));
      const t3 = f64x2.mul(v128.load(parent, 48), v128.load(factor, 48));
      v128.store(term, t0);
      v128.store(term, t1, 16);
      v128.store(term, t2, 32);
      v128.store(term, t3, 48);
      r0 = f64x2.sub(r0, f64x2.mul(coefficient, t0));
      r1 = f64x2.sub(r1, f64x2.mul(coefficient, t1));
      r2 = f64x2.sub(r2, f64x2.mul(coefficient, t2));
      r3 = f64x2.sub(r3, f64x2.mul(coefficient, t3));
    }
    v128.store(own, r0);
    v128.store(own, r1, 16);
    v128.store(own, r2, 32);
    v128.store(own, r3, 48);
    if (!weights) continue;
    r0 = f64x2.mul(r0, v128.load(at(weights, i)));
    r1 = f64x2.mul(r1, v128.load(at(weights, i), 16));
    r2 = f64x2.mul(r2, v128.load(at(weights, i), 32));
    r3 = f64x2.mul(r3, v128.load(at(weights, i), 48));
    for (let t = 0; t < count; t++) {
      const term = octet(terms, t);
      const p0 = f64x2.mul(r0, v128.load(term));
      const p1 = f64x2.mul(r1, v128.load(term, 16));
      const p2 = f64x2.mul(r2, v128.load(term, 32));
      const p3 = f64x2.mul(r3, v128.load(term, 48));
      accumulate(at(products, 2 * t), p0, p1, p2, p3);
      if (!squares) continue;
      accumulate(at(squares, 2 * t), f64x2.mul(p0, p0), f64x2.mul(p1, p1), f64x2.mul(p2, p2), f64x2.mul(p3, p3));
    }
  }
}
