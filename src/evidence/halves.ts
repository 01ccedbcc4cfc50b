// Draws of a target, split into a half that a reference law is fitted to and a half that is bridged with it. Doing both
// with the same draws would make the evidence too low (Overstall and Forster, 2010).
import type { Design } from '../core/draws.js';
import { LowvarError, show } from '../core/errors.js';
import { requireFinite, requireSame } from '../core/input/arrays.js';
import { required } from '../core/input/options.js';
import type { Law } from '../core/law.js';
import { columnOf, indexRange, type Matrix, rowOf, selectEntries, selectRows } from '../core/matrix.js';
import { compactLabels, maxOf, shifted, sum } from '../linalg/vectors.js';
import { keptChains } from '../pipeline/prepare.js';
import { requireSameOrder } from '../pipeline/sample.js';
import type { Random } from '../random/random.js';
import { sitesOf } from '../spatial/sites.js';
import { rowsPerDraw } from '../uncertainty/chains.js';
import { FEWEST_EFFECTIVE_POINTS } from '../uncertainty/checks/review.js';

export type Located = Design & { points: Matrix };

/** `rows` must rise. */
function partOf(
  { points, gradients, logWeights, chains, replicates, nets, livePoints, n }: Located,
  rows: number[],
): Located {
  return {
    n: rows.length,
    points: selectRows(points, rows),
    gradients: gradients && selectRows(gradients, rows),
    logWeights: logWeights && selectEntries(logWeights, rows),
    chains: chains && keptChains(chains, Int32Array.from(rows)),
    replicates: replicates && compactLabels(rows.map((row) => replicates[row])),
    nets,
    // A part of a nested run is like one with fewer live points.
    livePoints: livePoints && selectEntries(livePoints, rows).map((count) => Math.max(1, (count * rows.length) / n)),
  };
}

/** A plain limit on the share of draws that rounding has put on a bound, where they have no free coordinates. */
const MOST_ON_BOUNDS = 0.01;

/** The draws that have weight and lie inside the support. */
export function usableDraws(design: Design, { dimension, support, names }: Law): Located {
  const other = (['factors', 'strata', 'grid'] as const).find((key) => design[key]);
  if (other) throw new LowvarError('UNSUPPORTED', `evidence needs draws of the target, but the sample has ${other}.`);
  const points = required(design.points, 'sample.points', 'by evidence');
  requireSame(
    points.columns,
    dimension,
    `sample.points has ${points.columns} columns`,
    `the target has ${dimension} dimensions`,
  );
  requireSameOrder(design.names, names);
  const weighty = indexRange(0, design.n).filter((row) => design.logWeights?.[row] !== -Infinity);
  requireFinite(selectRows(points, weighty), 'sample.points', Int32Array.from(weighty));
  const inside = weighty.filter((row) => {
    const x = rowOf(points, row);
    if (support.some(([low, high], j) => x[j] < low || x[j] > high))
      throw new LowvarError('OUTSIDE_SUPPORT', `sample.points has ${show(x)} at row ${row}, outside target.support.`);
    return support.every(([low, high], j) => x[j] > low && x[j] < high);
  });
  if (inside.length < (1 - MOST_ON_BOUNDS) * weighty.length) {
    const message = `${weighty.length - inside.length} of the draws lie on a bound of target.support. Save them with more digits.`;
    throw new LowvarError('OUTSIDE_SUPPORT', message);
  }
  if (inside.length < 2 * FEWEST_EFFECTIVE_POINTS) {
    const message = `evidence needs at least ${2 * FEWEST_EFFECTIVE_POINTS} draws with weight; got ${inside.length}.`;
    throw new LowvarError('TOO_FEW_POINTS', message);
  }
  // After a change of variables the gradients are not those at `points`.
  return partOf({ ...design, points, gradients: design.basePoints ? undefined : design.gradients }, inside);
}

/** Whether each row is fitted to. The halves must be independent, so a chain is cut once, and copies of a point stay together. */
function fittedRows({ chains, replicates, points }: Located, random: Random): boolean[] {
  if (chains && sum(chains) >= 2 * chains.length)
    return chains.flatMap((length) => indexRange(0, length).map((i) => i < length >> 1));
  if (replicates && maxOf(replicates) > 2) return Array.from(replicates, (label) => label % 2 === 1);
  const { siteOf, firstRows } = sitesOf(points);
  const places = random.permutation(firstRows.length);
  return Array.from(siteOf, (site) => places[site] % 2 === 1);
}

/** Plain limits on the time of a fit, and on that of judging what its draws are worth. */
const MOST_FITTED = 8192;
const JUDGED_COORDINATES = 15;

/** The independent draws that a row is worth for the usual coordinate's variance, which mixes worse than its mean. */
export function worthOf({ points, chains }: Located): number {
  const count = Math.min(JUDGED_COORDINATES, points.columns);
  const times = Float64Array.from(indexRange(0, count), (k) => {
    const column = columnOf(points, Math.floor((k * points.columns) / count));
    const offsets = shifted(column, -sum(column) / column.length);
    return rowsPerDraw(offsets.map(Math.abs), chains);
  });
  return 1 / times.sort()[count >> 1];
}

export function halvesOf(draws: Located, random: Random): { fitted: Located; bridged: Located } {
  const isFitted = fittedRows(draws, random);
  const rowsThat = (kind: boolean) => indexRange(0, draws.n).filter((row) => isFitted[row] === kind);
  const step = draws.logWeights ? 1 : Math.ceil(draws.n / 2 / MOST_FITTED);
  return {
    fitted: partOf(
      draws,
      rowsThat(true).filter((_, i) => i % step === 0),
    ),
    bridged: partOf(draws, rowsThat(false)),
  };
}
