// What a pilot shows about each output of an integrand.
import type { Design } from '../../../draws.js';
import { dot, maxAbs, scaled, sum, unitScale } from '../../../linalg/vectors.js';
import { columnOf, type Matrix, selectColumns } from '../../../matrix.js';
import { correctColumns } from '../../../methods/auto/replicated.js';
import type { Work } from '../../../work.js';

export interface Pilot {
  design: Design;
  uniforms: Matrix;
  /** What the integrand returned, and that times the design's factors. */
  raw: Matrix;
  values: Matrix;
}

export interface Findings {
  /** Faces of the cube at which an output is singular: 2j for the low end of coordinate j, 2j + 1 for the high end. */
  faces: number[];
  /** Outputs whose variation lies in a small part of the cube. */
  peaked: number[];
}

/** An output is peaked if its variation is worth less than one point in this many. */
const CONCENTRATION = 10;
/** Shares of the variance left by polynomials, below which they need no help with a peak, or with a face. */
const PEAK_RESOLVED = 1e-3;
const FACE_RESOLVED = 1e-11;
/** Counts of the points nearest to a face. */
const NEAREST = 4;
const INNER_RING = 8;
const OUTER_RING = 128;
/** At a singular face the nearest residuals are this many times the upper quartile of all. */
const SINGULAR = 6;

export function quantileOf(values: Float64Array, p: number): number {
  return values.slice().sort()[Math.floor(p * values.length)];
}

/** Distances from `centre`, without those that are mere rounding. */
export function deviationsOf(values: Float64Array, centre: number): Float64Array {
  const least = 1e-13 * Math.abs(centre);
  const deviations = new Float64Array(values.length);
  for (let i = 0; i < values.length; i++) {
    const deviation = Math.abs(values[i] - centre);
    if (deviation > least) deviations[i] = deviation;
  }
  return deviations;
}

/** Zeros do not count. They show no way towards the rest, so a map could only lose a region that the pilot missed. */
export function isConcentrated(deviations: Float64Array): boolean {
  const sizes = scaled(deviations, unitScale(maxAbs(deviations)));
  let hits = 0;
  for (let i = 0; i < sizes.length; i++) if (deviations[i] > 0) hits++;
  return hits * dot(sizes, sizes) > CONCENTRATION * sum(sizes) ** 2;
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
function risesTowards(sizes: Float64Array, rows: number[]): boolean {
  const logs = rows.map((row) => Math.log(sizes[row])).filter(Number.isFinite);
  const meanOf = (ring: number[]) => sum(ring) / ring.length;
  const [inner, outer] = [meanOf(logs.slice(0, INNER_RING)), logs.slice(INNER_RING)];
  const mean = meanOf(outer);
  const noise = Math.sqrt(meanOf(outer.map((log) => (log - mean) ** 2)) / INNER_RING);
  // A smooth rise levels off near the face.
  return inner - mean > Math.max(0.5, 3 * noise) && inner - meanOf(outer.slice(0, 2 * INNER_RING)) > 0.3;
}

/** `powers` are those of the warp already in place; a face is warped again only if the values still rise towards it. */
export function* diagnose({ design, uniforms, values }: Pilot, powers: number[]): Work<Findings> {
  const { law, replicates, n } = design;
  // Hermite polynomials follow growth in the tails better than a warp would.
  const canWarp = law?.standardForm?.families.every((family) => family === 'legendre');
  const near = canWarp ? rowsNear(uniforms, Math.min(OUTER_RING, n / 4)) : [];
  const suspects = Array.from({ length: values.columns }, (_, output) => {
    const column = columnOf(values, output);
    const deviations = deviationsOf(column, quantileOf(column, 0.5));
    const largest = maxAbs(deviations);
    const atFace =
      largest > 0 && near.some((rows) => rows.slice(0, INNER_RING).some((row) => deviations[row] === largest));
    return { output, sizes: column.map(Math.abs), atFace, peaked: isConcentrated(deviations) };
  }).filter(({ atFace, peaked }) => atFace || peaked);

  const faces = new Set<number>();
  if (suspects.length === 0) return { faces: [], peaked: [] };
  const points = design.basePoints ?? (design.points as Matrix);
  const draws = { points, law, replicates, weights: new Float64Array(n).fill(1 / n) };
  const outputs = suspects.map(({ output }) => output);
  yield* correctColumns(draws, selectColumns(values, outputs), ({ values: left, unexplained }, k) => {
    const suspect = suspects[k];
    suspect.peaked &&= unexplained > PEAK_RESOLVED;
    if (unexplained < FACE_RESOLVED) return;
    const residuals = deviationsOf(left, quantileOf(left, 0.5));
    const usual = quantileOf(residuals, 0.75);
    const { sizes } = suspect;
    near.forEach((rows, face) => {
      const nearest = rows.slice(0, INNER_RING).map((row) => sizes[row]);
      const residual = typicalAt(residuals, rows);
      // A fit also swings at a face where the integrand is flat.
      const strays = residual > SINGULAR * usual && Math.max(...nearest) - Math.min(...nearest) > residual;
      if (risesTowards(sizes, rows) || (strays && powers[face] === 1)) faces.add(face);
    });
  });
  return { faces: [...faces], peaked: suspects.filter(({ peaked }) => peaked).map(({ output }) => output) };
}
