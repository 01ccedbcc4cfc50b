import type { Draws } from '../../core/draws.js';
import { LowvarError } from '../../core/errors.js';
import { type MatrixInput, requireSame } from '../../core/input/arrays.js';
import type { ResultShape } from '../../core/input/callbacks.js';
import { oneOf, readOptions, required } from '../../core/input/options.js';
import { asColumn, type Matrix } from '../../core/matrix.js';
import type { Warning } from '../../core/result.js';
import type { Work } from '../../core/work.js';
import { columnScales } from '../../linalg/moments.js';
import { columnBasis, weightedSums } from '../../linalg/streamed.js';
import { product } from '../../linalg/vectors.js';
import { failingControl } from '../../uncertainty/checks/trust.js';
import type { Method } from '../method.js';
import { readSource, tableOf } from '../point-table.js';
import { type ControlMeans, type Means, matchColumns, readMeans, requireVolumes } from './control-means.js';
import { type ControlFamily, REGRESSION_CHECKS, type RegressionOptions, regressionMethod } from './method.js';
import { poolMeans } from './pooled-means.js';

export interface ControlsOptions extends RegressionOptions {
  /**
   * The controls at each point, one column each, or a function that returns them as an integrand does. 'weights' is the plain
   * importance ratio, whose mean is 1.
   */
  values: MatrixInput | ((x: Float64Array) => number | object) | 'weights';
  /**
   * Their means under the target (on a box, under the uniform law). A number is exact. An estimate from an earlier run has
   * its error carried into the result. Default: all zero.
   */
  means?: ControlMeans;
}

const readValues = (value: unknown, name: string) =>
  (typeof value === 'string' ? oneOf('weights') : readSource)(value, name);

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

/** The controls less their `means`, and the scale of each. */
function centred(table: Matrix, means: Float64Array) {
  // A column that equals its mean but for rounding is a constant, not a signal to be magnified.
  const scales = columnScales(table, means).map((scale, j) => (scale * Math.abs(means[j]) > 2 ** 50 ? 0 : scale));
  return { scales, basis: columnBasis(table, { shifts: means.slice(), scales, constant: true }) };
}

/** `gram` is that of the controls less their stated means, if it is at hand. */
function* reviewMeans(table: Matrix, { values, terms }: Means, draws: Draws, gram?: Matrix): Work<Warning[]> {
  const { basis, scales } = centred(table, values);
  gram ??= (yield* weightedSums(basis, draws.weights, { gram: true })).gram;
  const errors = terms.map((term, j) => term && { ...term, slope: term.slope * scales[j] });
  const control = failingControl(basis, gram, table.columns, draws, errors);
  const message = `The average of ${control} is too far from its stated mean to be chance. Check controls.means.`;
  return control ? [{ code: 'CONTROL_MEAN_MISMATCH', message }] : [];
}

/** The user's own control variates. */
export function controls(options: ControlsOptions): Method {
  const checks = { values: readValues, means: readMeans, ...REGRESSION_CHECKS };
  const { values, means, penalty } = readOptions(options, checks, 'controls');
  const source = required(values, 'controls.values');
  const family: ControlFamily = {
    count: () => (typeof source === 'object' ? source.columns : (means?.values.length ?? 1)),
    build(draws, lasting) {
      const shape: ResultShape = { name: 'controls.values', mayBeNamed: true };
      const given = source === 'weights' ? ratiosOf(draws) : tableOf(source, draws, shape);
      const table = matchColumns(lasting ? structuredClone(given) : given, shape.names, means?.names);
      const stated = means ?? { values: new Float64Array(table.columns).fill(Number(source === 'weights')), terms: [] };
      const got = `controls.means has ${stated.values.length} entries`;
      requireSame(stated.values.length, table.columns, got, `controls.values has ${table.columns} columns`);
      requireVolumes(stated, draws.law);
      const pooled = stated.terms.some(Boolean) ? poolMeans(table, stated, draws) : undefined;
      const shifts = pooled?.means ?? stated.values;
      const { basis, scales } = centred(table, shifts);
      for (let j = 0; j < table.columns; j++) if (scales[j] > 0) refuseConstant(table, j, shifts[j]);
      return {
        method: 'controls',
        basis,
        review: (gram) => reviewMeans(table, stated, draws, pooled ? undefined : gram),
        complete:
          pooled && ((outcome, coefficients) => pooled.complete(outcome, product(coefficients.subarray(1), scales))),
      };
    },
  };
  const rows = typeof source === 'object' ? source.rows : undefined;
  return { ...regressionMethod(family, penalty), rows, takesRatios: source === 'weights' };
}
