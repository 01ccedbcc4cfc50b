// The synchronous entry points that call an integrand.
import { callAtRows, inShape, type ResultShape } from '../core/input/callbacks.js';
import { callback, readOptions } from '../core/input/options.js';
import type { Estimate } from '../core/result.js';
import { runSync } from '../core/work.js';
import {
  BOX_CHECKS,
  type ExpectationOptions,
  type IntegrateOptions,
  MEASURE_CHECKS,
  makePlan,
  type Plan,
  RUN_CHECKS,
} from '../pipeline/plan.js';
import type { RegionBounds } from '../pipeline/region/bounds.js';
import { run } from '../pipeline/run.js';

/** What an integrand may return: a number, an array of numbers, or an object with a number for each name. */
export type Outputs<Value> = number | ArrayLike<number> | Record<keyof Value, number>;

/** A function of one point. It may keep or change `x`. */
export type Integrand<Value extends Outputs<Value> = number | ArrayLike<number>> = (x: Float64Array) => Value;

export type NamedEstimates<Value> = { -readonly [Name in keyof Value]: Estimate };

/** One estimate for a number, one for each entry of an array, and one for each name in an object. */
export type EstimatesOf<Value> = Value extends number
  ? Estimate
  : unknown extends Value
    ? Estimate[]
    : // An output may itself be called "length".
      [Value, 0] extends [ArrayLike<unknown>, keyof Value]
      ? Estimate[]
      : // This keeps `Value` from being inferred from the type that the result is assigned to.
        Value extends infer Named
        ? NamedEstimates<Named>
        : never;

function runHere<Value>(integrand: unknown, plan: Plan): EstimatesOf<Value> {
  const g = callback(integrand, 'The integrand');
  const shape: ResultShape = { name: 'The integrand', mayBeNamed: true };
  const result = runSync(run(plan, shape), ({ points, isOutlying }) => callAtRows(g, points, shape, isOutlying));
  return inShape(shape, [result].flat()) as EstimatesOf<Value>;
}

/** The integral of `integrand` over a box, or over a region whose bounds depend on earlier coordinates. */
export function integrate<Value extends Outputs<Value>>(
  integrand: Integrand<Value>,
  options: IntegrateOptions<RegionBounds>,
): EstimatesOf<Value> {
  return runHere(integrand, makePlan(readOptions(options, { ...BOX_CHECKS, ...RUN_CHECKS }, ''), 'bounds'));
}

/** The expectation of `integrand` under a distribution, or under a target density known up to a constant. */
export function expectation<Value extends Outputs<Value>>(
  integrand: Integrand<Value>,
  options: ExpectationOptions,
): EstimatesOf<Value> {
  const settings = readOptions(options, { ...MEASURE_CHECKS, ...RUN_CHECKS }, '');
  return runHere(integrand, makePlan(settings, 'distribution or target'));
}
