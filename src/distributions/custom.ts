// A law made of the user's own functions.
import { distance } from 'fastest-levenshtein';
import { LowvarError } from '../core/errors.js';
import { readVector, requireSame } from '../core/input/arrays.js';
import { callAtRows, type PointFunction } from '../core/input/callbacks.js';
import { type Check, callback, integer, invalid, readOptions, required } from '../core/input/options.js';
import type { Interval, Law } from '../core/law.js';
import { checkLimit } from '../core/limits.js';
import { asColumn, type Matrix, zeros } from '../core/matrix.js';
import { withoutOverflow } from '../linalg/weights.js';
import { type AtRows, atRowsOf, readPointOrBatch } from './at-rows.js';
import { counted } from './calls.js';
import { differenceGradients } from './differences.js';
import { type DensityLaw, type LogDensities, lawBehind, type Together } from './pointwise.js';
import { bothWhere, isInside, logsWhere, readBox, unbounded } from './support.js';
import { agreeingWith, callTogether } from './together.js';
import { throughCdf, transformed } from './transform.js';

const readPoint: Check<Float64Array> = (value, name) =>
  readVector(typeof value === 'number' ? [value] : value, name).slice();

const CHECKS = {
  dimension: integer(1),
  logDensity: readPointOrBatch,
  gradient: readPointOrBatch,
  logDensityAndGradient: readPointOrBatch,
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

/** The functions of a built-in law, a model or a formula have a batch form, which is far quicker. */
const batchOf = (f: object | undefined, dimension: number) =>
  [f && lawBehind.get(f)].find((law) => law?.dimension === dimension) as DensityLaw | undefined;

type Fields = ReturnType<typeof readFields>;

/** The batch operations behind the user's functions, before their calls are counted. Our own gradients are trusted. */
function readDensity(
  { logDensity, gradient, logDensityAndGradient }: Fields,
  source: object,
  name: string,
  dimension: number,
) {
  const ours = batchOf(logDensity ?? logDensityAndGradient, dimension);
  const [density, slopes, both] = Object.entries({ logDensity, gradient, logDensityAndGradient }).map(
    ([key, field]) => field && atRowsOf(field, source, `${name}.${key}`),
  );
  const theirs = batchOf(logDensityAndGradient, dimension) ? undefined : both;
  const callTheirs = (f: AtRows, wantsGradients: boolean) =>
    callTogether(f, `${name}.logDensityAndGradient`, wantsGradients);
  const shape = { name: `${name}.logDensity`, scalar: true, length: 1, allowMinusInfinity: true };
  const logDensities: LogDensities =
    ours?.logDensities ??
    (density
      ? (points, isProbe = false) => callAtRows(density(points), points, shape, { isOutlying: () => isProbe }).data
      : (points, isProbe) => callTheirs(theirs as AtRows, false)(points, isProbe).values);
  if (theirs) return { logDensities, together: callTheirs(theirs, true) };
  // In a copy of our target with one function replaced, our `logDensityAndGradient` is out of date.
  if (!slopes) return { logDensities, together: ours?.logDensitiesAndGradients, isTrusted: true };
  if (ours && batchOf(gradient, dimension) === ours)
    return { logDensities, gradients: ours.gradients, together: ours.logDensitiesAndGradients, isTrusted: true };
  const gradients =
    batchOf(gradient, dimension)?.gradients ??
    ((points: Matrix) => callAtRows(slopes(points), points, { name: `${name}.gradient`, length: dimension }));
  return { logDensities, gradients };
}

function addDensity(law: Law, fields: Fields, source: object, name: string): void {
  const { support, dimension } = law;
  const calls = law.calls as NonNullable<Law['calls']>;
  const given = readDensity(fields, source, name, dimension);
  law.logDensities = within(support, counted(calls, 'logDensity', given.logDensities));
  // A step may cross an edge that the user never declared, where a formula such as log x breaks down.
  const lenient = (points: Matrix) => withoutOverflow(given.logDensities(points, true));
  const differenced = within(support, counted(calls, 'differences', lenient));
  law.gradients = differenceGradients(differenced);
  if (!(given.together || given.gradients)) {
    law.differenced = differenced;
    return;
  }
  if (!given.isTrusted) law.differenceGradients = law.gradients;
  if (given.gradients) law.gradients = counted(calls, 'gradient', given.gradients);
  if (!given.together) return;
  let together: Together = counted(calls, 'gradient', given.together);
  if (fields.logDensity && !given.isTrusted) together = agreeingWith(law.logDensities, together, name);
  law.gradients = (points) => together(points).gradients;
  law.logDensitiesAndGradients = (points: Matrix, isProbe?: boolean) =>
    bothWhere(
      points,
      (row) => isInside(support, points, row),
      (inside) => together(inside, isProbe),
    );
}

export function customLaw(source: Record<string, unknown>, name: string): Law {
  const fields = readFields(source, name);
  const { logDensity, logDensityAndGradient, start, fromUniform, sample, cdf, quantile } = fields;
  const dimension = required(fields.dimension, `${name}.dimension`);
  checkLimit(`${name}.dimension`, dimension, 1e6, 'Use fewer coordinates.');
  const support =
    fields.support ?? batchOf(logDensity ?? logDensityAndGradient, dimension)?.support ?? unbounded(dimension);
  const declared = `${name}.dimension is ${dimension}`;
  requireSame(support.length, dimension, `${name}.support has ${support.length} intervals`, declared);
  if (start) requireSame(start.length, dimension, `${name}.start has ${start.length} entries`, declared);
  if ((cdf || quantile) && dimension > 1) throw invalid(`${name}.dimension`, dimension, '1, given cdf or quantile');
  if (!(logDensity || logDensityAndGradient || fromUniform || sample || quantile || cdf)) {
    throw new LowvarError('MISSING_INPUT', `${name} needs one of logDensity, fromUniform, quantile and sample.`);
  }

  const over = (field: string, f: PointFunction, length: number) => (points: Matrix) =>
    callAtRows(f, points, { name: `${name}.${field}`, length });
  const calls = { logDensity: 0, gradient: 0, differences: 0 };
  const law: Law = { dimension, support, start, calls, normalized: Boolean(fromUniform || sample || quantile || cdf) };

  const model = batchOf(source.variablesAt as object, dimension);
  if (model) Object.assign(law, { variables: model.variables, reviewPriors: model.reviewPriors });
  if (model && model === batchOf(logDensity, dimension) && !start && !fields.support) law.effects = model.effects;
  if (logDensity || logDensityAndGradient) addDensity(law, fields, source, name);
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
    if (law.logDensities) law.standardForm = throughCdf(law.cdf, 'legendre');
  }
  return law;
}
