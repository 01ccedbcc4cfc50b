// Points that a run chose as it went are no sample of the law. Some of them can still test a fit, if each is weighted by the
// mass that it stands for.
import { asColumn, columnOf, indexRange, type Matrix, rowOf, selectRows, zeros } from '../core/matrix.js';
import type { Work } from '../core/work.js';
import { pivotedCholesky, solveFactored } from '../linalg/cholesky.js';
import { columnSpreads, shiftColumns, weightedMoments } from '../linalg/moments.js';
import {
  dot,
  effectiveSize,
  evenWeights,
  maxAbs,
  normalizeLogWeights,
  plus,
  totalsByLabel,
} from '../linalg/vectors.js';
import { nearestRows } from '../spatial/nearest.js';
import { multiply } from '../wasm/linalg.js';
import { buildTree } from '../wasm/spatial.js';

export interface Witnesses {
  rows: number[];
  /** Positive, and summing to 1. */
  masses: Float64Array;
  /** The largest gap between a moment of the weighted points and the law's, in standard errors of a sample of their worth. */
  imbalance: number;
}

/**
 * Points that share a coordinate vouch for each other, and say nothing of what lies off their lines. The nodes of an
 * interpolant are `fitted` but are no `candidates` for witnesses. Where most points have such twins, as in Saltelli's
 * design, only the first of each family is either. Ties along the `discrete` axes do not count.
 */
export function withoutTwins(points: Matrix, discrete: boolean[]): { fitted: number[]; candidates: number[] } {
  const [hasTwin, isLater] = [new Uint8Array(points.rows), new Uint8Array(points.rows)];
  for (const j of indexRange(0, points.columns).filter((axis) => !discrete[axis])) {
    const firstRows = new Map<number, number>();
    for (const [row, x] of columnOf(points, j).entries()) {
      const first = firstRows.get(x);
      if (first === undefined) firstRows.set(x, row);
      else hasTwin[first] = hasTwin[row] = isLater[row] = 1;
    }
  }
  const all = indexRange(0, points.rows);
  const [single, firsts] = [hasTwin, isLater].map((marks) => all.filter((row) => !marks[row]));
  return 2 * single.length > firsts.length
    ? { fitted: all, candidates: single }
    : { fitted: firsts, candidates: firsts };
}

/** Each coordinate, its square, and the sum of the squares. */
function momentsOf(inputs: Matrix): Matrix {
  const { rows, columns: d } = inputs;
  const moments = zeros(rows, 2 * d + 1);
  for (let i = 0; i < rows; i++) {
    const [from, to] = [rowOf(inputs, i), rowOf(moments, i)];
    for (let j = 0; j < d; j++) [to[j], to[d + j]] = [from[j], from[j] * from[j]];
    to[2 * d] = dot(from, from);
  }
  return moments;
}

/** Plain limits on the steps of the raking, and on the change of a log weight in one. */
const RAKING = { steps: 30, longest: 2 };

/**
 * Tilts the weights until the `moments`, which are standard under the law, average to about zero (Deville and Särndal, 1992).
 * A ridge keeps a few points from being bent to many moments.
 */
function raked(weights: Float64Array, moments: Matrix): Float64Array {
  const k = moments.columns;
  const ridge = k / effectiveSize(weights);
  let [logs, tilt]: Float64Array[] = [weights.map(Math.log), new Float64Array(k)];
  for (let step = 0; step < RAKING.steps; step++) {
    const { mean, covariance } = weightedMoments(moments, normalizeLogWeights(logs));
    for (let j = 0; j < k; j++) covariance.data[j * (k + 1)] += ridge;
    const newton = solveFactored(pivotedCholesky(covariance), asColumn(plus(mean, tilt, ridge)));
    const change = multiply(moments, newton).data;
    const length = Math.min(1, RAKING.longest / maxAbs(change));
    [logs, tilt] = [plus(logs, change, -length), plus(tilt, newton.data, -length)];
    if (maxAbs(change) < 1 / weights.length) break;
  }
  return normalizeLogWeights(logs);
}

/**
 * A point's mass is the share of the `net` that is nearest to it (Loog, 2012). In many dimensions that favours the central
 * points, which the raking undoes.
 */
export function* weighWitnesses(inputs: Matrix, candidates: number[], net: Matrix): Work<Witnesses> {
  const nearest = yield* nearestRows(buildTree(selectRows(inputs, candidates)), 'euclidean', net, 1);
  const counts = totalsByLabel(undefined, nearest);
  const rows = candidates.filter((_, i) => counts[i] > 0);
  const { means, deviations } = columnSpreads(momentsOf(net), evenWeights(net.rows));
  const scales = deviations.map((deviation) => (deviation > 0 ? 1 / deviation : 0));
  const moments = shiftColumns(momentsOf(selectRows(inputs, rows)), means, scales);
  const shares = counts.filter((count) => count > 0).map((count) => count / net.rows);
  const masses = raked(shares, moments);
  return { rows, masses, imbalance: maxAbs(weightedMoments(moments, masses).mean) * Math.sqrt(effectiveSize(masses)) };
}
