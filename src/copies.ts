// Repeated points, as resampling leaves them. Under a continuous law they are one draw with more weight. Taken as
// independent they would shorten every error bar, and vouch for each other when a fit is validated.
import { type Draws, isIndependent } from './draws.js';
import { type Matrix, selectRows } from './matrix.js';
import { type Sites, sitesOf, siteTotals } from './spatial/sites.js';

export interface Copies extends Sites {
  /** The user's row number of each copy, where rows were dropped. */
  rows?: Int32Array;
  /** Each copy's part of the weight of its site. */
  parts: Float64Array;
}

export function mergeCopies(draws: Draws): Draws {
  const { n, points, gradients, origin } = draws;
  // Only a density rules out that equal points are separate draws.
  if (!points || !gradients || draws.ownPoints || draws.evaluation.factors || !isIndependent(draws)) return draws;
  const sites = sitesOf(points);
  const { firstRows, siteOf } = sites;
  if (firstRows.length === n || firstRows.length < 2) return draws;
  const floored = draws.weights.map((weight) => weight || Number.MIN_VALUE);
  const weights = siteTotals(sites, floored);
  let scores: Matrix | undefined;
  return {
    ...draws,
    n: firstRows.length,
    weights,
    points: sites.points,
    gradients() {
      scores ??= selectRows(gradients(), firstRows);
      return scores;
    },
    evaluation: { points: draws.evaluation.points && selectRows(draws.evaluation.points, firstRows) },
    origin: {
      rows: firstRows.map((row) => origin?.rows[row] ?? row),
      total: origin?.total ?? n,
      copies: { ...sites, rows: origin?.rows, parts: floored.map((weight, i) => weight / weights[siteOf[i]]) },
    },
  };
}

/** The weighted mean of the rows at each site, which is exact where they are equal. */
export function averageCopies(table: Matrix, { firstRows, siteOf, parts }: Copies): Matrix {
  const { data, columns } = table;
  const means = selectRows(table, firstRows);
  siteOf.forEach((site, i) => {
    for (let j = 0; j < columns; j++) {
      means.data[site * columns + j] += parts[i] * (data[i * columns + j] - data[firstRows[site] * columns + j]);
    }
  });
  return means;
}
