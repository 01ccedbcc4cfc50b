// The entry point for quantiles of draws that already exist.
import { LowvarError } from '../core/errors.js';
import { isRecord, isVector, type MatrixInput, type TableInput } from '../core/input/arrays.js';
import { fraction, listOf } from '../core/input/options.js';
import type { Estimate } from '../core/result.js';
import { runSync, type Work } from '../core/work.js';
import type { MethodInput } from '../methods/index.js';
import { quantilesOf } from '../pipeline/quantiles.js';
import type { Sample } from '../pipeline/sample.js';
import { type EstimateOptions, readDrawn } from './estimate.js';

type Settings = [sample?: Sample, method?: MethodInput, options?: EstimateOptions];

/** For each column of `values`, an estimate for each probability. */
export function* quantilesWork(
  values: MatrixInput,
  probabilities: ArrayLike<number>,
  ...settings: Settings
): Work<Estimate[][]> {
  const wanted = listOf(fraction)(probabilities, 'probabilities');
  const [, method] = settings;
  if ((isRecord(method) ? method.type : method) === 'raoBlackwell') {
    const message =
      "The method 'raoBlackwell' has no quantiles: a conditional mean says nothing of the values' distribution.";
    throw new LowvarError('UNSUPPORTED', message);
  }
  return yield* quantilesOf(readDrawn(values, ...settings), wanted);
}

/** Quantiles of the law of `values`, which has one row for each point of `sample`. A table gives a result for each column. */
export function quantiles(
  values: ArrayLike<number>,
  probabilities: ArrayLike<number>,
  ...settings: Settings
): Estimate[];
export function quantiles(values: ArrayLike<number>, probability: number, ...settings: Settings): Estimate;
export function quantiles(values: TableInput, probabilities: ArrayLike<number>, ...settings: Settings): Estimate[][];
export function quantiles(values: TableInput, probability: number, ...settings: Settings): Estimate[];
export function quantiles(values: MatrixInput, probabilities: number | ArrayLike<number>, ...settings: Settings) {
  const isOne = typeof probabilities === 'number';
  const wanted = isOne ? [fraction(probabilities, 'The probability')] : probabilities;
  const columns = runSync(quantilesWork(values, wanted, ...settings)).map((own) => (isOne ? own[0] : own));
  return isVector(values) ? columns[0] : columns;
}
