// The stages of an adaptive sampler as plain data, for `diagnostics.proposals`.
import { type Matrix, rowRange, toRows } from '../core/matrix.js';
import { weightedMoments } from '../linalg/moments.js';
import { evenWeights } from '../linalg/vectors.js';
import type { Proposal } from './components.js';

/** `diagnostics.proposals` would otherwise outweigh the rest of an estimate. */
const MOST_DESCRIBED = { dimensions: 8, stages: 100 };

interface StageSummary {
  n: number;
  mean: number[];
  covariance: number[][];
}

/** A stage as plain data. Where its proposal has no known moments, those of its points stand in. */
export function describeStage(points: Matrix, moments?: Proposal['moments']): StageSummary {
  const { mean, covariance } = moments ?? weightedMoments(points, evenWeights(points.rows));
  return { n: points.rows, mean: Array.from(mean), covariance: toRows(covariance) };
}

/** The diagnostic `proposals`, for stages whose points follow one another. */
export function describeStages(
  points: Matrix,
  stages: { n: number; proposal?: Pick<Proposal, 'moments'> }[],
): { proposals?: StageSummary[] } {
  if (points.columns > MOST_DESCRIBED.dimensions || stages.length > MOST_DESCRIBED.stages) return {};
  let end = 0;
  const proposals = stages.map(({ proposal, n }) => {
    end += n;
    return describeStage(rowRange(points, end - n, end), proposal?.moments);
  });
  return { proposals };
}
