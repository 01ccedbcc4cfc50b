// An even point set has only a few points in the cell where the integrand jumps. When they all fall on one side of the
// jump, they agree and are wrong together. These floors for the standard error look at another scale.
import { norm, sum, totalsByLabel } from '../../linalg/vectors.js';
import { type CondensedDraws, RUNS, singlesOf } from '../condensed.js';
import { largest } from '../pareto.js';

/** Gaps are sought among so many terms. */
export const FIRST_TERMS = 256;
/** Room for chance, so that the floor seldom binds on a smooth integrand. */
const ALLOWANCE = 0.8;

function runTotals(influence: Float64Array, replicates: Int32Array): Float64Array {
  const sizes = totalsByLabel(undefined, replicates);
  const seen = new Int32Array(sizes.length);
  const fine = new Float64Array(RUNS * sizes.length);
  for (let i = 0; i < replicates.length; ) {
    const [r, start] = [replicates[i], i];
    const run = Math.floor((RUNS * seen[r]) / sizes[r]);
    const end = Math.min(replicates.length, i + Math.ceil(((run + 1) * sizes[r]) / RUNS) - seen[r]);
    let total = 0;
    while (i < end && replicates[i] === r) total += influence[i++];
    fine[r * RUNS + run] += total;
    seen[r] += i - start;
  }
  return fine;
}

/** The error of a scrambled net falls no faster than size^−3/2, so k times as many nets are at most k times worse. */
function subnetFloor(fine: Float64Array): number {
  const coarse = new Float64Array(Math.ceil(fine.length / 4)).map((_, k) => sum(fine.subarray(4 * k, 4 * k + 4)));
  // From the fine runs to the coarse ones the error falls by 4 if the integrand is smooth, and by 2 if it jumps.
  const fall = Math.min(4, Math.max(2, norm(fine) / norm(coarse) || 4));
  return ALLOWANCE * Math.max(norm(fine) / RUNS, norm(coarse) / fall);
}

/**
 * Where the integrand is unbounded, each replicate's error is that of its one outermost point, and eight such points
 * often happen to be mild. The 8th, 24th and 72nd largest terms hardly vary, and their gaps predict that error.
 */
function tailFloor(terms: Float64Array, sign: number): number {
  const rank = Math.min(8, terms.length >> 5);
  if (rank < 3) return 0;
  const top = largest(terms, 9 * rank, sign).reverse();
  const [outer, inner] = [top[rank - 1] - top[3 * rank - 1], top[3 * rank - 1] - top[9 * rank - 1]];
  // The gaps are equal for an exponential tail, and narrow towards a bound.
  return inner > 0 ? 8 * outer * Math.max(0, Math.min(1, outer / inner - 0.8)) : 0;
}

/**
 * A jump just beside a boundary of the net's cells, such as 1/2, escapes every run alike. It shows as a gap in the sorted
 * terms, far wider than the gaps around it, and the sliver that no point met may hold a few points' worth of that.
 */
export function gapFloor(influence: Float64Array): number {
  const terms = influence.slice(0, FIRST_TERMS).sort();
  let widest = 0;
  for (let i = 4; i < terms.length - 3; i++) {
    const gap = terms[i] - terms[i - 1];
    if (gap > widest && gap > 0.9 * (terms[i + 3] - terms[i - 4])) widest = gap;
  }
  return 1.1 * widest;
}

/** On a line, one point's worth of the largest step from a stratum to the next. It is negligible for a smooth integrand. */
function stepFloor(influence: Float64Array, weights: Float64Array, strata: Int32Array, places: Float64Array): number {
  let largest = 0;
  for (let i = 1; i < strata.length; i++) {
    if (strata[i] !== strata[i - 1] + 1 || places[i] < places[i - 1]) continue;
    const step = influence[i] / weights[i] - influence[i - 1] / weights[i - 1];
    largest = Math.max(largest, Math.abs(step) * Math.min(weights[i], weights[i - 1]));
  }
  return largest;
}

export function jumpError(influence: Float64Array, draws: CondensedDraws): number {
  const { nets, replicates, strata, points, weights, condensed } = draws;
  if (nets && replicates) {
    const tails = [1, -1].map((sign) => tailFloor(singlesOf(influence, draws), sign));
    const runs = condensed ? totalsByLabel(influence, condensed.runs) : runTotals(influence, replicates);
    return Math.max(subnetFloor(runs), gapFloor(influence), ...tails);
  }
  return strata && points?.columns === 1 ? stepFloor(influence, weights, strata, points.data) : 0;
}
