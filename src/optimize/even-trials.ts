// Trial points spread evenly over a target's support. Those around a mode cannot stand in for them: the map to the whole
// space sends most of them to the faces and bends every peak, and walls that nobody declared leave most of them outside.

import type { Interval } from '../core/law.js';
import { asRow, fromRows, rowOf } from '../core/matrix.js';
import type { Work } from '../core/work.js';
import type { Unconstrained } from '../distributions/unconstrained.js';
import { factorOf } from '../linalg/ellipsoid.js';
import { maxOf, norm, plus } from '../linalg/vectors.js';
import type { Random } from '../random/random.js';
import { type EvenTrials, FURTHEST } from './multistart.js';
import type { Mode, Surface } from './surface.js';

/** The target's own coordinates: its declared support, and the maps between them and those of the search. */
export interface Chart extends Omit<Unconstrained, 'law'> {
  support: Interval[];
}

/** An open axis is sampled over up to this many times the mode's greatest distance from a face, in its deviations. */
const MOST_STRETCH = 8;
/** In deviations: this much is added to that distance, so that the points get beyond a mode that lies at a face. */
const LEAST_REACH = 8;
/** These place a wall to within 3% of its distance. */
const BISECTIONS = 8;

const deviationsOf = (mode: Mode) => mode.mean.map((_, j) => norm(rowOf(factorOf(mode), j)));

/** The mode in the target's own coordinates, to first order. */
function inOwnCoordinates({ constrain }: Chart, mode: Mode): Mode {
  const steps = deviationsOf(mode);
  const { points, logJacobians } = constrain(fromRows([0, -0.5, 0.5].map((side) => plus(mode.mean, steps, side))));
  const rises = plus(rowOf(points, 2), rowOf(points, 1), -1);
  const d = steps.length;
  // Each row takes its axis's slope. An axis that the map reverses also turns its column, to keep the diagonal positive.
  const factor = factorOf(mode).data.map((entry, k) => {
    const row = Math.floor(k / d);
    return entry * (rises[row] / steps[row]) * Math.sign(rises[k % d]);
  });
  return { mean: rowOf(points, 0), factor, logp: mode.logp - logJacobians[0] };
}

/** The support, with each open side ended where the density does along that axis through the mode. */
function* withWalls(surface: Surface, { support, release }: Chart, mode: Mode): Work<Interval[]> {
  const deviations = deviationsOf(mode);
  const box = support.map((ends): Interval => [...ends]);
  for (const [j, ends] of box.entries()) {
    for (const side of [0, 1].filter((side) => !Number.isFinite(ends[side]))) {
      let [inside, outside] = [1, FURTHEST];
      for (let step = 0; step <= BISECTIONS; step++) {
        const reach = step === 0 ? outside : Math.sqrt(inside * outside);
        const end = mode.mean[j] + (2 * side - 1) * reach * deviations[j];
        const [logp] = yield* surface.logps(asRow(release(mode.mean.with(j, end))));
        if (logp === -Infinity) [outside, ends[side]] = [reach, end];
        else if (step === 0) break;
        else inside = reach;
      }
    }
  }
  return box;
}

/** Undefined if the support has no face. `mayHaveWalls` if the density is known to vanish somewhere. */
export function* evenTrials(
  surface: Surface,
  chart: Chart,
  mode: Mode,
  mayHaveWalls: boolean,
  count: number,
  random: Random,
): Work<EvenTrials | undefined> {
  const own = inOwnCoordinates(chart, mode);
  const box = mayHaveWalls ? yield* withWalls(surface, chart, own) : chart.support;
  const deviations = deviationsOf(own);
  const toFaces = box.flatMap((ends, j) =>
    ends.filter(Number.isFinite).map((end) => Math.abs(end - own.mean[j]) / deviations[j]),
  );
  if (toFaces.length === 0) return undefined;
  const rows = Array.from(random.uniforms(count), (choice) => {
    // Cubing keeps most of them at the mode's own scale.
    const reach = (maxOf(toFaces) + LEAST_REACH) * MOST_STRETCH ** (choice ** 3);
    return random.uniforms(box.length).map((share, j) => {
      const [low, high] = box[j];
      const span = Number.isFinite(high - low) ? high - low : reach * deviations[j];
      if (low > -Infinity) return low + share * span;
      return high < Infinity ? high - share * span : own.mean[j] + (share - 0.5) * span;
    });
  });
  const starts = fromRows(rows.map(chart.release));
  const { points, logJacobians } = chart.constrain(starts);
  const logps = yield* surface.logps(starts);
  const of = (found: Mode) => inOwnCoordinates(chart, found);
  return { starts, logps, own: { points, logps: plus(logps, logJacobians, -1), of } };
}
