// The synchronous entry points that call an integrand.
import { callAtRows, type ResultShape } from '../core/input/callbacks.js';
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

/** A function of one point. It may keep or change `x`. */
export type Integrand<Value extends number | ArrayLike<number> = number | ArrayLike<number>> = (
  x: Float64Array,
) => Value;

/** One estimate for a number, and one for each entry of an array. */
export type EstimatesOf<Value> = Value extends number ? Estimate : Estimate[];

function runHere<Value>(integrand: unknown, plan: Plan): EstimatesOf<Value> {
  const g = callback(integrand, 'The integrand');
  const shape: ResultShape = { name: 'The integrand' };
  return runSync(run(plan, shape), ({ points, isOutlying }) =>
    callAtRows(g, points, shape, isOutlying),
  ) as EstimatesOf<Value>;
}

/** The integral of `integrand` over a box, or over a region whose bounds depend on earlier coordinates. */
export function integrate<Value extends number | ArrayLike<number>>(
  integrand: Integrand<Value>,
  options: IntegrateOptions<RegionBounds>,
): EstimatesOf<Value> {
  return runHere(integrand, makePlan(readOptions(options, { ...BOX_CHECKS, ...RUN_CHECKS }, ''), 'bounds'));
}

/** The expectation of `integrand` under a distribution, or under a target density known up to a constant. */
export function expectation<Value extends number | ArrayLike<number>>(
  integrand: Integrand<Value>,
  options: ExpectationOptions,
): EstimatesOf<Value> {
  const settings = readOptions(options, { ...MEASURE_CHECKS, ...RUN_CHECKS }, '');
  return runHere(integrand, makePlan(settings, 'distribution or target'));
}
