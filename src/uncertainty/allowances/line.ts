// On the line a few gaps can hold the whole error, and no residual need show it: the gap in which the integrand jumps,
// and the two beyond the outermost points. Their masses are known, so their errors can be sized directly.

import type { Sites } from '../../core/draws.js';
import { selectEntries } from '../../core/matrix.js';
import { norm } from '../../linalg/vectors.js';
import { siteMeans } from '../../spatial/sites.js';

/** A standard error, from the integrand's values at all rows. */
export type HiddenError = (values: Float64Array) => number;

/** The ranks from the end of the points that a tail is fitted to. Skipping some steadies the slopes. */
const TAIL_RANKS = [0, 2, 5];
/** The integral diverges at a power of 1. */
const STEEPEST_POWER = 0.75;
/** An endless tail is taken to be exponential. A heavier one holds more, so this share of its integral is in doubt. */
const TAIL_UNCERTAINTY = 0.125;

/** From the integrals that a Riemann sum assigns to the two tails. */
export const endlessTailError = (low: number, high: number): number => TAIL_UNCERTAINTY * Math.hypot(low, high);

/** Far out in a tail the CDF stops changing, and with few points a rank is missing. Neither carries any error. */
function finiteOrZero(x: number): number {
  return Number.isFinite(x) ? x : 0;
}

/** ∫ (g − g at the last point) over the tail, if g goes on as a + b · u^(−power) of the mass u beyond it. */
function tailBias(beyond: number[], heights: number[]): number {
  const [t0, t1, t2] = beyond.map((mass) => -Math.log(mass));
  const outer = (heights[0] - heights[1]) / (t0 - t1);
  const inner = (heights[1] - heights[2]) / (t1 - t2);
  const power = Math.max(-1, Math.min(STEEPEST_POWER, Math.log(outer / inner) / ((t0 - t2) / 2) || 0));
  const slope = power === 0 ? outer : (power * (heights[0] - heights[1])) / -Math.expm1(-power * (t0 - t1));
  return finiteOrZero((beyond[0] * slope) / (1 - power));
}

/** The part of each step that the slopes beside it do not explain lies anywhere in its gap: it errs by gap · jump / √12. */
function jumpErrors(below: Float64Array, heights: Float64Array): Float64Array {
  const slopeAt = (i: number) => finiteOrZero((heights[i + 1] - heights[i]) / (below[i + 1] - below[i]));
  return below.subarray(1).map((next, i) => {
    const [own, left, right] = [slopeAt(i), slopeAt(i - 1), slopeAt(i + 1)];
    const usual = Math.max(Math.min(left, right), Math.min(Math.max(left, right), own));
    const gap = next - below[i];
    return ((own - usual) * gap * gap) / Math.sqrt(12);
  });
}

/** `order` sorts the sites, and `below` is the mass to the left of each in that order. */
export function lineError(sites: Sites, order: Int32Array, below: Float64Array): HiddenError {
  const last = order.length - 1;
  return (values) => {
    const heights = selectEntries(siteMeans(sites, values), order);
    const tail = (place: (rank: number) => number, mass: (below: number) => number) =>
      tailBias(
        TAIL_RANKS.map((rank) => mass(below[place(rank)])),
        TAIL_RANKS.map((rank) => heights[place(rank)]),
      );
    const low = tail((rank) => rank, Number);
    const high = tail(
      (rank) => last - rank,
      (mass) => 1 - mass,
    );
    return Math.hypot(low + high, norm(jumpErrors(below, heights)));
  };
}
