// Entry points for functions of estimates.
import { isArrayLike } from '../core/input/arrays.js';
import { callbackFailed, inShape, type ResultShape, ResultTable } from '../core/input/callbacks.js';
import { isNamed } from '../core/input/named.js';
import { callback, invalid } from '../core/input/options.js';
import { asRow, type Matrix } from '../core/matrix.js';
import type { Estimate } from '../core/result.js';
import { deltaMethod } from '../uncertainty/joint/delta.js';
import { isEstimate, readEstimate } from '../uncertainty/joint/read-estimate.js';
import { covarianceOf, runsOf } from '../uncertainty/joint/runs.js';
import type { EstimatesOf, Outputs } from './integrate.js';

/** An estimate, or arrays and objects of them to any depth. */
export type Estimates = Estimate | readonly Estimates[] | { readonly [name: string]: Estimates };

/** The same shape, with a number in place of each estimate. */
export type ValuesOf<Given> = unknown extends Given
  ? Given
  : Given extends Estimate
    ? number
    : { -readonly [Key in keyof Given]: ValuesOf<Given[Key]> };

/** A plain limit, which also refuses an object that holds itself. */
const MOST_NESTED = 32;

/** The estimates in order, and a function that puts numbers in their places. */
function flatten(given: unknown) {
  const estimates: Estimate[] = [];
  const names: string[] = [];
  function visit(entry: unknown, name: string, depth: number): (x: Float64Array) => unknown {
    if (isEstimate(entry)) {
      const j = estimates.push(readEstimate(entry, name)) - 1;
      names.push(name);
      return (x) => x[j];
    }
    const keys = Array.isArray(entry) || isNamed(entry) ? Object.keys(entry) : [];
    if (keys.length === 0 || depth > MOST_NESTED)
      throw invalid(name, entry, 'an estimate, or an array or object of them');
    const parts = keys.map((key) =>
      visit(
        (entry as Record<string, unknown>)[key],
        isArrayLike(entry) ? `${name}[${key}]` : `${name}.${key}`,
        depth + 1,
      ),
    );
    if (Array.isArray(entry)) return (x) => parts.map((part) => part(x));
    return (x) => Object.fromEntries(keys.map((key, i) => [key, parts[i](x)]));
  }
  const arrange = visit(given, 'estimates', 0);
  return { estimates, runs: runsOf(estimates, names), arrange };
}

/**
 * The covariance matrix of the errors, with the estimates in the order given. Those of different runs are independent;
 * if the runs share a seed or their draws, that is not known, and they are refused.
 */
export function errorCovariance<Given extends Estimates | Record<keyof Given, Estimates>>(estimates: Given): Matrix {
  const read = flatten(estimates);
  return covarianceOf(read.estimates, read.runs);
}

/** The estimate of a smooth function of estimates, with an error bar that allows for their correlation. */
export function derive<Given extends Estimates | Record<keyof Given, Estimates> | [], Value extends Outputs<Value>>(
  estimates: Given,
  fn: (values: ValuesOf<Given>) => Value,
): EstimatesOf<Value> {
  const read = flatten(estimates);
  const f = callback(fn, 'The function to derive');
  const shape: ResultShape = { name: 'The function to derive', mayBeNamed: true };
  const outputsOf = (x: Float64Array, result: unknown, mayBeNonFinite: boolean) => {
    const table = new ResultTable(shape, asRow(x), { isOutlying: () => mayBeNonFinite });
    table.store(0, result);
    return table.hasNonFinite ? undefined : table.values.data;
  };
  const values = Float64Array.from(read.estimates, ({ value }) => value);
  let result: unknown;
  try {
    result = f(read.arrange(values));
  } catch (cause) {
    throw callbackFailed(shape, values, cause);
  }
  const centre = outputsOf(values, result, false) as Float64Array;
  const probe = (x: Float64Array) => {
    try {
      result = f(read.arrange(x));
    } catch {
      // Beside the estimates, an exception marks the edge of the function's domain as NaN does.
      return undefined;
    }
    return outputsOf(x, result, true);
  };
  return inShape(shape, deltaMethod(probe, centre, read.estimates, read.runs)) as EstimatesOf<Value>;
}
