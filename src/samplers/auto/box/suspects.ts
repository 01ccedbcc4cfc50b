// What a pilot's own points show about each output of an integrand: steep faces, corners that may be poles, and peaks.

import { columnOf, firstWhere, indexRange, type Matrix, rowOf } from '../../../core/matrix.js';
import { TUNING } from '../../../core/tuning.js';
import type { Work } from '../../../core/work.js';
import { dot, maxAbs, maxOf, scaled, sum, unitScale } from '../../../linalg/vectors.js';
import { largest } from '../../../uncertainty/pareto.js';
import { sortWithRows } from '../../../wasm/sort.js';
import { correctionsOf, deviationsOf, medianOf, onceAPilot, type Pilot, quantileOf } from './pilot.js';

/** Faces of the cube are numbered 2j for the low end of coordinate j, and 2j + 1 for the high end. */
export interface Suspects {
  /** Faces at which an output is singular. */
  steep: number[];
  /** Faces and corners towards which the values were only seen to rise, as a bounded integrand's may in a small pilot. */
  rising: number[][];
  /** Outputs whose variation lies in a small part of the cube. */
  peaked: number[];
}

/** Counts of the points nearest to a face. */
const NEAREST = 4;
const INNER_RING = 8;
const OUTER_RING = 128;

export const isInInnerRing = ({ uniforms }: Pick<Pilot, 'uniforms'>, row: number): boolean =>
  rowOf(uniforms, row).some((u) => uniforms.rows * Math.min(u, 1 - u) < INNER_RING);

/** Zeros do not count. They show no way towards the rest, so a map could only lose a region that the pilot missed. */
export function isConcentrated(deviations: Float64Array): boolean {
  const sizes = scaled(deviations, unitScale(maxAbs(deviations)));
  let hits = 0;
  for (let i = 0; i < sizes.length; i++) if (deviations[i] > 0) hits++;
  return hits * dot(sizes, sizes) > TUNING.suspects.concentration * sum(sizes) ** 2;
}

/** The sizes of the values. A constant that outweighs every deviation would hide their rise, so it is cut to a typical one. */
function withoutOffset(values: Float64Array, deviations: Float64Array): Float64Array {
  if (Math.abs(medianOf(values)) < 2 * maxAbs(deviations)) return values.map(Math.abs);
  const typical = medianOf(deviations);
  return deviations.map((deviation) => deviation + typical);
}

/** For each face, the rows within count/n of it, nearest first. In a net there are exactly `count`, for a multiple of 8. */
function rowsNear(uniforms: Matrix, count: number): number[][] {
  return indexRange(0, uniforms.columns).flatMap((j) => {
    const { values, rows } = sortWithRows(columnOf(uniforms, j));
    const [low, high] = [count / rows.length, 1 - count / rows.length].map((u) =>
      firstWhere(rows.length, (k) => values[k] > u),
    );
    return [Array.from(rows.subarray(0, low)), Array.from(rows.subarray(high)).reverse()];
  });
}

/** The second smallest size at the rows nearest a face: one stray point cannot move it. */
function typicalAt(sizes: Float64Array, rows: number[]): number {
  return quantileOf(
    Float64Array.from(rows.slice(0, NEAREST), (row) => sizes[row]),
    1 / NEAREST,
  );
}

/** Whether the sizes at the inner ring of a face exceed those at the outer one by a factor that chance does not explain. */
function risesTowards(sizes: Float64Array, rows: number[], faces: number): boolean {
  const logs = rows.map((row) => Math.log(sizes[row])).filter(Number.isFinite);
  const meanOf = (ring: number[]) => sum(ring) / ring.length;
  const [inner, outer] = [meanOf(logs.slice(0, INNER_RING)), logs.slice(INNER_RING)];
  const mean = meanOf(outer);
  const noise = Math.sqrt(meanOf(outer.map((log) => (log - mean) ** 2)) / INNER_RING);
  // A smooth rise levels off near the face.
  return (
    inner - mean > Math.max(0.5, (2.6 + 0.4 * Math.log(faces)) * noise) &&
    inner - meanOf(outer.slice(0, 2 * INNER_RING)) > 0.3
  );
}

