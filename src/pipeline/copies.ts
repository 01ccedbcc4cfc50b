import { type Draws, isIndependent } from '../core/draws.js';
import { type Matrix, selectRows } from '../core/matrix.js';
import { sitesOf, siteTotals } from '../spatial/sites.js';

export function mergeCopies(draws: Draws): Draws {
  const { n, points, gradients, origin } = draws;
  // Only a density rules out that equal points are separate draws.
  if (!points || !gradients || draws.ownPoints || draws.evaluation.factors || !isIndependent(draws)) return draws;
  const sites = sitesOf(points);
  const { firstRows, siteOf } = sites;
  if (firstRows.length === n || firstRows.length < 2) return draws;
  const floored = draws.weights.map((weight) => weight || Number.MIN_VALUE);
  const weights = siteTotals(sites, floored);
  let distinct: Matrix | undefined;
  return {
    ...draws,
    n: firstRows.length,
    weights,
    points: sites.points,
    gradients() {
      distinct ??= selectRows(gradients(), firstRows);
      return distinct;
    },
    evaluation: {
      ...draws.evaluation,
      points: draws.evaluation.points && selectRows(draws.evaluation.points, firstRows),
    },
    origin: {
      rows: firstRows.map((row) => origin?.rows[row] ?? row),
      total: origin?.total ?? n,
      copies: { ...sites, rows: origin?.rows, parts: floored.map((weight, i) => weight / weights[siteOf[i]]) },
    },
  };
}
