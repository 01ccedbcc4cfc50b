// Residuals are correlated where each point helps to predict others. These give the variance over their sum of squares.
import type { Draws, Sites } from '../../core/draws.js';
import { maxAbs, unitScale } from '../../linalg/vectors.js';
import type { TwoNearest } from '../../spatial/nearest.js';
import { siteTotals } from '../../spatial/sites.js';

/**
 * Two residuals are correlated only through the change that each point makes to the other's prediction, and both
 * changes happen only if each is the other's nearest neighbour. Summing their products estimates the covariances.
 * `merged` allows for repeats of one draw, which the error bar would take for independent points.
 */
export function neighborInflation(sites: Sites, { first, second }: TwoNearest, draws: Draws, merged: boolean) {
  const shares = siteTotals(sites, draws.weights);
  const squaredShares = siteTotals(
    sites,
    draws.weights.map((weight) => weight * weight),
  );
  // A chain moves in runs, and two runs can be each other's neighbours though few of their points are.
  const least = draws.chains ? 0.5 : 0;
  return (values: Float64Array) => {
    const scale = unitScale(maxAbs(values));
    const at = (site: number) => values[sites.firstRows[site]] * scale;
    let [bySite, byRow, products] = [0, 0, 0];
    for (let a = 0; a < shares.length; a++) {
      const b = first[a];
      const square = (at(a) - at(b)) ** 2;
      bySite += shares[a] ** 2 * square;
      byRow += squaredShares[a] * square;
      if (a !== b && first[b] === a) {
        products += shares[a] * shares[b] * (at(b) - at(second[a])) * (at(a) - at(second[b]));
      }
    }
    if (!(byRow > 0)) return 1;
    // The covariances cannot exceed the variances, and are negative only by chance.
    return (bySite + Math.min(bySite, Math.max(least * bySite, products))) / (merged ? byRow : bySite);
  };
}

/** For `distinct` points in `cells` cells, each predicted by the mean of others in its cell. */
export function partitionInflation(distinct: number, cells: number, { n, chains, replicates }: Draws): number {
  const repeats = chains || replicates ? 1 : n / distinct;
  return repeats * (1 + 1 / (distinct / cells + 1));
}
