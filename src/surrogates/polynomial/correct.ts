// Values at the replicates of a point set, less a polynomial of mean zero that was fitted to other replicates.

import type { Draws } from '../../core/draws.js';
import type { Law } from '../../core/law.js';
import { columnOf, type Matrix, selectEntries, selectRows } from '../../core/matrix.js';
import type { Job, Work } from '../../core/work.js';
import { standardizeResponse } from '../../linalg/moments.js';
import { addMultiple, plus, sum } from '../../linalg/vectors.js';
import type { FitBounds } from '../../uncertainty/allowances/cross-fit.js';
import { leapError, probedError } from '../../uncertainty/allowances/unseen-tails.js';
import { sweep } from '../../wasm/sweep.js';
import { type CrossFit, type CrossFitInput, crossFitTask } from './cross-fit.js';

/** Two in each of eight replicates. */
const FEWEST_POINTS = 16;

/** The rows of the even replicates, and those of the odd ones. */
function halvesOf(replicates: Int32Array): Int32Array[] {
  const halves = [new Int32Array(replicates.length), new Int32Array(replicates.length)];
  const sizes = [0, 0];
  for (let i = 0; i < replicates.length; i++) halves[replicates[i] & 1][sizes[replicates[i] & 1]++] = i;
  return halves.map((rows, h) => rows.subarray(0, sizes[h]));
}

export interface Corrected extends FitBounds, Pick<CrossFit, 'controls'> {
  /** The column, less a control of mean zero that was fitted without the point's own replicate. */
  values: Float64Array;
  /** The mean of the halves' polynomials, at points in standard form. */
  at(inputs: Matrix): Float64Array;
  mean: number;
}

/** Hands each column of `values`, corrected, to `collect`; none if the sample is too small or has no standard form. */
export function* correctColumns(
  draws: Pick<Draws, 'weights' | 'replicates' | 'tailProbes'> & { points: Matrix; law?: Law },
  values: Matrix,
  collect: (corrected: Corrected, column: number) => void,
): Work<void> {
  const { points, weights, replicates, law, tailProbes } = draws;
  const rows = replicates && halvesOf(replicates);
  if (!law?.standardForm || !rows || rows.some(({ length }) => 2 * length < Math.max(FEWEST_POINTS, points.columns)))
    return;
  const { families, apply } = law.standardForm;
  // At a face both fits are often wrong alike. In a normal tail the difference lies far out, and the bound is loose.
  const margin = families.includes('legendre') ? 6 : 1.6;
  const standard = apply(points);
  const standardProbes = tailProbes && apply(tailProbes.points);
  const halves = rows.map((own) => ({ inputs: selectRows(standard, own), weights: selectEntries(weights, own) }));
  const { matrix, means, scales } = standardizeResponse(values, weights);
  const job: Job<CrossFitInput, CrossFit> = {
    task: crossFitTask,
    count: values.columns,
    input(j) {
      const column = columnOf(matrix, j);
      return { families, halves: halves.map((half, h) => ({ ...half, values: selectEntries(column, rows[h]) })) };
    },
    collect({ corrected, unseen, fits, ...facts }, j) {
      const column = new Float64Array(values.rows);
      rows.forEach((own, h) => {
        for (let i = 0; i < own.length; i++) column[own[i]] = means[j] + corrected[h][i] / scales[j];
      });
      // Cauchy–Schwarz over a region of probability 1/n.
      const extraError = (margin * Math.sqrt(unseen / values.rows)) / scales[j];
      const mean = means[j] + sum(fits.map(({ coefficients }) => coefficients[0] / fits.length)) / scales[j];
      function at(inputs: Matrix): Float64Array {
        const fitted = new Float64Array(inputs.rows).fill(means[j]);
        for (const { basis, coefficients } of fits)
          addMultiple(fitted, -1 / fits.length / scales[j], sweep(basis, coefficients, { inputs }).residuals);
        return fitted;
      }
      const inTails =
        standardProbes && fits.length > 0 ? plus(columnOf(tailProbes.values, j), at(standardProbes), -1) : undefined;
      const tails = tailProbes && {
        tailError: inTails ? probedError(inTails, tailProbes, facts.unexplained, values.rows) : 0,
        leapError: inTails && leapError(inTails, tailProbes, values.rows),
      };
      collect({ values: column, at, mean, extraError, ...tails, ...facts }, j);
    },
  };
  yield { job };
}
