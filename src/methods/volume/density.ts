import type { Draws, Sites } from '../../core/draws.js';
import { LowvarError, show } from '../../core/errors.js';
import { required } from '../../core/input/options.js';
import type { Law } from '../../core/law.js';
import { rowOf } from '../../core/matrix.js';
import { refuseDiscrete } from '../../distributions/pointwise.js';
import { requireSupport } from '../../spatial/space.js';

/** The log density at each site, for a rule that multiplies by the density. */
export function logDensitiesAt(
  { points, firstRows }: Sites,
  law: Law,
  { origin }: Draws,
  method: string,
): Float64Array {
  refuseDiscrete(law, `The method '${method}'`);
  required(law.logDensities, 'The logDensity of the distribution', `by the method '${method}'`);
  const rows = origin ? firstRows.map((row) => origin.rows[row]) : firstRows;
  const logs = requireSupport(points, law, rows) ?? (law.logDensities?.(points) as Float64Array);
  const pole = logs.indexOf(Infinity);
  if (pole < 0 && logs.some(Number.isFinite)) return logs;
  const site = Math.max(pole, 0);
  const point = `row ${rows[site]} of points, ${show(rowOf(points, site))}`;
  throw new LowvarError('NOT_FINITE', `The log density is ${logs[site]} at ${point}. Use the method 'voronoi'.`);
}

/** The density is sure to integrate to 1. The user's own may lack its constant even if it can be sampled. */
export function massIsKnown({ normalized, calls }: Law): boolean {
  return normalized && !calls;
}
