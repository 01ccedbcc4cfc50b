// The one test for a pole on the boundary of the cube: approach it, and see whether the steps between the values shrink.
// A pilot's variance cannot show a pole, and residuals would seldom show what an interpolant misses there.
import { columnOf, fromRows, indexRange, type Matrix, rowOf, rowRange, stackRows } from '../../../../core/matrix.js';
import { TUNING } from '../../../../core/tuning.js';
import type { Work } from '../../../../core/work.js';
import { marginalsOf } from '../../../../distributions/transform.js';
import { maxOf } from '../../../../linalg/vectors.js';
import { type Domain, weightedValues } from '../../../points/domain.js';
import type { IntegrandAccess } from '../../../sampler.js';
import { farInCube } from '../../far-points.js';
import type { Context } from '../candidate.js';
import { deviationsOf, onceAPilot, type Pilot, spreadsOf } from '../pilot.js';
import { suspectsOf } from '../suspects.js';

/** Distances from a face. From one to the next, a smooth function's steps shrink by 32, and those of a logarithm not at all. */
const APPROACH = [2 ** -6, 2 ** -11, 2 ** -16];
/** Noise often passes for a pole on the approach, but keeps one direction all the way here once in 360. */
const CLOSER = [2 ** -21, 2 ** -26, 2 ** -31];
/** A pole beside a point is laid to this many of its nearest faces. A plain limit, since each warp costs evenness. */
const MOST_FACES = 3;

/** The integrand times its factors, at chosen points of a domain's cube. Values may be non-finite. */
export function* valuesAt(uniforms: Matrix, domain: Domain, integrand: IntegrandAccess): Work<Matrix> {
  const { points, factors } = domain.place(uniforms);
  // After a change of variables, a place in the cube no longer tells how far out a point is.
  return weightedValues(yield* integrand.atNodes(points, factors ? undefined : farInCube(uniforms)), factors);
}

/** Whether the steps keep their direction and at least half their size. The first may still be that of the smooth part. */
export function keepsGrowing(values: Float64Array, size: number): boolean {
  const steps = values.subarray(1).map((value, k) => value - values[k]);
  // A formula may round to NaN or an infinity close to its pole. The steps before that decide.
  const finite = steps.filter(Number.isFinite);
  if (finite.length < 2 || Math.abs(finite[1]) <= Math.sqrt(Number.EPSILON) * size) return false;
  const isLong = values.length > APPROACH.length;
  return finite.slice(1).every((step, k) => {
    const ratio = step / finite[k];
    return isLong ? ratio > (k > 0 ? 1 / 2 : 0) : Math.abs(ratio) > 1 / 2;
  });
}

/** Of the `places`, each a face or the faces of a corner, those at which an output grows without bound on the way from `start`. */
function* approach(
  places: number[][],
  start: Float64Array,
  pilot: Pilot,
  integrand: IntegrandAccess,
): Work<number[][]> {
  let paths = places.map((faces) => ({ faces, blocks: [] as Matrix[] }));
  for (const gaps of [APPROACH, CLOSER]) {
    if (paths.length === 0) break;
    const pointAt = (faces: number[], gap: number) =>
      start.map((u, j) => (faces.includes(2 * j) ? gap : faces.includes(2 * j + 1) ? 1 - gap : u));
    const points = fromRows(paths.flatMap(({ faces }) => gaps.map((gap) => pointAt(faces, gap))));
    const values = yield* valuesAt(points, pilot.domain, integrand);
    paths = paths.filter(({ blocks }, p) => {
      blocks.push(rowRange(values, p * gaps.length, (p + 1) * gaps.length));
      return pilot.sizes.some((size, j) => keepsGrowing(columnOf(stackRows(blocks), j), size));
    });
  }
  return paths.map(({ faces }) => faces);
}

/** On any other axis an interpolant follows the law's own variable, in which a pole of the cube may be a polynomial. */
export const isUniformAt = (domain: Domain, face: number): boolean =>
  marginalsOf(domain.law.fromUniform ?? domain)[face >> 1].family === 'legendre';

/** The pilot's point that lies the most standard deviations from an output's median. If there is a pole, it is near. */
export function mostOutlying({ uniforms, values, columns, medians }: Pilot): Float64Array {
  const distances = new Float64Array(values.rows);
  spreadsOf(values).forEach((spread, j) => {
    const deviations = deviationsOf(columns[j], medians[j]);
    for (let i = 0; i < distances.length; i++) distances[i] = Math.max(distances[i], deviations[i] / spread || 0);
  });
  return rowOf(uniforms, distances.indexOf(maxOf(distances)));
}

/** Faces at which the pilot's own points suspected a pole, and an approach found one. */
export const suspectedPolesOf = onceAPilot(function* (pilot, { integrand }: Context) {
  const start = mostOutlying(pilot);
  const isOnStartsSide = (face: number) => (face & 1) === Number(start[face >> 1] > 1 / 2);
  const { rising } = yield* suspectsOf(pilot);
  // Suspects at both ends of an axis are several corners, for which the most outlying one answers.
  const places = rising.map((faces) => faces.filter((face) => !faces.includes(face ^ 1) || isOnStartsSide(face)));
  const distinct = [...new Map(places.map((faces) => [String(faces), faces])).values()];
  const poles = (yield* approach(distinct, start, pilot, integrand)).map(String);
  return rising.filter((_, k) => poles.includes(String(places[k]))).flat();
});

/**
 * Faces with a pole that the pilot may not have shown, which no interpolant should be trusted to follow. The corner beside the
 * most outlying point is approached, and every face if the budget allows.
 */
export const hiddenPolesOf = onceAPilot(function* (pilot, { integrand, budget }: Context) {
  const { domain } = pilot;
  const start = mostOutlying(pilot);
  const tested = (yield* suspectsOf(pilot)).rising.map(String);
  const faces = indexRange(0, 2 * domain.dimension).filter((face) => isUniformAt(domain, face));
  const gapTo = (face: number) => Math.abs((face & 1) - start[face >> 1]);
  const beside = faces.filter((face) => gapTo(face) < 1 / 4);
  const nearest = beside.toSorted((a, b) => gapTo(a) - gapTo(b)).slice(0, MOST_FACES);
  const affordsAll = APPROACH.length * faces.length <= TUNING.suspects.approachShare * budget.total;
  const places = [
    ...(affordsAll ? faces : nearest.slice(0, 1)).map((face) => [face]),
    ...(beside.length > 1 ? [beside] : []),
  ];
  const untested = places.filter((place) => !tested.includes(String(place)));
  const poles = yield* approach(untested, start, pilot, integrand);
  const alone = poles.filter((place) => place.length === 1).flat();
  return alone.length > 0 || poles.length === 0 ? alone : nearest;
});
