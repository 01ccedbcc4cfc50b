// Sampling climbs the first peak that it meets, and in many dimensions never sees another. So the maxima of an integrand
// on a finite box, or on the whole space, are also sought by ascents from the pilot's points, and the number that remain is judged from how often
// blind starts find something new (Boender and Rinnooy Kan, 1987).

import { asRow, columnOf, type Matrix, rowOf } from '../../../core/matrix.js';
import { TUNING } from '../../../core/tuning.js';
import type { Work } from '../../../core/work.js';
import { mapEntries } from '../../../distributions/transform.js';
import { axisAligned, factorOf, logVolume, squaredRadii } from '../../../linalg/ellipsoid.js';
import { diagonalOf } from '../../../linalg/moments.js';
import { maxOf } from '../../../linalg/vectors.js';
import { rescaled } from '../../../optimize/frame.js';
import { logMass, Multistart, missedModes } from '../../../optimize/multistart.js';
import { axesOf, bothWays, type Mode, type Surface } from '../../../optimize/surface.js';
import type { Component } from '../../../proposals/components.js';
import type { Ellipsoid } from '../../../wasm/elliptical.js';
import type { Domain } from '../../points/domain.js';
import { insideCube } from '../../points/point-set.js';
import type { IntegrandAccess } from '../../sampler.js';
import { farInCube } from '../far-points.js';
import { deviationsOf, medianOf, type Pilot, quantileOf } from './pilot.js';
import { fromCube } from './pilot-stages.js';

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

/** The median, if the values crowd around it. Those of a bare peak spread over orders of magnitude, and have no offset. */
function offsetOf(raw: Float64Array): number {
  const sizes = raw.map(Math.abs);
  return 2 * quantileOf(sizes, 0.25) > medianOf(sizes) ? medianOf(raw) : 0;
}

/** The coordinates that ascents are made in. */
interface Chart {
  /** Of the pilot, and their density at a point. */
  points: Matrix;
  densityAt(point: Float64Array): number;
  /** The size of the first steps. */
  widths: Float64Array;
  fold(points: Matrix): Matrix;
  valuesAt(points: Matrix): Work<Matrix>;
  /** A mode as a normal law in z = Φ⁻¹(u). */
  inZ(mean: Float64Array, widths: Float64Array): Ellipsoid;
}

/** The cube, mirrored at its faces so that they can hold a maximum. */
function cubeChart({ domain, uniforms }: Pilot, integrand: IntegrandAccess): Chart {
  return {
    points: uniforms,
    densityAt: () => 1,
    widths: new Float64Array(domain.dimension).fill(TUNING.modes.firstInBox.width),
    fold: (points) => insideCube({ ...points, data: points.data.map((u) => Math.abs(u - 2 * Math.round(u / 2))) }),
    valuesAt: (points) => integrand.atNodes(domain.place(points).points, farInCube(points)),
    inZ(mean, measured) {
      const widths = measured.map((width) => Math.min(width, 1 / 4));
      const centre = mean.map((u, j) => Math.max(widths[j] / 2, Math.min(1 - widths[j] / 2, u)));
      const z = mapEntries('normalQuantile', asRow(centre)).data;
      const spreads = widths.map((width, j) => Math.min(1, width * Math.sqrt(2 * Math.PI) * Math.exp(z[j] ** 2 / 2)));
      return axisAligned(z, spreads);
    },
  };
}

/** The whole space in the problem's own coordinates, since its map from the cube bends a peak out of shape. */
function spaceChart(pilot: Pilot, integrand: IntegrandAccess): Chart {
  const { place, locate, dimension } = pilot.domain as Required<Domain>;
  const points = pilot.design.points as Matrix;
  const zAt = (point: Float64Array) => fromCube(...locate(asRow(point))).data;
  return {
    points,
    densityAt: (point) => 1 / (place(...locate(asRow(point))).factors as Float64Array)[0],
    widths: new Float64Array(dimension).map((_, j) => medianOf(deviationsOf(columnOf(points, j)))),
    fold: (points) => points,
    valuesAt: (points) => integrand.atNodes(points, farInCube(locate(points)[0])),
    inZ(mean, widths) {
      const [low, high] = [-1, 1].map((side) => zAt(mean.map((x, j) => x + side * widths[j])));
      return axisAligned(
        zAt(mean),
        high.map((z, j) => (z - low[j]) / 2),
      );
    },
  };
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
  const d = pilot.domain.dimension;
  const chart = (pilot.domain.locate ? spaceChart : cubeChart)(pilot, integrand);
  const raw = columnOf(pilot.raw, output);
  const usual = offsetOf(raw);
  const surface: Surface = {
    dimension: d,
    *logps(points) {
      const sizes = deviationsOf(columnOf(yield* chart.valuesAt(chart.fold(points)), output), usual);
      return sizes.map((size) => (size < Infinity ? Math.log(size) : -Infinity));
    },
  };
  const logps = deviationsOf(raw, usual).map(Math.log);
  const begun = integrand.spent;
  const isSpent = () =>
    integrand.spent - begun > (ascents.modes.length > 0 ? 1 : TUNING.modes.firstInBox.share) * budget;
  const ascents: Multistart = new Multistart(surface, {
    negligibleMass: NEGLIGIBLE_MASS,
    fold: (mode) => ({ ...mode, mean: chart.fold(asRow(mode.mean)).data }),
    isSpent,
    // Only the widths along the axes are measured, since a Hessian would cost d times as much.
    *settle(end) {
      const mode = yield* rescaled(surface, end);
      const around = yield* surface.logps(bothWays(mode.mean, axesOf(mode), () => 1 / 2));
      return maxOf(around) < mode.logp ? mode : undefined;
    },
  });

  const highest = logps.indexOf(maxOf(logps));
  const start = axisAligned(rowOf(chart.points, highest), chart.widths);
  const isSeen = logps[highest] > -Infinity;
  const first = isSeen && (yield* ascents.explore({ ...start, logp: logps[highest] }));
  const pilotPointsInside = (mode: Mode) =>
    logps.length * chart.densityAt(mode.mean) * Math.exp(logVolume(mode) + (d / 2) * Math.log(2 * Math.PI));
  if (!first || pilotPointsInside(first) > 1) return { components: [], areNormal: false, isIncomplete: false };

  ascents.addTrials(first, chart.points, logps.with(highest, -Infinity));
  const remaining = () => missedModes(ascents.heavy.length, ascents.blindStarts);
  const isExhausted = yield* ascents.run(() => !isSpent() && remaining() > 1 / 2);
  const found = ascents.heavy;
  const top = maxOf(found.map(logMass));
  return {
    components: found.map((mode) => ({
      ...chart.inZ(mode.mean, diagonalOf(factorOf(mode))),
      weight: Math.exp(logMass(mode) - top),
      df: Infinity,
    })),
    areNormal: areNormal(ascents.modes, chart.points, logps),
    // The pilot has seen the wide ones, such as those of a background.
    isIncomplete: found.filter((mode) => pilotPointsInside(mode) <= 1).length > 1 && !isExhausted && remaining() > 1,
  };
}
