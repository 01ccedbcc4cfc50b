// Fitting a normal mixture to where an integrand is large. Tempered weights lead from the far tail of a peak to its
// top in a few stages.

import { indexRange, rowOf, selectEntries, selectRows } from '../../../core/matrix.js';
import { TUNING } from '../../../core/tuning.js';
import { runSync } from '../../../core/work.js';
import { squaredRadii } from '../../../linalg/ellipsoid.js';
import { addMultiple, dot, effectiveSize, maxOf, scaled, sum, valuesAbove } from '../../../linalg/vectors.js';
import { temperedWeights } from '../../../linalg/weights.js';
import { type Component, lawOf, sphere } from '../../../proposals/components.js';
import { type EvaluatedCloud, growMixture } from '../../../proposals/growth.js';
import { fitSparseMixture } from '../../../proposals/sparse-mixture.js';
import { KdTree } from '../../../spatial/kd-tree.js';
import { sortWithRows } from '../../../wasm/sort.js';
import type { PilotStages } from './pilot-stages.js';

/** Plain limits on the mixture, and on the distant maxima that a stage follows. */
const MOST_COMPONENTS = 8;
const FEWEST_POINTS_A_COMPONENT = 5;
const MOST_MAXIMA = 4;
/** Maxima are sought among so many of the highest points and, once there is a fit, in at most so many dimensions. */
const SEARCHED = { points: 256, dimensions: 10 };

/** Refits, and adds components while each is worth its parameters. */
function refined(start: Component[], cloud: EvaluatedCloud): Component[] {
  const { points, weights } = cloud;
  const price = Math.max(TUNING.mixtures.leastGain.peaks, (2 * points.columns + 4) / effectiveSize(weights));
  return runSync(
    growMixture(start, cloud, {
      most: MOST_COMPONENTS,
      pointsEach: FEWEST_POINTS_A_COMPONENT,
      refit: (parts) => fitSparseMixture(parts, cloud),
      merit: (fit) => dot(lawOf(fit).logDensities(points), weights) - fit.length * price,
    }),
  );
}

/** The next mixture, in which every output has an equal say. It has `arrived` if none needed its weights tempered. */
export function temperedRefit(fit: Component[], pilots: PilotStages, outputs: number[], fewest: number) {
  const { points, logDensities, logWeights } = pilots.population;
  const total = new Float64Array(points.rows);
  let arrived = true;
  for (const output of outputs) {
    const own = pilots.logWeights(output);
    const isSeen = valuesAbove(own, -Infinity).length >= fewest / 2;
    const tempered = isSeen ? temperedWeights(own, fewest) : undefined;
    if (tempered) addMultiple(total, 1, tempered.weights);
    arrived &&= tempered?.power === 1;
  }
  const least = 1e-3 * maxOf(total);
  const rows = indexRange(0, total.length).filter((i) => total[i] > least);
  if (rows.length === 0) return { fit: [], arrived };
  const kept = selectEntries(total, rows);
  const cloud = { points: selectRows(points, rows), weights: scaled(kept, 1 / sum(kept)) };
  const logCloud = kept.map((weight, k) => Math.log(weight) + logDensities[rows[k]] - logWeights[rows[k]]);
  const start = fit.length > 0 ? fit : [sphere(new Float64Array(points.columns), 1)];
  return { fit: refined(start, { ...cloud, logDensities: logCloud }), arrived };
}

/**
 * Small components around the points that top their neighbours yet lie far from the fit. Weights alone would lose a
 * peak of which only the foot has been seen as soon as another peak's top was found.
 */
export function distantMaxima(
  fit: Component[],
  pilots: PilotStages,
  outputs: number[],
): { parts: Component[]; logps: number[] } {
  const { points } = pilots.population;
  const d = points.columns;
  if (d > SEARCHED.dimensions && fit.length > 0) return { parts: [], logps: [] };
  const isNear = new Uint8Array(points.rows);
  for (const part of fit) {
    const squares = squaredRadii(part, points);
    for (let i = 0; i < squares.length; i++) if (!(squares[i] > 16 + 2 * d)) isNear[i] = 1;
  }
  const tree = new KdTree(points);
  /** The rows that are the highest of their `k` nearest points. */
  function topsAmong(rows: number[], k: number, logps: Float64Array) {
    if (rows.length === 0) return [];
    const { indices, distances } = tree.nearest(selectRows(points, rows), k);
    return rows
      .map((row, q) => ({ row, q, logp: logps[row], width: distances[q * k + 2] / Math.sqrt(d) }))
      .filter(({ q, logp }) => indices.subarray(q * k, (q + 1) * k).every((i) => logps[i] <= logp));
  }
  const modes = outputs.flatMap((output) => {
    const logps = pilots.logps(output);
    const { values, rows } = sortWithRows(scaled(logps, -1));
    const candidates: number[] = [];
    for (let k = 0; k < rows.length && values[k] < Infinity && candidates.length < SEARCHED.points; k++) {
      if (!isNear[rows[k]]) candidates.push(rows[k]);
    }
    // Nearly all fail against their first few neighbours, which are much quicker to find.
    const likely = topsAmong(candidates, 4, logps).map(({ row }) => row);
    return topsAmong(likely, 3 * d + 5, logps).slice(0, Math.ceil(MOST_MAXIMA / outputs.length));
  });
  const chosen = modes.slice(0, MOST_COMPONENTS);
  return {
    parts: chosen.map(({ row, width }) => sphere(rowOf(points, row).slice(), width || 1e-12)),
    logps: chosen.map(({ logp }) => logp),
  };
}
