// Where a control's mean is an estimate with variance s, this run's own average, with variance v, estimates it too. The fit
// uses their average with weights 1/s and 1/v. That shrinks the control's coefficient by v/(s + v), which minimises the
// variance of the result, and it does not look at the integrand, so a rule stays fixed.
//
// Several controls are first made uncorrelated, and each direction is pooled by itself. The full matrix formula would
// trust the null space of a covariance that comes from a few replicates.
import type { Draws } from '../../core/draws.js';
import { columnOf, type Matrix } from '../../core/matrix.js';
import { DEPENDENCE_TOLERANCE } from '../../linalg/cholesky.js';
import { addMultiple, dot, norm } from '../../linalg/vectors.js';
import { plainMean } from '../../uncertainty/contributions.js';
import { errorBar } from '../../uncertainty/error-bar.js';
import { type Bar, barOf, type CarriedTerm } from '../../uncertainty/joint/carried.js';
import { MOST_EXACT, withLength } from '../../uncertainty/joint/factors.js';
import type { Outcome } from '../method.js';
import type { Means } from './control-means.js';

/** Each direction that is taken out of the others flatters their spread by 1/n. This keeps the total under a tenth. */
const POINTS_PER_DIRECTION = 10;

interface Direction {
  /** The direction as a combination of the controls. */
  combination: Float64Array;
  /** How much of it each control holds. */
  loadings: Float64Array;
  /** Of its average in this run. */
  influence: Float64Array;
  /** The weight of that average. */
  share: number;
}

export interface Pooled {
  means: Float64Array;
  /** Adds the errors of the pooled means to a fit that has these slopes. */
  complete(outcome: Outcome, slopes: Float64Array): Outcome;
}

const termsOf = ({ terms }: Means, combination: Float64Array): CarriedTerm[] =>
  terms.flatMap((term, j) => (term && combination[j] !== 0 ? { ...term, slope: term.slope * combination[j] } : []));

/**
 * The weight of this run's average. The log of the ratio of the variances is first moved towards 0 by its own standard
 * deviation, since otherwise the run that missed a long tail would count the most.
 */
function ownShare(earlier: Bar, own: Bar, { ownPoints }: Draws): number {
  // The user's own draws may be among those of the earlier run. An average would count them twice.
  if (!ownPoints || earlier.stdError === 0) return Number(earlier.stdError > own.stdError);
  const logRatio = 2 * Math.log(own.stdError / earlier.stdError);
  const noise = Math.sqrt(2 / earlier.degreesOfFreedom + 2 / own.degreesOfFreedom);
  return 1 / (1 + Math.exp(Math.sign(logRatio) * Math.max(0, Math.abs(logRatio) - noise)));
}

/** Gram–Schmidt, from the best known mean to the worst, so that exact means stay as they are. */
function directionsOf(influences: Float64Array[], means: Means, draws: Draws): Direction[] {
  const doubts = means.terms.map(
    (term, j) => (term ? Math.abs(term.slope) * term.estimate.stdError : 0) / norm(influences[j]) || 0,
  );
  const room = Math.min(MOST_EXACT, draws.n / POINTS_PER_DIRECTION);
  const directions: Direction[] = [];
  const basis: Direction[] = [];
  for (const j of Array.from(doubts.keys()).sort((a, b) => doubts[a] - doubts[b] || 0)) {
    if (!means.terms[j] && basis.length >= room) continue;
    const influence = influences[j].slice();
    const combination = new Float64Array(doubts.length).fill(1, j, j + 1);
    const loadings = combination.slice();
    for (const earlier of basis) {
      earlier.loadings[j] = dot(withLength(earlier.influence, 1), influence) / norm(earlier.influence);
      addMultiple(influence, -earlier.loadings[j], earlier.influence);
      addMultiple(combination, -earlier.loadings[j], earlier.combination);
    }
    const share = ownShare(barOf(termsOf(means, combination)), errorBar({ influence }, draws), draws);
    const direction = { combination, loadings, influence, share };
    directions.push(direction);
    if (basis.length < room && norm(influence) > Math.sqrt(DEPENDENCE_TOLERANCE) * norm(influences[j]))
      basis.push(direction);
  }
  return directions;
}

export function poolMeans(table: Matrix, stated: Means, draws: Draws): Pooled {
  const averages = stated.terms.map((_, j) => plainMean(columnOf(table, j), draws));
  const gaps = stated.values.map((mean, j) => averages[j].value - mean);
  const directions = directionsOf(
    averages.map(({ influence }) => influence),
    stated,
    draws,
  );
  const means = stated.values.slice();
  for (const { combination, loadings, share } of directions)
    addMultiple(means, share * dot(combination, gaps), loadings);
  return {
    means,
    complete(outcome, slopes) {
      const [influence, carried] = [outcome.influence.slice(), slopes.slice()];
      for (const direction of directions) {
        const pooled = direction.share * dot(direction.loadings, slopes);
        addMultiple(influence, pooled, direction.influence);
        addMultiple(carried, -pooled, direction.combination);
      }
      return { ...outcome, influence, carried: termsOf(stated, carried) };
    },
  };
}
