// The levels lead only to the parts of a tail that matter nearer in. The search of `probability` looks for others.
import { asColumn, asRow, columnOf } from '../core/matrix.js';
import { TUNING } from '../core/tuning.js';
import type { Work } from '../core/work.js';
import { dot, norm, plus, scaled } from '../linalg/vectors.js';
import { logSumExp } from '../linalg/weights.js';
import type { Ledger } from '../pipeline/ledger.js';
import type { Component } from '../proposals/components.js';
import type { Random } from '../random/random.js';
import { normalCdf, normalQuantile } from '../random/special.js';
import { weightyFailure } from '../rare/failures/account.js';
import type { NormalSpace } from '../rare/normal-space.js';
import { isotropic } from '../rare/proposals.js';
import { Scorer } from '../rare/scorer.js';
import { searchRegions } from '../rare/search.js';
import { switchAnchors } from '../rare/switches.js';
import type { Aim, Reached } from './tails.js';

/** Runs work that asks for a score, and answers with one side of one output. A point where that fails is not in the tail. */
function* withScoreOf<T>(work: Work<T>, { output, side }: Aim, ledger: Ledger): Work<T> {
  let next = work.next();
  while (!next.done) {
    const step = next.value;
    if ('evaluate' in step) {
      const values = columnOf(yield* ledger.atNodes(step.evaluate.points, () => true), output);
      next = work.next(asColumn(scaled(values, side)));
    } else next = work.next(yield step);
  }
  return next.value;
}

/** Laws for the regions that the aim's own leave out, with weights on the same scale. It spends a few shares of `n` calls. */
export function* otherRegions(
  aim: Aim,
  { level, logWeights }: Reached,
  space: NormalSpace,
  ledger: Ledger,
  n: number,
  random: Random,
): Work<Component[]> {
  const { search, leastRegion } = TUNING.summary;
  // A single step along the score's slope takes a call for each coordinate.
  if (search.most * n < 2 * (space.dimension + 4)) return [];
  const scorer = new Scorer(space, level);
  scorer.excusesSearch = true;
  const mass = Math.min(1 / 2, Math.exp(logSumExp(logWeights)));
  const centres = aim.regions.map(({ mean }) => mean);
  function* anchorsOf(): Work<Float64Array[]> {
    const switched = yield* switchAnchors(scorer, search.usual * n);
    const budget = { usual: Math.min(search.usual * n, search.mostUsual), most: search.most * n };
    const { anchors } = yield* searchRegions(scorer, { centres, distance: -normalQuantile(mass) }, budget, random);
    const failure = yield* weightyFailure(scorer, mass, search.usual * n);
    if (failure)
      ledger.excused.push({ mass, error: ledger.thrownAt(space.apply(asRow(failure.point)).data) ?? failure.error });
    return [...switched, ...anchors];
  }
  return (yield* withScoreOf(anchorsOf(), aim, ledger)).flatMap((anchor) => {
    // The mass of a half-space lies about 1/distance inside it.
    const centre = scaled(anchor, 1 + 1 / Math.max(2, dot(anchor, anchor)));
    if (centres.some((known) => norm(plus(centre, known, -1)) < 1)) return [];
    centres.push(centre);
    return { ...isotropic(centre), weight: Math.max(leastRegion, Math.min(1, normalCdf(-norm(anchor)) / mass)) };
  });
}
