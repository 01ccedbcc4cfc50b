// From a user's table with a row for each of their points to one with a row for each of the draws.

import type { Copies, Draws } from './draws.js';
import { requireFinite } from './input/arrays.js';
import { type Matrix, selectRows } from './matrix.js';
import { transient } from './transient.js';

/** The weighted mean of the rows at each site, which is exact where they are equal. */
function averageCopies(table: Matrix, { firstRows, siteOf, parts }: Copies): Matrix {
  const { data, columns } = table;
  const means = selectRows(table, firstRows);
  siteOf.forEach((site, i) => {
    for (let j = 0; j < columns; j++) {
      means.data[site * columns + j] += parts[i] * (data[i * columns + j] - data[firstRows[site] * columns + j]);
    }
  });
  return means;
}

function weighRows({ data, rows, columns }: Matrix, factors: Float64Array, to: Float64Array): void {
  for (let i = 0, k = 0; i < rows; i++) {
    for (let j = 0; j < columns; j++, k++) if (factors[i] !== 0) to[k] = data[k] * factors[i];
  }
}

/** The rows of a user's per-point table that the draws kept, checked, each multiplied by its point's factor. */
export function alignValues(table: Matrix, { origin, evaluation: { factors } }: Draws, name: string): Matrix {
  const { rows } = origin?.copies ?? origin ?? {};
  const kept = rows ? selectRows(table, rows) : table;
  if (origin?.copies) return averageCopies(requireFinite(kept, name, rows), origin.copies);
  if (!factors) return requireFinite(kept, name, rows);
  const data = transient(kept.data.length);
  weighRows(kept, factors, data);
  return requireFinite({ data, rows: kept.rows, columns: kept.columns }, name, rows);
}
