// What a pilot shows about each output of an integrand.

import { columnOf, type Matrix, selectColumns } from '../../../core/matrix.js';
import type { Work } from '../../../core/work.js';
import { dot, maxAbs, maxOf, scaled, sum, unitScale } from '../../../linalg/vectors.js';
import { correctColumns } from '../../../surrogates/polynomial/correct.js';
import { largest } from '../../../uncertainty/pareto.js';
import { deviationsOf, drawsOf, medianOf, type Pilot, quantileOf } from './pilot.js';

export interface Findings {
  /** Faces of the cube at which an output is singular: 2j for the low end of coordinate j, 2j + 1 for the high end. */
  faces: number[];
  /** The values were only seen to rise there, as a bounded integrand's may in a small pilot. */
  unconfirmed?: boolean;
  /** Outputs whose variation lies in a small part of the cube. */
  peaked: number[];
}

/** An output is peaked if its variation is worth less than one point in this many. */
const CONCENTRATION = 10;
/** Shares of the variance left by polynomials, below which they need no help with a peak, a corner or a face. */
const PEAK_RESOLVED = 1e-3;
const CORNER_RESOLVED = 1e-2;
const FACE_RESOLVED = 1e-11;
/** For a pilot of 1,024 points. A smaller one leaves more of a tail that the whole sample will resolve. */
const TAIL_RESOLVED = 5e-7;
/** Counts of the points nearest to a face. */
const NEAREST = 4;
const INNER_RING = 8;
const OUTER_RING = 128;
/** At a singular face the nearest residuals are this many times the upper quartile of all. */
const SINGULAR = 6;
/** The box at a singular corner that holds the eight highest points holds fewer than this; twice as many for several. */
const CORNER = 14;
/** Nearer to a pole, one of the three largest deviations grows by at least this factor. */
const POLE_GROWTH = 1.5;

/** Zeros do not count. They show no way towards the rest, so a map could only lose a region that the pilot missed. */
export function isConcentrated(deviations: Float64Array): boolean {
  const sizes = scaled(deviations, unitScale(maxAbs(deviations)));
  let hits = 0;
  for (let i = 0; i < sizes.length; i++) if (deviations[i] > 0) hits++;
  return hits * dot(sizes, sizes) > CONCENTRATION * sum(sizes) ** 2;
}

/** The sizes of the values. A constant that outweighs every deviation would hide their rise, so it is cut to a typical one. */
function withoutOffset(values: Float64Array, deviations: Float64Array): Float64Array {
  if (Math.abs(medianOf(values)) < 2 * maxAbs(deviations)) return values.map(Math.abs);
  const typical = medianOf(deviations);
  return deviations.map((deviation) => deviation + typical);
}

/** For each face, the rows within count/n of it. In a net there are exactly `count`, for a multiple of 8. */
function rowsNear({ data, rows, columns }: Matrix, count: number): number[][] {
  const faces = Array.from({ length: 2 * columns }, (): number[] => []);
  const gap = (k: number) => Math.min(data[k], 1 - data[k]);
  for (let k = 0; k < data.length; k++) {
    if (gap(k) * rows < count) faces[2 * (k % columns) + Number(data[k] > 0.5)].push(Math.floor(k / columns));
  }
  return faces.map((own, face) => own.sort((a, b) => gap(a * columns + (face >> 1)) - gap(b * columns + (face >> 1))));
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
  return axes > 1 && held < (CORNER * faces.length) / axes && top[30] - top[24] > top[24] - top[0] ? faces : [];
}

/** `powers` are those of the warp already in place; a face is warped again only if the values still rise towards it. */
export function* diagnose(pilot: Pilot, powers: number[]): Work<Findings> {
  const { design, uniforms, values } = pilot;
  const { law, n } = design;
  const families = law?.standardForm?.families;
  const near = families ? rowsNear(uniforms, Math.min(OUTER_RING, n / 4)) : [];
  const isBounded = !families?.includes('hermite');
  const suspects = Array.from({ length: values.columns }, (_, output) => {
    const column = columnOf(values, output);
    const deviations = deviationsOf(column);
    const most = maxAbs(deviations);
    const sizes = isBounded && !design.factors ? withoutOffset(column, deviations) : column.map(Math.abs);
    const atFace = most > 0 && near.some((rows) => rows.slice(0, INNER_RING).some((row) => deviations[row] === most));
    const corner =
      isBounded && most > 0 && powers.every((power) => power === 1) ? singularCorner(deviations, uniforms) : [];
    return { output, sizes, atFace, corner, peaked: isConcentrated(deviations) };
  }).filter(({ atFace, corner, peaked }) => atFace || peaked || corner.length > 0);
  if (suspects.length === 0) return { faces: [], peaked: [] };

  const faces = new Set<number>();
  // With factors, what the integrand returns nearer to a face says nothing.
  let unconfirmed = isBounded && !design.factors;
  const outputs = suspects.map(({ output }) => output);
  yield* correctColumns(drawsOf(pilot), selectColumns(values, outputs), ({ values: left, unexplained }, k) => {
    const suspect = suspects[k];
    suspect.peaked &&= unexplained > PEAK_RESOLVED;
    if (unexplained > CORNER_RESOLVED) for (const face of suspect.corner) faces.add(face);
    // Hermite polynomials follow moderate growth in the tails better than a warp would.
    if (unexplained < (isBounded ? FACE_RESOLVED : TAIL_RESOLVED * (1024 / n) ** 3)) return;
    const residuals = deviationsOf(left);
    const usual = quantileOf(residuals, 0.75);
    const { sizes } = suspect;
    near.forEach((rows, face) => {
      const nearest = rows.slice(0, INNER_RING).map((row) => sizes[row]);
      const residual = typicalAt(residuals, rows);
      // A fit also swings at a face where the integrand is flat.
      const strays = residual > SINGULAR * usual && Math.max(...nearest) - Math.min(...nearest) > residual;
      // Under a warp a bounded integrand falls to zero at the face, so only one that still rises needs another.
      const rises = powers[face] === 1 || Math.min(...nearest.slice(0, 2)) > 1.1 * Math.max(...nearest.slice(-3));
      const isSteep = strays && isBounded && rises;
      if (isSteep) unconfirmed = false;
      if (isSteep || risesTowards(sizes, rows, near.length)) faces.add(face);
    });
  });
  return {
    faces: [...faces],
    unconfirmed,
    peaked: suspects.filter(({ peaked }) => peaked).map(({ output }) => output),
  };
}

/** Whether a warped pilot met values so much larger, where its points crowd towards the faces, that a pole must be there. */
export function confirmsPole(before: Pilot, after: Pilot): boolean {
  const factors = after.design.factors as Float64Array;
  return Array.from({ length: before.raw.columns }).some((_, j) => {
    const usual = medianOf(columnOf(before.raw, j));
    const crowded = columnOf(after.raw, j).filter((_, row) => factors[row] < 1);
    const [far, near] = [columnOf(before.raw, j), crowded].map((raw) => largest(deviationsOf(raw, usual), 3));
    return near.some((value, rank) => value > POLE_GROWTH * far[rank]);
  });
}
