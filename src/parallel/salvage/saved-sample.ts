// The answers of the sample that a saved run was working through.
import { type EstimateOptions, readDrawn } from '../../api/estimate.js';
import { sensitivityWork } from '../../api/sensitivity.js';
import { LowvarError } from '../../core/errors.js';
import { indexRange, type Matrix, rowOf, selectRows, spreadRows } from '../../core/matrix.js';
import type { Work } from '../../core/work.js';
import { sum } from '../../linalg/vectors.js';
import { deviationsOf } from '../../pipeline/deviations.js';
import { meansOf } from '../../pipeline/drawn.js';
import { countsIn } from '../../pipeline/outlying.js';
import { weightsByReplicateSize } from '../../pipeline/prepare.js';
import { quantilesOf } from '../../pipeline/quantiles.js';
import { readSample, type Sample } from '../../pipeline/sample.js';
import type { Answer, Questions } from '../../scattered/answers.js';
import { FEWEST_WITNESSES } from '../../scattered/survey.js';
import type { Evaluated } from '../journal.js';
import { PointIndex } from '../point-index.js';

export interface Valued {
  sample: Sample;
  /** A row for each of its points. */
  values: Matrix;
}

/** In standard errors. */
const IMPLAUSIBLE = 4;

/** Whether the mean of the places `done` is that of a random choice among `total`. A watched run takes its rows in random order. */
function looksRandom(done: number[], total: number): boolean {
  const variance = (done.length * (total - done.length) * (total + 1)) / 12;
  return Math.abs(sum(done) - (done.length * (total - 1)) / 2) <= IMPLAUSIBLE * Math.sqrt(variance);
}

/** The sample with its values, or the part of it that has them, if that is a random part. */
export function valuedSample(sample: Sample, saved: Evaluated): Valued | undefined {
  const design = readSample(sample);
  const { points, n } = design;
  if (points?.columns !== saved.points.columns) return undefined;
  const index = new PointIndex(saved.points);
  const wanted = indexRange(0, n).filter(countsIn(design));
  const found = wanted.map((row) => index.claim(rowOf(points, row)));
  const done = indexRange(0, wanted.length).filter((place) => found[place] >= 0);
  const rows = Int32Array.from(done, (place) => wanted[place]);
  const values = spreadRows(
    selectRows(
      saved.values,
      found.filter((row) => row >= 0),
    ),
    rows,
    n,
  );
  if (done.length === wanted.length) return { sample, values };
  if (done.length < 2 * FEWEST_WITNESSES || !looksRandom(done, wanted.length)) return undefined;

  // A point that needs no evaluation stands for a zero, so it keeps the same share of its weight.
  const own = design.logWeights ?? (design.replicates && weightsByReplicateSize(design.replicates).map(Math.log));
  const logWeights = new Float64Array(n).map((_, row) => (own?.[row] ?? 0) + Math.log(done.length / wanted.length));
  for (const row of wanted) logWeights[row] = -Infinity;
  for (const row of rows) logWeights[row] = own?.[row] ?? 0;
  const { replicates: _replicates, nets: _nets, strata: _strata, grid: _grid, ...loose } = sample;
  return { sample: { ...loose, logWeights }, values };
}

/** Nothing if the sample cannot answer, as one with weights cannot give indices. */
export function* unlessUnsuited<T>(work: Work<T>): Work<T | undefined> {
  try {
    return yield* work;
  } catch (error) {
    if (error instanceof LowvarError && error.code !== 'ABORTED') return undefined;
    throw error;
  }
}

/** Where there is `anotherWay` to the summary and the indices, a sample that cannot give them is no fault. */
export function* answersOfSample(
  { sample, values }: Valued,
  { level, probabilities, wantsIndices }: Questions,
  anotherWay: boolean,
): Work<Answer[]> {
  const options: EstimateOptions = { level };
  const attempt = <T>(work: Work<T>): Work<T | undefined> => (anotherWay ? unlessUnsuited(work) : work);
  const drawn = readDrawn(values, sample, 'auto', options);
  const means = yield* meansOf(drawn);
  const deviations = probabilities && (yield* attempt(deviationsOf(drawn)));
  const quantiles = probabilities && (yield* attempt(quantilesOf(drawn, probabilities)));
  const indices = wantsIndices ? yield* attempt(sensitivityWork(values, sample, options)) : undefined;
  return means.map((mean, j) => ({
    mean,
    sd: deviations?.[j],
    quantiles: quantiles?.[j],
    indices: indices?.results[j],
  }));
}
