import type { Design, Draws } from '../core/draws.js';
import { LowvarError } from '../core/errors.js';
import { indexRange, type Matrix, readColumn, rowsWhere, selectEntries } from '../core/matrix.js';
import type { Estimate } from '../core/result.js';
import type { Work } from '../core/work.js';
import { scaled, sum } from '../linalg/vectors.js';
import { applyMethod, type Method } from '../methods/method.js';
import { EmpiricalLaw } from '../uncertainty/empirical-law.js';
import { conclude } from './conclude.js';
import { publicWeights } from './prepare.js';

/** Values at the points of a sample, and how to estimate from them. */
export interface Drawn {
  /** A row for each point of the design. */
  table: Matrix;
  design: Design;
  draws: Draws;
  method: Method;
  level: number;
}

/** The distribution that the user's rows stand for: those that count, and their weights. `total` is the mean factor. */
export function massesOf({ design, draws }: Drawn) {
  const all = publicWeights(draws.weights, draws);
  const negative = all.findIndex((weight) => weight < 0);
  if (negative >= 0) {
    throw new LowvarError(
      'INVALID_INPUT',
      `sample.factors is negative at row ${negative}, so the sample stands for no distribution.`,
    );
  }
  const total = sum(all);
  if (total === 0) throw new LowvarError('ZERO_WEIGHTS', 'All factors are zero: no point has any weight.');
  // A stored sample may lack the mark. Only the map of an infinite range has no volume and a mean factor far above 1.
  if (design.diagnostics?.infiniteRange || (design.basePoints && design.volume === undefined && total > 2)) {
    throw new LowvarError('INVALID_INPUT', 'A range is infinite, so the sample stands for no distribution.');
  }
  const rows = rowsWhere(all.length, (row) => all[row] > 0);
  const kept = (vector: Float64Array) => (rows ? selectEntries(vector, rows) : vector);
  return { kept, total, weights: scaled(kept(all), 1 / total) };
}

/** The weighted values of each column. */
export function lawsOf(drawn: Drawn): EmpiricalLaw[] {
  const { kept, weights } = massesOf(drawn);
  return indexRange(0, drawn.table.columns).map((j) => new EmpiricalLaw(kept(readColumn(drawn.table, j)), weights));
}

/** The expectation of each column. */
export function meansOf({ table, design, draws, method, level }: Drawn): Work<Estimate[]> {
  return conclude(design, draws, table, (aligned) => applyMethod(method, draws, aligned), level);
}
