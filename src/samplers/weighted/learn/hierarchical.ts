// The way to a proposal for a hierarchy, whose mode lies far from its mass and whose dimensions are too many for a dense
// fit. Each stage fits a sparse transport map to a law part of the way from the last proposal to the target, as in the
// annealed cross-entropy method (Geyer, Papaioannou and Straub, 2019).

import { indexRange, selectEntries, selectRows } from '../../../core/matrix.js';
import { TUNING } from '../../../core/tuning.js';
import type { Work } from '../../../core/work.js';
import { axisAligned } from '../../../linalg/ellipsoid.js';
import { maxOf, scaled, sum } from '../../../linalg/vectors.js';
import { logRatios, temperedWeights, typicalRows } from '../../../linalg/weights.js';
import type { Surface } from '../../../optimize/surface.js';
import { type Component, lawOf } from '../../../proposals/components.js';
import type { TransportedMixture } from '../../../proposals/tempering/model.js';
import { transport } from '../../../proposals/transport/map.js';
import { fitSparseTransport } from '../../../proposals/transport/sparse.js';
import type { Random } from '../../../random/random.js';
import { NEARLY_NORMAL } from './tails.js';

/** Plain limits on time, and on the memory of a stage. */
const MOST_STAGES = 40;
const MOST_ENTRIES = 8e6;

/** The standard normal law, and a share for one that is wider along the scales, whose tails a fit would otherwise never meet. */
function alongScales(d: number, scales: number[]): Component[] {
  const { share, width } = TUNING.hierarchies.wide;
  const part = (ratio: number, weight: number) => ({
    ...axisAligned(
      new Float64Array(d),
      indexRange(0, d).map((j) => (scales.includes(j) ? ratio : 1)),
    ),
    df: NEARLY_NORMAL,
    weight,
  });
  return [part(1, 1 - share), part(width, share)];
}

/** No fit if the stages do not arrive or show no scale, unless there is no other way. They take at most `spare.calls`, and grow once they have arrived if those `areFree`. */
export function* fitHierarchy(
  surface: Surface,
  start: Component,
  spare: { calls: number; areFree: boolean },
  random: Random,
): Work<{ fit?: TransportedMixture; points: number }> {
  const d = surface.dimension;
  const usual = Math.max(TUNING.hierarchies.fewestPoints, TUNING.hierarchies.pointsEach * d);
  // Under a tight cap, small stages get further than a few large ones.
  const least = Math.min(usual, Math.max(usual / 4, spare.calls / MOST_STAGES));
  let fit: TransportedMixture = { steps: [], components: [start] };
  let [spent, arrivals, hasScale] = [0, 0, false];
  for (let stage = 0; stage < MOST_STAGES + arrivals && arrivals < TUNING.hierarchies.arrivals; stage++) {
    const share = (spare.calls - spent) / (TUNING.hierarchies.arrivals - arrivals);
    const size = Math.floor(spare.areFree && arrivals > 0 ? Math.max(least, Math.min(share, MOST_ENTRIES / d)) : least);
    if (spent + size > spare.calls) break;
    spent += size;
    const base = lawOf(fit.components);
    const normals = base.draw(random, size);
    const { points, logs } = transport(fit.steps.toReversed(), normals, false);
    const logProposals = base.logDensities(normals).map((log, i) => log + logs[i]);
    const logWeights = logRatios(yield* surface.logps(points), logProposals);
    if (!(maxOf(logWeights) > -Infinity)) break;
    const { weights, power } = temperedWeights(logWeights, TUNING.hierarchies.keptShare * size);
    const count = Math.min(size, 2 * usual);
    const rows = typicalRows(weights, count);
    const kept = selectEntries(weights, rows).map((weight) => Math.max(weight, 1 / count));
    const next = yield* fitSparseTransport({ points: selectRows(points, rows), weights: scaled(kept, 1 / sum(kept)) });
    if (!next) break;
    fit = { steps: next.steps, components: alongScales(d, next.scales) };
    hasScale = next.scales.length > 0;
    if (power > TUNING.hierarchies.arrivedPower) arrivals++;
  }
  return { fit: (arrivals > 0 && hasScale) || (spare.areFree && spent > 0) ? fit : undefined, points: spent };
}
