// How accurate a pilot is, for comparing it with other ways to go on.
import { columnOf, indexRange, type Matrix } from '../../../core/matrix.js';
import type { Work } from '../../../core/work.js';
import { effectiveSize, evenWeights, norm, scaled, sum } from '../../../linalg/vectors.js';
import { correctColumns } from '../../../surrogates/polynomial/correct.js';
import { plainMean } from '../../../uncertainty/contributions.js';
import { errorBar } from '../../../uncertainty/error-bar.js';
import { deviationsOf, type Pilot, quantileOf } from './diagnose.js';

/** The standard deviation. */
export function spreadOf(values: Float64Array): number {
  const mean = sum(values) / values.length;
  return norm(values.map((value) => value - mean)) / Math.sqrt(values.length);
}

/** The effective number of points that hold the variation. */
export function pointsOnPeak(values: Float64Array): number {
  const deviations = deviationsOf(values, quantileOf(values, 0.5));
  return effectiveSize(scaled(deviations, 1 / sum(deviations)));
}

const known = new WeakMap<Pilot, number[]>();

/** For each output, the standard error of the pilot with or without polynomial controls, whichever is less. */
export function* pilotErrors(pilot: Pilot): Work<number[]> {
  const before = known.get(pilot);
  if (before) return before;
  const { design, values } = pilot;
  const { law, replicates, n } = design;
  const points = design.basePoints ?? (design.points as Matrix);
  const draws = { n, points, law, replicates, weights: evenWeights(n) };
  const errorOf = (column: Float64Array) =>
    errorBar(plainMean(column, draws), { ...draws, weighted: false, evaluation: {}, seed: 0 }).stdError;
  const errors = indexRange(0, values.columns).map((j) => errorOf(columnOf(values, j)));
  yield* correctColumns(draws, values, (corrected, j) => {
    errors[j] = Math.min(errors[j], errorOf(corrected.values));
  });
  known.set(pilot, errors);
  return errors;
}
