// Entry points for draws that already exist.

import { LowvarError } from '../core/errors.js';
import { isVector, type MatrixInput, readRawMatrix, requireSame, type TableInput } from '../core/input/arrays.js';
import { fraction, integer, readOptions } from '../core/input/options.js';
import type { Estimate } from '../core/result.js';
import { runSync, type Work } from '../core/work.js';
import { type MethodInput, readMethod } from '../methods/index.js';
import { conclude, DEFAULT_LEVEL, requireTwoPoints } from '../pipeline/conclude.js';
import { type Drawn, meansOf } from '../pipeline/drawn.js';
import { prepare, publicWeights } from '../pipeline/prepare.js';
import { readSample, type Sample } from '../pipeline/sample.js';

export interface EstimateOptions {
  /** Of the interval. Default 0.95. */
  level?: number;
  /** For methods that use random numbers of their own. The default is fixed, so equal data give equal results. */
  seed?: number;
}

export interface QuadratureRule {
  /** One for each point. An integral is Σ weights[i] · g(points[i]). */
  weights: Float64Array;
  estimate(values: ArrayLike<number>): Estimate;
  estimate(values: TableInput): Estimate[];
}

export const ESTIMATE_CHECKS = { level: fraction, seed: integer(0) };

function readEstimateOptions(options?: EstimateOptions): Required<EstimateOptions> {
  return { level: DEFAULT_LEVEL, seed: 0, ...readOptions(options, ESTIMATE_CHECKS, '') };
}

/** The arguments of `estimate`, read and prepared. */
export function readDrawn(
  values: MatrixInput,
  sample?: Sample,
  method: MethodInput = 'auto',
  options?: EstimateOptions,
): Drawn {
  const { level, seed } = readEstimateOptions(options);
  const chosen = readMethod(method, 'method');
  const table = readRawMatrix(values, 'values');
  const design = readSample(sample, { name: 'values', rows: table.rows });
  const draws = prepare(design, seed);
  requireTwoPoints(draws);
  return { table, design, draws, method: chosen, level };
}

export function* estimateWork(
  values: MatrixInput,
  sample?: Sample,
  method?: MethodInput,
  options?: EstimateOptions,
  knownInTails?: boolean[],
): Work<Estimate | Estimate[]> {
  const drawn = readDrawn(values, sample, method, options);
  const estimates = yield* meansOf({ ...drawn, design: { ...drawn.design, knownInTails } });
  return isVector(values) ? estimates[0] : estimates;
}

/** The expectation of each column of `values`, which has one row for each point of `sample`. */
export function estimate(
  values: ArrayLike<number>,
  sample?: Sample,
  method?: MethodInput,
  options?: EstimateOptions,
): Estimate;
export function estimate(
  values: TableInput,
  sample?: Sample,
  method?: MethodInput,
  options?: EstimateOptions,
): Estimate[];
export function estimate(...parameters: Parameters<typeof estimateWork>): Estimate | Estimate[] {
  return runSync(estimateWork(...parameters));
}

/** Weights that do not depend on the integrand: one fit serves any number of them, now or later. */
export function quadratureRule(sample: Sample, method: MethodInput, options?: EstimateOptions): QuadratureRule {
  const { level, seed } = readEstimateOptions(options);
  const chosen = readMethod(method, 'method');
  if (!chosen.rule) {
    throw new LowvarError(
      'TUNED_METHOD',
      'This method looks at the values to choose its weights, so it has no fixed rule. Call estimate(values, sample, method), or fix its settings.',
    );
  }
  const design = readSample(sample, chosen.rows === undefined ? undefined : { name: 'the method', rows: chosen.rows });
  const draws = prepare(design, seed);
  requireTwoPoints(draws);
  const rule = runSync(chosen.rule(draws));
  const apply = (values: MatrixInput) => {
    const table = readRawMatrix(values, 'values');
    requireSame(table.rows, design.n, `values has ${table.rows} rows`, `the rule has ${design.n} points`);
    const estimates = runSync(conclude(design, draws, table, (aligned) => rule.apply(aligned), level));
    return isVector(values) ? estimates[0] : estimates;
  };
  return { weights: publicWeights(rule.weights, draws, design.volume), estimate: apply as QuadratureRule['estimate'] };
}
