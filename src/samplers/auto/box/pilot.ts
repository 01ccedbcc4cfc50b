// The first points of a run on the cube, and the summaries of them that its plan rests on.
import type { Design, TailProbes } from '../../../core/draws.js';
import { columnOf, indexRange, type Matrix } from '../../../core/matrix.js';
import type { Work } from '../../../core/work.js';
import { columnSpreads } from '../../../linalg/moments.js';
import { effectiveSize, evenWeights, scaled, sum } from '../../../linalg/vectors.js';
import { correctColumns } from '../../../surrogates/polynomial/correct.js';
import { plainMean } from '../../../uncertainty/contributions.js';
import { errorBar } from '../../../uncertainty/error-bar.js';
import type { Domain } from '../../points/domain.js';

export interface CubeProbes extends TailProbes {
  uniforms: Matrix;
}

export interface Pilot {
  domain: Domain;
  design: Design;
  uniforms: Matrix;
  /** What the integrand returned, and that times the design's factors. */
  raw: Matrix;
  values: Matrix;
  /** Kept by `pilotErrors`. */
  errors?: number[];
  /** Kept by `probeTails`. */
  tailProbes?: CubeProbes;
}

export const quantileOf = (values: Float64Array, p: number): number => values.toSorted()[Math.floor(p * values.length)];

export const medianOf = (values: Float64Array): number => quantileOf(values, 0.5);

/** Distances from `centre`, without those that are mere rounding. */
export function deviationsOf(values: Float64Array, centre = medianOf(values)): Float64Array {
  const least = 1e-13 * Math.abs(centre);
  const deviations = new Float64Array(values.length);
  for (let i = 0; i < values.length; i++) {
    const deviation = Math.abs(values[i] - centre);
    if (deviation > least) deviations[i] = deviation;
  }
  return deviations;
}

/** The standard deviation of each column. */
export const spreadsOf = (values: Matrix): Float64Array => columnSpreads(values, evenWeights(values.rows)).deviations;

/** The effective number of points that hold the variation. */
export function pointsOnPeak(values: Float64Array): number {
  const deviations = deviationsOf(values);
  return effectiveSize(scaled(deviations, 1 / sum(deviations)));
}

/** The pilot as a sample that polynomials can be fitted to. */
export function drawsOf({ design: { n, law, replicates, basePoints, points } }: Pilot) {
  return { n, points: basePoints ?? (points as Matrix), law, replicates, weights: evenWeights(n) };
}

/** For each output, the standard error of the pilot with or without polynomial controls, whichever is less. */
export function* pilotErrors(pilot: Pilot): Work<number[]> {
  if (pilot.errors) return pilot.errors;
  const [{ values }, draws] = [pilot, drawsOf(pilot)];
  const errorOf = (column: Float64Array) =>
    errorBar(plainMean(column, draws), { ...draws, weighted: false, evaluation: {}, seed: 0 }).stdError;
  const errors = indexRange(0, values.columns).map((j) => errorOf(columnOf(values, j)));
  yield* correctColumns(draws, values, (corrected, j) => {
    errors[j] = Math.min(errors[j], errorOf(corrected.values));
  });
  pilot.errors = errors;
  return errors;
}
