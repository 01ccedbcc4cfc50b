// Estimates grouped by the runs that their errors come from, and the covariance that follows.
import { LowvarError } from '../../core/errors.js';
import { requireSame } from '../../core/input/arrays.js';
import { type Matrix, rowOf, zeros } from '../../core/matrix.js';
import type { Estimate } from '../../core/result.js';
import { dot } from '../../linalg/vectors.js';
import { type RunLabel, sourcesOf } from './sources.js';

export interface Run extends RunLabel {
  reaches?: number[];
  /** The estimates that it bears on, each with its `Source` in the estimate's own units. */
  members: { index: number; loadings: Float64Array; unknown: number }[];
}

/** `names` are those of the estimates in messages. */
export function runsOf(estimates: Estimate[], names: string[]): Run[] {
  const runs = new Map<string, Run>();
  estimates.forEach((estimate, index) => {
    const { stdError } = estimate;
    for (const { run, points, reaches, loadings, unknown } of sourcesOf(estimate, names[index])) {
      if (stdError === 0) continue;
      const key = `${run} ${points}`;
      const found = runs.get(key) ?? { run, points, reaches, members: [] };
      runs.set(key, found);
      const expected = found.members[0]?.loadings.length ?? loadings.length;
      const got = `${names[index]} has ${loadings.length} loadings`;
      requireSame(loadings.length, expected, got, `another estimate of its run has ${expected}`);
      const inUnits = Float64Array.from(loadings).map((loading) => loading * stdError);
      found.members.push({ index, loadings: inUnits, unknown: unknown * stdError });
    }
  });
  return [...runs.values()];
}

/** The places in `runs` of each set that may have used the same points. The sets are independent of each other. */
export function byPoints(runs: Run[]): number[][] {
  const groups = new Map<string, number[]>();
  for (const [r, { points }] of runs.entries()) groups.set(points, [...(groups.get(points) ?? []), r]);
  return [...groups.values()];
}

export function describeSharing({ points }: Run): string {
  const [shared, remedy] = points.startsWith('seed')
    ? [`share the ${points}`, ', or give each run its own seed']
    : ['use the same draws', ''];
  return `Some of the estimates come from separate runs that ${shared}, so their errors may be correlated in an unknown way. Compute them as outputs of one run${remedy}.`;
}

/** Errors of unknown correlation appear on the diagonal only. */
export function covarianceOf(estimates: Estimate[], runs: Run[]): Matrix {
  const shared = byPoints(runs).find(({ length }) => length > 1);
  if (shared) throw new LowvarError('UNSUPPORTED', describeSharing(runs[shared[0]]));
  const covariance = zeros(estimates.length, estimates.length);
  for (const { members } of runs) {
    for (const a of members) {
      const row = rowOf(covariance, a.index);
      for (const b of members) row[b.index] += dot(a.loadings, b.loadings);
    }
  }
  for (const [j, { stdError }] of estimates.entries()) rowOf(covariance, j)[j] = stdError * stdError;
  return covariance;
}
