// Directions in the normal coordinates z of a law, along which an integrand may vary most.
import type { Law } from '../../../../core/law.js';
import {
  asRow,
  columnOf,
  difference,
  indexRange,
  type Matrix,
  rowOf,
  rowRange,
  selectRows,
  stackRows,
  transpose,
  zeros,
} from '../../../../core/matrix.js';
import type { Work } from '../../../../core/work.js';
import { leadingEigenvectors } from '../../../../linalg/eigen.js';
import { diagonalOf, shiftColumns } from '../../../../linalg/moments.js';
import { maxOf, sum } from '../../../../linalg/vectors.js';
import { multiply } from '../../../../wasm/linalg.js';
import type { Domain } from '../../../points/domain.js';
import type { IntegrandAccess } from '../../../sampler.js';
import { inCube } from '../pilot-stages.js';

/** A net of 1,024 points is hardly more even in its 32nd coordinate than in a later one. */
const COMPONENTS = 32;
/** Of a difference, in standard deviations: small enough to stay clear of a kink, large enough to drown rounding. */
const STEP = 1e-4;
/** The most that are taken from the gradients. Principal components follow them. */
const GRADIENT_DIRECTIONS = 2;

/** The principal components of a random walk whose steps are the coordinates (Åkesson and Lehoczky, 1998). */
function walkComponents(d: number): Matrix {
  const rows = zeros(Math.min(d, COMPONENTS), d);
  const angle = (k: number, j: number) => ((2 * k + 1) * (2 * j + 1) * Math.PI) / (4 * d + 2);
  return { ...rows, data: rows.data.map((_, i) => Math.cos(angle(Math.floor(i / d), i % d))) };
}

/** Those of the law's covariance (Acworth, Broadie and Glasserman, 1998). Independent coordinates count as steps of a walk. */
export function principalComponents({ dimension, moments, standardForm }: Law): Matrix {
  const walk = walkComponents(dimension);
  const covariance = moments?.covariance;
  if (!covariance || !standardForm || covariance.data.every((entry, k) => entry === 0 || k % (dimension + 1) === 0))
    return walk;
  const largest = maxOf(diagonalOf(covariance));
  const vectors = leadingEigenvectors((rows) => multiply(rows, covariance), walk);
  const centres = shiftColumns(
    zeros(vectors.rows, dimension),
    moments.mean.map((x) => -x),
  );
  const moved = { ...centres, data: centres.data.map((x, k) => x + STEP * Math.sqrt(largest) * vectors.data[k]) };
  return difference(standardForm.apply(moved), standardForm.apply(centres));
}

/** The slope of the linear regression on z, whose coordinates are uncorrelated. */
export function regressionDirection(z: Matrix, values: Float64Array): Matrix {
  const mean = sum(values) / values.length;
  return multiply(asRow(values.map((value) => value - mean)), z);
}

interface Known {
  z: Matrix;
  values: Float64Array;
  output: number;
}

/**
 * The leading singular vectors of at most `count` gradients (Liu and Owen, 2023), which cost d evaluations each. A value
 * that has a tie lies on a plateau, and is passed over.
 */
export function* gradientDirections(
  domain: Domain,
  integrand: IntegrandAccess,
  { z, values, output }: Known,
  count: number,
): Work<Matrix | undefined> {
  const d = z.columns;
  const rows: number[] = [];
  for (let i = 0; i < z.rows && rows.length < count; i++) {
    if (values.indexOf(values[i]) === values.lastIndexOf(values[i])) rows.push(i);
  }
  if (rows.length === 0) return undefined;
  const around = stackRows(rows.map((row) => selectRows(z, new Array(d).fill(row))));
  for (const i of indexRange(0, around.rows)) rowOf(around, i)[i % d] += STEP;
  const moved = columnOf(yield* integrand.probe(domain.place(inCube(around)[0]).points), output);
  const rises = moved.map((value, i) => value - values[rows[Math.floor(i / d)]]);
  const gradients = { data: rises, rows: rows.length, columns: d };
  const times = (vectors: Matrix) => multiply(multiply(vectors, transpose(gradients)), gradients);
  const vectors = leadingEigenvectors(times, gradients);
  return rowRange(vectors, 0, Math.min(vectors.rows, GRADIENT_DIRECTIONS));
}
