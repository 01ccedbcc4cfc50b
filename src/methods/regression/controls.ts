import type { Draws } from '../../core/draws.js';
import { LowvarError } from '../../core/errors.js';
import { type MatrixInput, readVector, requireSame } from '../../core/input/arrays.js';
import { type Check, oneOf, readOptions, required } from '../../core/input/options.js';
import { asColumn, type Matrix } from '../../core/matrix.js';
import { columnScales } from '../../linalg/moments.js';
import { columnBasis } from '../../linalg/streamed.js';
import { failingControl } from '../../uncertainty/checks/trust.js';
import type { Method } from '../method.js';
import { readSource, tableOf } from '../point-table.js';
import { type ControlFamily, REGRESSION_CHECKS, type RegressionOptions, regressionMethod } from './method.js';

export interface ControlsOptions extends RegressionOptions {
  /**
   * The controls at each point, one column each, or a function that computes them from a point. 'weights' is the plain
   * importance ratio, whose mean is 1.
   */
  values: MatrixInput | ((x: Float64Array) => number | ArrayLike<number>) | 'weights';
  /** Their exact means under the target (on a box, under the uniform law). Default: all zero. */
  means?: number | ArrayLike<number>;
}

const readValues = (value: unknown, name: string) =>
  (typeof value === 'string' ? oneOf('weights') : readSource)(value, name);
const readMeans: Check<Float64Array> = (value, name) => readVector(typeof value === 'number' ? [value] : value, name);

function ratiosOf({ evaluation }: Draws): Matrix {
  const why = "when controls.values is 'weights': the ratios must not be self-normalised";
  return asColumn(required(evaluation.factors, 'sample.factors', why));
}

/**
 * A penalty would pass over a constant with the wrong mean. Zeros are let through: they may be a rare event that never
 * came.
 */
function refuseConstant({ data, rows, columns }: Matrix, j: number, mean: number): void {
  if (data[j] === mean || data[j] === 0) return;
  for (let row = 1; row < rows; row++) if (data[row * columns + j] !== data[j]) return;
  const message = `Control ${j} is ${data[j]} at every point, but its stated mean is ${mean}, so the estimate is undefined.`;
  throw new LowvarError('UNDEFINED_ESTIMATE', message);
}

/** The user's own control variates. */
export function controls(options: ControlsOptions): Method {
  const checks = { values: readValues, means: readMeans, ...REGRESSION_CHECKS };
  const { values, means, penalty } = readOptions(options, checks, 'controls');
  const source = required(values, 'controls.values');
  const family: ControlFamily = {
    count: () => (typeof source === 'object' ? source.columns : (means?.length ?? 1)),
    build(draws, lasting) {
      const table = source === 'weights' ? ratiosOf(draws) : tableOf(source, draws, 'controls.values');
      const shifts = means ?? new Float64Array(table.columns).fill(Number(source === 'weights'));
      const got = `controls.means has ${shifts.length} entries`;
      requireSame(shifts.length, table.columns, got, `controls.values has ${table.columns} columns`);
      // A column that equals its mean but for rounding is a constant, not a signal to be magnified.
      const scales = columnScales(table, shifts).map((scale, j) => (scale * Math.abs(shifts[j]) > 2 ** 50 ? 0 : scale));
      for (let j = 0; j < table.columns; j++) if (scales[j] > 0) refuseConstant(table, j, shifts[j]);
      const basis = columnBasis(lasting ? structuredClone(table) : table, {
        shifts: shifts.slice(),
        scales,
        constant: true,
      });
      return {
        method: 'controls',
        basis,
        *review(gram) {
          const control = failingControl(basis, gram, table.columns, draws);
          const message = `The average of ${control} is too far from its stated mean to be chance. Check controls.means.`;
          return control ? [{ code: 'CONTROL_MEAN_MISMATCH', message }] : [];
        },
      };
    },
  };
  const rows = typeof source === 'object' ? source.rows : undefined;
  return { ...regressionMethod(family, penalty), rows, takesRatios: source === 'weights' };
}
