import type { Matrix } from '../core/matrix.js';
import { withArena } from './core.js';

/** Any set of products of orthonormal polynomials, as `sweepPolynomial` in assembly/basis/sweep.ts describes it. */
export interface SparseBasis {
  starts: Int32Array;
  recurrences: Float64Array;
  parents: Int32Array;
  factors: Int32Array;
}

const LANES = 8;
const BLOCK_ENTRIES = 8192;

/**
 * values − Z · coefficients and, given weights, Zᵀ · (weights × those residuals). Absent values are zero. `squares`
 * holds the sums of the squared terms of those products: their sampling variances.
 */
export function sweep(
  basis: SparseBasis,
  coefficients: Float64Array,
  { inputs, values, weights }: { inputs: Matrix; values?: Float64Array; weights?: Float64Array },
  withSquares = false,
): { residuals: Float64Array; products: Float64Array; squares: Float64Array } {
  const { rows, columns: d } = inputs;
  const count = coefficients.length;
  const blockRows = LANES * Math.ceil(BLOCK_ENTRIES / d / LANES);
  return withArena((arena, kernels) => {
    const [starts, recurrences, parents, factors, fit] = [
      basis.starts,
      basis.recurrences,
      basis.parents,
      basis.factors,
      coefficients,
    ].map((array) => arena.put(array));
    const points = arena.doubles(blockRows * d);
    const own = arena.doubles(blockRows);
    const shares = weights ? arena.doubles(blockRows) : 0;
    const pairs = arena.zeros(2 * count);
    const squares = withSquares ? arena.zeros(2 * count) : 0;
    const table = arena.doubles(LANES * basis.starts[d]);
    const terms = arena.doubles(LANES * count);
    const residuals = values?.slice() ?? new Float64Array(rows);
    for (let start = 0; start < rows; start += blockRows) {
      const end = Math.min(rows, start + blockRows);
      const whole = LANES * Math.ceil((end - start) / LANES);
      const load = (pointer: number, source: Float64Array, width = 1) => {
        const view = arena.viewDoubles(pointer, whole * width).fill(0, (end - start) * width);
        view.set(source.subarray(start * width, end * width));
      };
      load(points, inputs.data, d);
      load(own, residuals);
      if (weights) load(shares, weights);
      // biome-ignore format: one call
      kernels.sweepPolynomial(points, whole, d, starts, recurrences, parents, factors, fit, count, own, shares, pairs, squares, table, terms);
      residuals.set(arena.viewDoubles(own, end - start), start);
    }
    const totals = (pointer: number) => {
      const sums = new Float64Array(pointer ? count : 0);
      const lanes = arena.viewDoubles(pointer, 2 * sums.length);
      for (let t = 0; t < sums.length; t++) sums[t] = lanes[2 * t] + lanes[2 * t + 1];
      return sums;
    };
    return { residuals, products: totals(pairs), squares: totals(squares) };
  });
}
