// A law on the line, given that it lies in an interval.
import { LowvarError, show } from '../core/errors.js';
import { isArrayLike } from '../core/input/arrays.js';
import { type Check, invalid } from '../core/input/options.js';
import type { Interval, Law, Marginal, Tails } from '../core/law.js';
import { asColumn } from '../core/matrix.js';
import { columnSpreads } from '../linalg/moments.js';
import { scaled, sum } from '../linalg/vectors.js';
import { mapSpecial } from '../wasm/special.js';
import { cdfAndQuantile, exp, fromNearerEnd, log, logComplement, logSum } from './log-tails.js';
import { hasDensity } from './pointwise.js';
import { interior, isInside, logsWhere, readInterval, restoredEnds } from './support.js';
import { tailsOf } from './tails.js';
import { lineLaw } from './univariate.js';

/** The mass of an interval is a difference of two tails. It must keep half the digits of a double. */
const LEAST_GAP = 2 ** -26;
/** An end is a step if the density there is within this factor of that at the median. */
const STEP_WITHIN = 10;

/** `[low, high]` or `[[low, high]]`, with null for an open end. */
export const readEnds: Check<Interval> = (value, name) =>
  readInterval(restoredEnds(isArrayLike(value) && value.length === 1 ? value[0] : value), name);

/** The log of the mass between each of `lows` and `highs`, as a difference of whichever tails are the smaller. */
function logMassBetween(tails: Tails, lows: Float64Array, highs: Float64Array) {
  const [belowLow, aboveLow, belowHigh, aboveHigh] = [lows, highs].flatMap((xs) =>
    [false, true].map((upper) => tails.logMass(xs, upper)),
  );
  const at = (masses: Float64Array, i: number) => masses[Math.min(i, masses.length - 1)];
  const outer = new Float64Array(Math.max(lows.length, highs.length)).map((_, i) =>
    Math.min(at(belowHigh, i), at(aboveLow, i)),
  );
  const gaps = outer.map((mass, i) => (mass === at(belowHigh, i) ? at(belowLow, i) : at(aboveHigh, i)) - mass || 0);
  return { masses: logComplement(gaps).map((share, i) => outer[i] + share), gaps };
}

function cutTails(tails: Tails, [low, high]: Interval): Tails & { logTotal: number } {
  const [first, last] = [low, high].map((end) => Float64Array.of(end));
  const { masses, gaps } = logMassBetween(tails, first, last);
  const [logTotal] = masses;
  if (!(-gaps[0] > LEAST_GAP * Math.max(1, -logTotal))) {
    const message = `truncated.bounds leave ${show([low, high])}, which holds no mass or too little to measure.`;
    throw new LowvarError('INVALID_INPUT', message);
  }
  const outside = [tails.logMass(first, false)[0], tails.logMass(last, true)[0]];
  return {
    logTotal,
    logMass(xs, upper) {
      const inside = xs.map((x) => Math.min(high, Math.max(low, x)));
      const found = upper ? logMassBetween(tails, inside, last) : logMassBetween(tails, first, inside);
      return found.masses.map((mass) => Math.min(0, mass - logTotal));
    },
    quantile(logMasses, upper) {
      const sides = [logMasses, logComplement(logMasses)];
      const [below, above] = (upper ? sides.reverse() : sides).map((shares, side) =>
        logSum(
          shares.map((share) => share + logTotal),
          shares.map(() => outside[side]),
        ),
      );
      return fromNearerEnd(tails, below, above).map((x) => Math.min(high, Math.max(low, x)));
    },
  };
}

/** By the trapezoid rule in the normal deviate, which converges exponentially. */
function momentsOf(tails: Tails): { mean: number; variance: number } {
  const deviates = Float64Array.from({ length: 65 }, (_, i) => (i - 32) / 4);
  const heights = exp(deviates.map((z) => (-z * z) / 2));
  const below = log(mapSpecial('normalCdf', deviates));
  const xs = fromNearerEnd(tails, below, below.toReversed());
  const { means, deviations } = columnSpreads(asColumn(xs), scaled(heights, 1 / sum(heights)));
  return { mean: means[0], variance: deviations[0] ** 2 };
}

/** Where the density steps down to zero, x is smooth in its CDF. Where it fades, x is smooth in its normal deviate. */
function marginalOf(base: Law, support: Interval, median: number): Marginal {
  if (!hasDensity(base)) return { family: 'legendre' };
  const places = interior(support).map((end, side) => (Number.isFinite(support[side]) ? end : median));
  const [centre, ...ends] = base.logDensities(asColumn(Float64Array.of(median, ...places)));
  const [below, above] = ends.map(
    (end, side) => Number.isFinite(support[side]) && Math.abs(end - centre) < Math.log(STEP_WITHIN),
  );
  if (below && above) return { family: 'legendre' };
  return below && support[1] === Infinity ? { family: 'laguerre', shape: 1 } : { family: 'hermite' };
}

export function truncatedLaw(base: Law, bounds: Interval): Law {
  const [[from, to]] = base.support;
  const support: Interval = [Math.max(from, bounds[0]), Math.min(to, bounds[1])];
  const [low, high] = support;
  if (!(low < high))
    throw invalid('truncated.bounds', bounds, `an interval that overlaps the support, ${show([from, to])}`);
  const tails = cutTails(tailsOf(base), support);
  const { cdf, quantile } = cdfAndQuantile(tails);
  const hasMoments = base.moments !== undefined || high - low < Infinity;
  const marginal = base.uniform
    ? ({ family: 'legendre' } as const)
    : marginalOf(base, support, quantile(Float64Array.of(0.5))[0]);
  const law = lineLaw({
    support,
    tails,
    cdf,
    quantile,
    marginal,
    ...(hasMoments ? momentsOf(tails) : { mean: NaN, variance: NaN }),
  });
  // Without a density the law may have atoms, and then its CDF does not make it uniform.
  if (!hasDensity(base)) return { ...law, calls: base.calls, standardForm: undefined };
  return {
    ...law,
    calls: base.calls,
    uniform: base.uniform,
    logDensities: (points) =>
      logsWhere(
        points,
        (row) => isInside([support], points, row),
        (inside) => base.logDensities(inside).map((entry) => entry - tails.logTotal),
      ),
    gradients: base.gradients,
    differenceGradients: base.differenceGradients,
    differenced: base.differenced,
  };
}
