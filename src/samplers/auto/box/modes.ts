// Sampling climbs the first peak that it meets, and in many dimensions never sees another. So the maxima of an integrand
// on a finite box are also sought by ascents from the pilot's points, and the number that remain is judged from how often
// independent starts find something new (Boender and Rinnooy Kan, 1987).
import { asRow, columnOf, indexRange, type Matrix, rowOf } from '../../../core/matrix.js';
import type { Work } from '../../../core/work.js';
import { mapEntries } from '../../../distributions/transform.js';
import { axisAligned, factorOf, logVolume, squaredRadii } from '../../../linalg/ellipsoid.js';
import { diagonalOf } from '../../../linalg/moments.js';
import { maxOf } from '../../../linalg/vectors.js';
import { ascend } from '../../../optimize/ascent.js';
import { rescaled } from '../../../optimize/frame.js';
import { distanceTo, hasValley, logMass, nearestTo } from '../../../optimize/modes.js';
import { axesOf, bothWays, type Mode, type Surface } from '../../../optimize/surface.js';
import type { Component } from '../../../proposals/components.js';
import type { Domain } from '../../points/domain.js';
import { insideCube } from '../../points/point-set.js';
import type { IntegrandAccess } from '../../sampler.js';
import { farInCube } from '../far-points.js';
import { deviationsOf, medianOf, type Pilot, quantileOf } from './pilot.js';

/** The first ascent takes its steps in this share of the box, and may spend this share of what the search may. */
const FIRST = { width: 1 / 8, share: 1 / 3 };
/** A mode with less than e^−10 of the largest one's mass does not count. */
const NEGLIGIBLE_MASS = -10;
/** A point is explained by a normal peak unless its log is above the prediction by this share of the predicted fall. */
const SURPRISE = 0.02;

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

/** For each row, the share of the predicted fall by which it lies above the normal peak that predicts it best. */
function surprisesAt(points: Matrix, logps: Float64Array, rows: number[], modes: Mode[]): Float64Array {
  const radii = modes.map((mode) => squaredRadii(mode, points));
  return Float64Array.from(rows, (row) =>
    Math.min(...modes.map(({ logp }, m) => 1 - (2 * (logp - logps[row])) / radii[m][row])),
  );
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
  const modes: Mode[] = [];

  /** Adds the mode that the ascent ends at, if it is new. False if it ran out of evaluations or ended at no maximum. */
  function* ascendFrom(row: number, limit: number): Work<boolean> {
    const { factor } = modes[0] ?? axisAligned(new Float64Array(d), new Float64Array(d).fill(FIRST.width));
    const isSpent = () => integrand.spent - begun > limit;
    const isKnown = (point: Mode) => isSpent() || modes.some((mode) => distanceTo(mode, inside(point)) < 1);
    const reached = yield* ascend(surface, { mean: rowOf(pilot.uniforms, row), factor, logp: logps[row] }, isKnown);
    if (!reached) return !isSpent();
    const end = inside(reached);
    if (modes.length > 0 && !(yield* hasValley(surface, nearestTo(end, modes), end))) return true;
    const mode = yield* rescaled(surface, end);
    const isMaximum = maxOf(yield* surface.logps(bothWays(mode.mean, axesOf(mode), () => 1 / 2))) < mode.logp;
    if (isMaximum) modes.push(mode);
    return isMaximum;
  }

  const highest = logps.indexOf(maxOf(logps));
  let rows = indexRange(0, logps.length).filter((row) => logps[row] > -Infinity && row !== highest);
  const isFound = rows.length > 0 && (yield* ascendFrom(highest, FIRST.share * budget));
  const pilotPointsInside = () => logps.length * Math.exp(logVolume(modes[0]) + (d / 2) * Math.log(2 * Math.PI));
  if (!isFound || pilotPointsInside() > 1) return { components: [], areNormal: false, isIncomplete: false };

  const heavy = () => modes.filter((mode) => logMass(mode) > maxOf(modes.map(logMass)) + NEGLIGIBLE_MASS);
  let starts = 0;
  for (
    let turn = 0;
    rows.length > 0 && integrand.spent - begun < budget && missed(heavy().length, starts) > 1 / 2;
    turn++
  ) {
    // Every other start is chosen, and so is no evidence of what remains.
    const surprises = surprisesAt(pilot.uniforms, logps, turn % 2 === 0 ? rows : [], modes);
    const chosen = maxOf(surprises) > SURPRISE ? rows[surprises.indexOf(maxOf(surprises))] : undefined;
    const row = chosen ?? rows[0];
    rows = rows.filter((other) => other !== row);
    if ((yield* ascendFrom(row, budget)) && chosen === undefined) starts++;
  }
  const found = heavy();
  const top = maxOf(found.map(logMass));
  return {
    components: found.map((mode) => componentOf(mode, Math.exp(logMass(mode) - top))),
    areNormal: medianOf(surprisesAt(pilot.uniforms, logps, rows, modes).map(Math.abs)) < SURPRISE,
    isIncomplete: found.length > 1 && missed(found.length, starts) > 1,
  };
}
