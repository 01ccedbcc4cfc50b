// Quadrature of m(t), the mean log likelihood at temperature t, whose derivative is the variance v(t).

export type Order = 1 | 2;

/** What the draws of one rung say, with standard errors. */
export interface RungMoments {
  temperature: number;
  mean: number;
  meanError: number;
  variance: number;
  varianceError: number;
}

/** The weights of m and v at each temperature: the trapezoid rule, and at order 2 its end corrections. */
export function ladderWeights(temperatures: number[], order: Order): { ofMean: number; ofVariance: number }[] {
  return temperatures.map((t, i) => {
    const [below, above] = [t - (temperatures[i - 1] ?? t), (temperatures[i + 1] ?? t) - t];
    return { ofMean: (below + above) / 2, ofVariance: order === 2 ? (above ** 2 - below ** 2) / 12 : 0 };
  });
}

/**
 * Under a normal prior and likelihood, m(t) is close to a − b/(t + c). If its slope falls by `ratio`² over an interval,
 * this is its average there, as a share of the way from the lower end's value to the upper end's.
 */
function hyperbolaShare(ratio: number): number {
  const excess = ratio - 1;
  return Math.abs(excess) < 1e-4 ? 0.5 + excess / 6 : (ratio / excess) * (1 - Math.log(ratio) / excess);
}

/** A fit can put a variance below zero, or so near it that it is all noise. */
const varianceOf = ({ variance, varianceError }: RungMoments) => Math.max(variance, varianceError);

/** The rule's error on one interval if m is a hyperbola there, and a standard error for m being something else. */
function intervalError(low: RungMoments, high: RungMoments, order: Order): { bias: number; misfit: number } {
  const width = high.temperature - low.temperature;
  const rise = high.mean - low.mean;
  const [first, last] = [varianceOf(low), varianceOf(high)];
  if (!(first > 0 && last > 0)) return { bias: 0, misfit: (width * Math.abs(rise)) / Math.sqrt(12) };
  const ratio = Math.sqrt(first / last);
  const expectedRise = width * Math.sqrt(first) * Math.sqrt(last);
  const correction = order === 2 ? (width ** 2 * (first - last)) / 12 : 0;
  const bias = width * expectedRise * (0.5 - hyperbolaShare(ratio)) + correction;
  const relativeNoise = Math.hypot(low.varianceError / first, high.varianceError / last) / 2;
  const noise = Math.hypot(low.meanError, high.meanError, expectedRise * relativeNoise);
  // A rise that the end slopes do not account for, as in a phase transition, may lie anywhere in the interval.
  const unexplained = Math.max(0, Math.abs(rise - expectedRise) - 2 * noise);
  return { bias, misfit: (width * unexplained) / Math.sqrt(12) };
}

/** The size of the error that exact moments would leave, and the interval that adds most to it. */
export function discretizationError(rungs: RungMoments[], order: Order): { error: number; worst: number } {
  const sizes = rungs.slice(1).map((high, i) => {
    const { bias, misfit } = intervalError(rungs[i], high, order);
    return Math.hypot(bias, misfit);
  });
  // Neighbouring intervals err the same way, so nothing averages out.
  return { error: sizes.reduce((total, size) => total + size), worst: sizes.indexOf(Math.max(...sizes)) };
}
