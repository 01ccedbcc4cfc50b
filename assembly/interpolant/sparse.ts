import { at, get, getInt, octet } from '../memory';
import { fillOctet, storeRows, tabulate } from './newton';

/** parent += term · factor, on one pair of lanes. */
function addProduct(parent: usize, term: usize, factor: usize): void {
  v128.store(parent, f64x2.add(v128.load(parent), f64x2.mul(v128.load(term), v128.load(factor))));
}

/**
 * Σ surpluses[t, j] · term t for each output j, into `results`. Term 0 is 1; term t is term parents[t] < t times function
 * factors[t] of the table. Horner's scheme adds the small, late terms first. `rows` is a multiple of 8. `table`, `sums`
 * and `totals` have an octet for each function, term and output.
 */
export function sparseInterpolant(
  inputs: usize,
  rows: i32,
  d: i32,
  starts: usize,
  segments: usize,
  steps: usize,
  table: usize,
  results: usize,
  outputs: i32,
  parents: usize,
  factors: usize,
  surpluses: usize,
  count: i32,
  sums: usize,
  totals: usize,
): void {
  for (let row = 0; row < rows; row += 8) {
    tabulate(inputs, d, row, starts, segments, steps, table);
    for (let j = 0; j < outputs; j++) {
      for (let t = 0; t < count; t++) fillOctet(octet(sums, t), get(surpluses, t * outputs + j));
      for (let t = count - 1; t > 0; t--) {
        const parent = octet(sums, getInt(parents, t));
        const term = octet(sums, t);
        const factor = octet(table, getInt(factors, t));
        addProduct(parent, term, factor);
        addProduct(at(parent, 2), at(term, 2), at(factor, 2));
        addProduct(at(parent, 4), at(term, 4), at(factor, 4));
        addProduct(at(parent, 6), at(term, 6), at(factor, 6));
      }
      memory.copy(octet(totals, j), sums, 64);
    }
    storeRows(totals, outputs, row, results);
  }
}