/**
 * The faces that meet where the deviations grow without bound, as those of 1/r do at a corner. Such a pole leaves most
 * points near each face alone, so no one face shows it.
 */
function singularCorner(deviations: Float64Array, { data, rows, columns }: Matrix): number[] {
  const top = largest(deviations, 32);
  const highest = Array.from(deviations.keys()).filter((i) => deviations[i] >= top[24]);
  const faces: number[] = [];
  let [axes, held] = [0, rows];
  for (let j = 0; j < columns; j++) {
    const places = highest.map((i) => data[i * columns + j]);
    const sides = new Set(places.map((u) => 2 * j + Number(u > 0.5)));
    const share = sides.size * maxOf(places.map((u) => Math.min(u, 1 - u)));
    if (share > 0.45) continue;
    faces.push(...sides);
    [axes, held] = [axes + 1, held * share];
  }
  // The gaps between the 2nd, 8th and 32nd largest narrow towards a bound.
  return axes > 1 && held < (TUNING.suspects.corner * faces.length) / axes && top[30] - top[24] > top[24] - top[0]
    ? faces
    : [];
}

/** In a warped cube a face counts only if the values still rise towards it. */
export const suspectsOf = onceAPilot(function* (pilot): Work<Suspects> {
  const { design, uniforms, columns, domain } = pilot;
  const { law, n } = design;
  const { resolved, singular } = TUNING.suspects;
  const families = law?.standardForm?.families;
  const isBounded = !families?.includes('hermite');
  const outputs = columns
    .map((column, output) => {
      const deviations = deviationsOf(column, pilot.medians[output]);
      const most = maxAbs(deviations);
      const atFace = most > 0 && deviations.some((deviation, row) => deviation === most && isInInnerRing(pilot, row));
      const corner = isBounded && most > 0 && !domain.warpedFaces ? singularCorner(deviations, uniforms) : [];
      return { output, column, deviations, atFace, corner, isPeaked: isConcentrated(deviations) };
    })
    .filter(({ atFace, corner, isPeaked }) => atFace || isPeaked || corner.length > 0);
  const corrections = outputs.length > 0 ? yield* correctionsOf(pilot) : [];
  const near = corrections.length > 0 ? rowsNear(uniforms, Math.min(OUTER_RING, n / 4)) : [];
  const found: Suspects = { steep: [], rising: [], peaked: [] };
  for (const { output, column, deviations, corner, isPeaked } of outputs) {
    const { values: left, unexplained } = corrections[output] ?? { unexplained: 1 };
    if (isPeaked && unexplained > resolved.peak) found.peaked.push(output);
    // Hermite polynomials follow moderate growth in the tails better than a warp would. A pilot of under 1,024 points
    // leaves more of a tail that the whole sample will resolve.
    if (!left || unexplained < (isBounded ? resolved.face : resolved.tail * (1024 / n) ** 3)) continue;
    if (corner.length > 0 && unexplained > resolved.corner) found.rising.push(corner);
    const sizes = isBounded && !design.factors ? withoutOffset(column, deviations) : column.map(Math.abs);
    const residuals = deviationsOf(left);
    const usual = quantileOf(residuals, 0.75);
    near.forEach((rows, face) => {
      const nearest = rows.slice(0, INNER_RING).map((row) => sizes[row]);
      const residual = typicalAt(residuals, rows);
      // A fit also swings at a face where the integrand is flat.
      const strays = residual > singular * usual && Math.max(...nearest) - Math.min(...nearest) > residual;
      // Under a warp a bounded integrand falls to zero at the face, so only one that still rises needs another.
      const rises =
        !domain.warpedFaces?.includes(face) || Math.min(...nearest.slice(0, 2)) > 1.1 * Math.max(...nearest.slice(-3));
      if (strays && isBounded && rises) found.steep.push(face);
      else if (!risesTowards(sizes, rows, near.length)) return;
      // A normal tail or a Jacobian grows without bound by itself, so a nearer look could not clear the face.
      else if (isBounded && !design.factors) found.rising.push([face]);
      else found.steep.push(face);
    });
  }
  return found;
});
