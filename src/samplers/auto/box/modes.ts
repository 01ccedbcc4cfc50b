// Sampling climbs the first peak that it meets, and in many dimensions never sees another. So the maxima of an integrand
// on a finite box are also sought by ascents from the pilot's points, and the number that remain is judged from how often
// blind starts find something new (Boender and Rinnooy Kan, 1987).

import { asRow, columnOf, type Matrix, rowOf } from '../../../core/matrix.js';
import { TUNING } from '../../../core/tuning.js';
import type { Work } from '../../../core/work.js';
import { mapEntries } from '../../../distributions/transform.js';
import { axisAligned, factorOf, logVolume, squaredRadii } from '../../../linalg/ellipsoid.js';
import { diagonalOf } from '../../../linalg/moments.js';
import { maxOf } from '../../../linalg/vectors.js';
import { rescaled } from '../../../optimize/frame.js';
import { logMass, Multistart } from '../../../optimize/multistart.js';
import { axesOf, bothWays, type Mode, type Surface } from '../../../optimize/surface.js';
import type { Component } from '../../../proposals/components.js';
import type { Domain } from '../../points/domain.js';
import { insideCube } from '../../points/point-set.js';
import type { IntegrandAccess } from '../../sampler.js';
import { farInCube } from '../far-points.js';
import { deviationsOf, medianOf, type Pilot, quantileOf } from './pilot.js';

/** A mode with less than e^−10 of the largest one's mass does not count. */
const NEGLIGIBLE_MASS = -10;

export interface BoxModes {
  /** Normal laws in the coordinates z = Φ⁻¹(u), weighted by mass. */
  components: Component[];
  /** They predict the pilot's values. */
  areNormal: boolean;
  /** At least one more mode is to be expected. */
  isIncomplete: boolean;
}

/** The posterior mean of the number of modes that `starts` independent ascents have missed. */
const missed = (found: number, starts: number) =>
  starts > found + 2 ? (found * (found + 1)) / (starts - found - 2) : Infinity;

/** The median, if the values crowd around it. Those of a bare peak spread over orders of magnitude, and have no offset. */
function offsetOf(raw: Float64Array): number {
  const sizes = raw.map(Math.abs);
  return 2 * quantileOf(sizes, 0.25) > medianOf(sizes) ? medianOf(raw) : 0;
}

/** The log of an output's distance from its usual value. Outside the cube it is mirrored, so a face can hold a maximum. */
function surfaceOn(domain: Domain, integrand: IntegrandAccess, output: number, usual: number): Surface {
  return {
    dimension: domain.dimension,
    *logps(points) {
      const uniforms = folded(points);
      const raw = yield* integrand.atNodes(domain.place(uniforms).points, farInCube(uniforms));
      return deviationsOf(columnOf(raw, output), usual).map((size) => (size < Infinity ? Math.log(size) : -Infinity));
    },
  };
}

const folded = (points: Matrix): Matrix =>
  insideCube({ ...points, data: points.data.map((u) => Math.abs(u - 2 * Math.round(u / 2))) });

const inside = (mode: Mode): Mode => ({ ...mode, mean: folded(asRow(mode.mean)).data });

function componentOf(mode: Mode, weight: number): Component {
  const widths = diagonalOf(factorOf(mode)).map((width) => Math.min(width, 1 / 4));
  const centre = mode.mean.map((u, j) => Math.max(widths[j] / 2, Math.min(1 - widths[j] / 2, u)));
  const z = mapEntries('normalQuantile', asRow(centre)).data;
  const spreads = widths.map((width, j) => Math.min(1, width * Math.sqrt(2 * Math.PI) * Math.exp(z[j] ** 2 / 2)));
  return { ...axisAligned(z, spreads), weight, df: Infinity };
}

function areNormal(modes: Mode[], points: Matrix, logps: Float64Array): boolean {
  const squares = modes.map((mode) => squaredRadii(mode, points));
  let votes = 0;
  for (let i = 0; i < logps.length; i++) {
    if (logps[i] === -Infinity) continue;
    let ratio = -Infinity;
    for (let m = 0; m < modes.length; m++) ratio = Math.max(ratio, (2 * (modes[m].logp - logps[i])) / squares[m][i]);
    votes += Math.abs(ratio - 1) < TUNING.modes.normalWithin ? 1 : -1;
  }
  return votes > 0;
}

/** Spends about `budget` evaluations at most. It finds nothing if the peak is rough, or wide enough for the pilot to see. */
export function* findBoxModes(
  pilot: Pilot,
  integrand: IntegrandAccess,
  output: number,
  budget: number,
): Work<BoxModes> {
  const { domain } = pilot;
  const d = domain.dimension;
  const raw = columnOf(pilot.raw, output);
  const usual = offsetOf(raw);
  const surface = surfaceOn(domain, integrand, output, usual);
  const logps = deviationsOf(raw, usual).map(Math.log);
  const begun = integrand.spent;
  const isSpent = () =>
    integrand.spent - begun > (ascents.modes.length > 0 ? 1 : TUNING.modes.firstInBox.share) * budget;
  const ascents: Multistart = new Multistart(surface, {
    negligibleMass: NEGLIGIBLE_MASS,
    fold: inside,
    isSpent,
    // Only the widths along the axes are measured, since a Hessian would cost d times as much.
    *settle(end) {
      const mode = yield* rescaled(surface, end);
      const around = yield* surface.logps(bothWays(mode.mean, axesOf(mode), () => 1 / 2));
      return maxOf(around) < mode.logp ? mode : undefined;
    },
  });

  const highest = logps.indexOf(maxOf(logps));
  const start = axisAligned(rowOf(pilot.uniforms, highest), new Float64Array(d).fill(TUNING.modes.firstInBox.width));
  const isSeen = logps[highest] > -Infinity;
  const first = isSeen && (yield* ascents.explore({ ...start, logp: logps[highest] }));
  const pilotPointsInside = (mode: Mode) => logps.length * Math.exp(logVolume(mode) + (d / 2) * Math.log(2 * Math.PI));
  if (!first || pilotPointsInside(first) > 1) return { components: [], areNormal: false, isIncomplete: false };

  ascents.addTrials(first, pilot.uniforms, logps.with(highest, -Infinity));
  const remaining = () => missed(ascents.heavy.length, ascents.blindStarts);
  const isExhausted = yield* ascents.run(() => !isSpent() && remaining() > 1 / 2);
  const found = ascents.heavy;
  const top = maxOf(found.map(logMass));
  return {
    components: found.map((mode) => componentOf(mode, Math.exp(logMass(mode) - top))),
    areNormal: areNormal(ascents.modes, pilot.uniforms, logps),
    isIncomplete: found.length > 1 && !isExhausted && remaining() > 1,
  };
}
