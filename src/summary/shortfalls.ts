// The mean beyond a quantile q, as q + E(Y − q)⁺/(1 − p) or its mirror image (Rockafellar and Uryasev, 2002). That splits an
// atom at q as it should. It is also stationary in q, so the error of q matters only at second order.
import type { Matrix } from '../core/matrix.js';
import { type Estimate, mergeNotes } from '../core/result.js';
import type { Work } from '../core/work.js';
import { type Drawn, meansOf } from '../pipeline/drawn.js';
import { sideOf, tailOf } from './tails.js';

/** How far each value lies beyond its column's quantile, over the tail's mass. It is negative in a lower tail. */
function excesses({ data, rows, columns }: Matrix, quantiles: number[], p: number): Matrix {
  const [side, mass] = [sideOf(p), tailOf(p)];
  const beyond = new Float64Array(data.length);
  for (let i = 0, k = 0; i < rows; i++) {
    for (let j = 0; j < columns; j++, k++) {
      const gap = data[k] - quantiles[j];
      if (side * gap > 0) beyond[k] = gap / mass;
    }
  }
  return { data: beyond, rows, columns };
}

/** `excess` is the mean of the `excesses` over the quantile. */
export function shortfallOf(excess: Estimate, quantile: Estimate, p: number): Estimate {
  const { value: q, interval, diagnostics, warnings } = quantile;
  // The formula errs by at most the quantile's error times the relative error of the mass beyond it.
  const massError = Math.sqrt((p * (1 - p)) / (diagnostics.effectiveSampleSize as number)) / tailOf(p);
  const curvature = Math.max(q - interval[0], interval[1] - q) * Math.min(1, massError);
  const value = q + excess.value;
  const [below, above] = excess.interval.map((end) => Math.hypot(end - excess.value, curvature));
  // No excess at all is a plateau at the end of the range. The quantile says whether too few points show that.
  const own = excess.warnings.filter(({ code }) => code !== 'NO_VARIATION');
  return {
    ...excess,
    value,
    stdError: Math.hypot(excess.stdError, curvature / 2),
    interval: [value - below, value + above],
    ...mergeNotes({ warnings }, { ...excess, warnings: own }, { diagnostics: { probability: p } }),
  };
}

/** For each column of the table, from its quantile at `p`. */
export function* shortfallsAt(drawn: Drawn, p: number, quantiles: Estimate[]): Work<Estimate[]> {
  const cuts = quantiles.map(({ value }) => value);
  const means = yield* meansOf({ ...drawn, table: excesses(drawn.table, cuts, p) });
  return means.map((excess, j) => shortfallOf(excess, quantiles[j], p));
}
