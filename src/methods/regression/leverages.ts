// The leverage of a point is w zᵀG⁻¹z, which costs as much to compute for all points as the Gram matrix G did. Where
// nearly all are tiny, a random projection estimates them (Drineas, Magdon-Ismail, Mahoney and Woodruff, 2012), and
// only those that could matter are computed exactly.
import { type Matrix, selectRows, spreadRows, zeros } from '../../core/matrix.js';
import type { Work } from '../../core/work.js';
import { type Basis, predict } from '../../linalg/streamed.js';
import { product, scaled } from '../../linalg/vectors.js';
import { Random } from '../../random/random.js';
import { type Factor, solveTransposed } from '../../wasm/linalg.js';

/** A leverage this small changes its point's share of the error by 1%. */
const SLIGHT = 0.01;
/** An estimate is the leverage times χ²/10. One of 0.1 passes for slight once in 6,000, and one of 0.5 once in 10⁷. */
const DIRECTIONS = 10;
/** The projection is used if it takes under 1/4 of the exact work, and at most about 1/4 of the points are not slight. */
const SAVING = 4;

/** A matrix S for which the mean of S Sᵀ is G⁻¹. */
function sketchOf({ lower, order }: Factor, width: number): Matrix {
  const data = scaled(new Random(0).normals(order.length * DIRECTIONS), 1 / Math.sqrt(DIRECTIONS));
  return spreadRows(solveTransposed(lower, { data, rows: order.length, columns: DIRECTIONS }), order, width);
}

/** The fitted values and the leverages, in one pass over the points. `factor` is that of the Gram matrix under `weights`. */
export function* predictWithLeverages(
  basis: Basis,
  coefficients: Matrix,
  factor: Factor,
  weights: Float64Array,
): Work<{ fitted: Matrix; leverages: Float64Array }> {
  // The leverages sum to the rank.
  const rank = factor.order.length;
  const isSketched = rank / 2 > SAVING * DIRECTIONS && SAVING * rank < SLIGHT * weights.length;
  const metric = isSketched ? { sketch: sketchOf(factor, coefficients.rows) } : { factor };
  const { fitted, norms } = yield* predict(basis, coefficients, metric);
  const leverages = product(weights, norms);
  if (!isSketched) return { fitted, leverages };
  const rows: number[] = [];
  for (let row = 0; row < leverages.length; row++) if (leverages[row] > SLIGHT) rows.push(row);
  const doubtful = { ...basis, inputs: selectRows(basis.inputs, rows) };
  const exact = yield* predict(doubtful, zeros(coefficients.rows, 0), { factor });
  for (const [i, row] of rows.entries()) leverages[row] = weights[row] * exact.norms[i];
  return { fitted, leverages };
}
