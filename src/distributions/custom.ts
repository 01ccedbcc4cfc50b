// A law made of the user's own functions.
import { distance } from 'fastest-levenshtein';
import { LowvarError } from '../core/errors.js';
import { readVector, requireSame } from '../core/input/arrays.js';
import { callAtRows, type PointFunction } from '../core/input/callbacks.js';
import { type Check, callback, integer, invalid, readOptions, required } from '../core/input/options.js';
import type { Interval, Law } from '../core/law.js';
import { checkLimit } from '../core/limits.js';
import { asColumn, type Matrix, zeros } from '../core/matrix.js';
import { spend } from './calls.js';
import { differenceGradients } from './differences.js';
import { type LogDensities, lawBehind } from './pointwise.js';
import { isInside, logsWhere, readBox, unbounded } from './support.js';
import { throughCdf, transformed } from './transform.js';

const readPoint: Check<Float64Array> = (value, name) =>
  readVector(typeof value === 'number' ? [value] : value, name).slice();

const CHECKS = {
  dimension: integer(1),
  logDensity: callback,
  gradient: callback,
  start: readPoint,
  support: readBox,
  fromUniform: callback,
  sample: callback,
  cdf: callback,
  quantile: callback,
};

/** The object may be an instance with methods and data of its own, so only a near miss counts as an unknown option. */
function readFields(source: Record<string, unknown>, name: string) {
  const known = Object.keys(CHECKS);
  const misspelt = (key: string) =>
    known.some((field) => source[field] === undefined && field.length > 6 && distance(key, field) <= 2);
  const keys = [...known, ...Object.keys(source).filter(misspelt)];
  return readOptions(Object.fromEntries(keys.map((key) => [key, source[key]])), CHECKS, name);
}

/** `logDensities` at the points inside the box, and −Infinity at the others, which it never sees. */
function within(box: Interval[], logDensities: LogDensities): LogDensities {
  return (points, isProbe) =>
    logsWhere(
      points,
      (row) => isInside(box, points, row),
      (inside) => logDensities(inside, isProbe),
    );
}

export function customLaw(source: Record<string, unknown>, name: string): Law {
  const fields = readFields(source, name);
  const { logDensity, gradient, start, fromUniform, sample, cdf, quantile } = fields;
  const dimension = required(fields.dimension, `${name}.dimension`);
  checkLimit(`${name}.dimension`, dimension, 1e6, 'Use fewer coordinates.');
  // The functions of a built-in law or model have a batch form, which is far quicker.
  const batchOf = (f?: object) => [f && lawBehind.get(f)].find((law) => law?.dimension === dimension);
  const support = fields.support ?? batchOf(logDensity)?.support ?? unbounded(dimension);
  const declared = `${name}.dimension is ${dimension}`;
  requireSame(support.length, dimension, `${name}.support has ${support.length} intervals`, declared);
  if (start) requireSame(start.length, dimension, `${name}.start has ${start.length} entries`, declared);
  if ((cdf || quantile) && dimension > 1) throw invalid(`${name}.dimension`, dimension, '1, given cdf or quantile');
  if (!(logDensity || fromUniform || sample || quantile || cdf)) {
    throw new LowvarError('MISSING_INPUT', `${name} needs one of logDensity, fromUniform, quantile and sample.`);
  }

  const over = (field: string, f: PointFunction, length: number) => (points: Matrix) =>
    callAtRows(f, points, { name: `${name}.${field}`, length });
  const calls = { logDensity: 0, gradient: 0, differences: 0 };
  const law: Law = { dimension, support, start, calls, normalized: Boolean(fromUniform || sample || quantile || cdf) };

  const model = batchOf(source.variablesAt as object);
  if (model) Object.assign(law, { variables: model.variables, evidenceWarnings: model.evidenceWarnings });
  if (logDensity) {
    const counted = (counter: 'logDensity' | 'differences', f: PointFunction) =>
      within(support, (points, isProbe = false) => {
        spend(calls, counter, points.rows);
        const shape = { name: `${name}.logDensity`, scalar: true, length: 1, allowMinusInfinity: true };
        return (
          batchOf(logDensity)?.logDensities?.(points) ??
          callAtRows(f, points, shape, { isOutlying: () => isProbe }).data
        );
      });
    const call = logDensity.bind(source);
    law.logDensities = counted('logDensity', call);
    // A step may cross an edge that the user never declared, where a formula such as log x breaks down.
    const lenient = (x: Float64Array) => {
      const value = call(x);
      return Number.isNaN(value) || value === Infinity ? -Infinity : value;
    };
    const differenced = counted('differences', lenient);
    law.gradients = differenceGradients(differenced);
    if (!gradient) law.differenced = differenced;
  }
  if (logDensity && gradient) {
    const gradients = batchOf(gradient)?.gradients ?? over('gradient', gradient.bind(source), dimension);
    if (!batchOf(gradient) || batchOf(gradient) !== batchOf(logDensity)) law.differenceGradients = law.gradients;
    law.gradients = (points) => {
      spend(calls, 'gradient', points.rows);
      return gradients(points);
    };
  }
  if (fromUniform) Object.assign(law, transformed(dimension, over('fromUniform', fromUniform.bind(source), dimension)));
  else if (quantile) {
    const apply = over('quantile', (u) => quantile.call(source, u[0]), 1);
    Object.assign(law, transformed(1, apply));
  }
  if (sample) {
    law.draw = (random, n) => {
      const next = random.oneAtATime();
      return over('sample', () => sample.call(source, next), dimension)(zeros(n, 0));
    };
  }
  if (cdf) {
    const apply = over('cdf', (x) => cdf.call(source, x[0]), 1);
    law.cdf = (xs) => apply(asColumn(xs)).data;
    // Without a density the law may have atoms, and then its CDF does not make it uniform.
    if (logDensity) law.standardForm = throughCdf(law.cdf, 'legendre');
  }
  return law;
}
