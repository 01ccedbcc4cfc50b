// Indices of a function that fails at some points.
import type { Work } from '../core/work.js';
import type { FailedPoints } from '../pipeline/failures/failed-points.js';
import type { Gaps } from '../pipeline/failures/gaps.js';
import type { Indices } from './analyze.js';

export function indicesWithGaps(indices: Indices, gaps?: Gaps): Indices {
  if (!gaps) return indices;
  return { first: indices.first.map((own) => gaps.index(own)), total: indices.total.map((own) => gaps.index(own)) };
}

/** Runs `work` with stand-ins for the values that fail. */
export function* analyzePastFailures(work: Work<Indices[]>, failures: FailedPoints, level: number): Work<Indices[]> {
  let next = work.next();
  while (!next.done) {
    const step = next.value;
    next = work.next('evaluate' in step ? yield* failures.evaluate(step.evaluate) : yield step);
  }
  const gaps = yield* failures.gaps(next.value[0].first[0].n, level);
  return next.value.map((indices, j) => indicesWithGaps(indices, gaps[j]));
}
