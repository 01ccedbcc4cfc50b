// From a kernel model to a method: a rule for one setting, or a fit tuned for each integrand.
import { errorBar } from '../../diagnostics/error-bar.js';
import type { Draws } from '../../draws.js';
import { integer, nonNegative, positive } from '../../input/options.js';
import { shiftColumns } from '../../linalg/moments.js';
import { dot, product, scaled, sum } from '../../linalg/vectors.js';
import { columnOf, type Matrix, selectColumns, selectEntries, zeros } from '../../matrix.js';
import type { Diagnostics, Warning } from '../../result.js';
import type { Work } from '../../work.js';
import type { Method, Outcome } from '../method.js';
import { standardizeResponse } from '../regression/regression.js';
import { residualMoments } from './assess.js';
import { type Fit, fitModel, type Memo, type Model } from './model.js';
import { scatter } from './nodes.js';
import { blend, type Grid, LENGTH_SCALES, NUGGETS, record, type Search, searchGrid, type Trial } from './tuning.js';

export interface KernelOptions {
  /** In standard deviations of the coordinates, where they are standardised. Tuned for each integrand by default. */
  lengthScale?: number;
  /** Added to the kernel matrix's diagonal, as a multiple of its mean. 0 interpolates. Tuned by default. */
  nugget?: number;
  /** The most points to centre kernels on. By default all up to 3,000 distinct points, and 300 to 1,000 beyond. */
  landmarks?: number;
}

export const KERNEL_CHECKS = { lengthScale: positive, nugget: nonNegative, landmarks: integer(4) };

export interface KernelMethod extends KernelOptions {
  name: string;
  build(draws: Draws): Work<{ model: Model; warnings: Warning[] }>;
  /** For a rule, which cannot tune: a length scale in units of the points' spread, and a nugget. */
  untuned: { lengthScale: number; nugget: number };
  /** Replaces the usual grid; length scales are in units of the points' spread. */
  grid?(model: Model): Grid;
  /** What to report of the best setting, given the factor that turns scaled values back. */
  describe(best: Trial, unit: number): Diagnostics;
}

/** One integrand's answer in the units of its scaled values. */
interface Answer {
  value: number;
  /** Of the draws. They give the error bar its shape, and `variance` its size. */
  terms: Float64Array;
  variance: number;
  best: Trial;
}

function simplifiedAnswer(search: Search, { nodes }: Model, draws: Draws): Answer {
  return { ...blend(search), terms: scatter(nodes, search.terms, draws.n), best: search.best };
}

/** Given the fit, the corrected values of the rest are a plain sample. */
function splitAnswer(fit: Fit, values: Float64Array, output: number, model: Model, draws: Draws, best: Trial): Answer {
  const { rows, weights } = model.rest as NonNullable<Model['rest']>;
  const observed = selectEntries(values, rows);
  const residuals = columnOf(fit.predictions as Matrix, output).map((fitted, i) => observed[i] - fitted);
  const mean = dot(weights, residuals);
  const terms = new Float64Array(draws.n);
  terms.set(
    product(
      weights,
      residuals.map((residual) => residual - mean),
    ),
    rows[0],
  );
  // The rest often holds no point beyond the fitted ones, where the error is. The held-out residuals always do.
  const heldOut = sum(residualMoments(columnOf(fit.residuals, output), model.nodes)) * (rows[0] / rows.length);
  const variance = Math.max(errorBar({ influence: terms }, draws).stdError ** 2, heldOut);
  return { value: fit.values[output] + dot(weights, observed), terms, variance, best };
}

function* fixedAnswers(
  model: Model,
  draws: Draws,
  values: Matrix,
  setting: Pick<Trial, 'lengthScale' | 'nugget'>,
  memo?: Memo,
): Work<Answer[]> {
  const [fit] = yield* fitModel(model, setting.lengthScale, [setting.nugget], values, memo);
  return Array.from(fit.values, (_, j) => {
    const search = record(undefined, fit, j, model, setting);
    if (!model.rest) return simplifiedAnswer(search, model, draws);
    return splitAnswer(fit, columnOf(values, j), j, model, draws, search.best);
  });
}

function* tunedAnswers(model: Model, draws: Draws, values: Matrix, grid: Grid): Work<Answer[]> {
  // The rest has no say in the settings, which keeps the split estimator unbiased.
  const searches = yield* searchGrid({ ...model, rest: undefined }, grid, values);
  if (!model.rest) return searches.map((search) => simplifiedAnswer(search, model, draws));
  const answers: Answer[] = [];
  for (const [first, { best }] of searches.entries()) {
    if (answers[first]) continue;
    const { lengthScale, nugget } = best;
    const outputs = Array.from(searches.keys()).filter(
      (j) => searches[j].best.lengthScale === lengthScale && searches[j].best.nugget === nugget,
    );
    const fixed = yield* fixedAnswers(model, draws, selectColumns(values, outputs), { lengthScale, nugget });
    for (const [i, j] of outputs.entries()) answers[j] = fixed[i];
  }
  return answers;
}

function* outcomesOf(
  method: KernelMethod,
  { model, warnings }: { model: Model; warnings: Warning[] },
  draws: Draws,
  values: Matrix,
  answer: (scaledValues: Matrix) => Work<Answer[]>,
): Work<Outcome[]> {
  const response = standardizeResponse(values, draws.weights);
  // Shrinking towards zero depends on where zero is.
  const offsets = model.shrink ? new Float64Array(values.columns) : response.means;
  const answers = yield* answer(model.shrink ? shiftColumns(values, offsets, response.scales) : response.matrix);
  const controls = model.trend.integrals.length - 1;
  return answers.map(({ value, terms, variance, best }, j) => {
    const unit = 1 / response.scales[j];
    const stdError = Math.sqrt(variance) * unit;
    const shown = errorBar({ influence: terms }, draws).stdError;
    return {
      method: method.name,
      value: offsets[j] + value * unit,
      influence: shown > 0 ? scaled(terms, stdError / shown) : terms,
      extraError: shown > 0 ? 0 : stdError,
      parameters: controls,
      warnings,
      diagnostics: {
        lengthScale: best.lengthScale,
        nugget: best.nugget,
        distinctPoints: model.nodes.rows.length,
        ...(model.centres && { landmarks: model.centres.length }),
        ...(controls > 0 && { controls }),
        ...method.describe(best, unit),
      },
    };
  });
}

export function kernelMethod(method: KernelMethod): Method {
  const { lengthScale, nugget, untuned } = method;
  return {
    *rule(draws) {
      const built = yield* method.build(draws);
      const { model } = built;
      const setting = {
        lengthScale: lengthScale ?? untuned.lengthScale * model.space.spread,
        nugget: nugget ?? untuned.nugget,
      };
      const memo: Memo = {};
      const [fit] = yield* fitModel(model, setting.lengthScale, [setting.nugget], zeros(draws.n, 0), memo);
      const weights = scatter(model.nodes, fit.weights, draws.n);
      if (model.rest) weights.set(model.rest.weights, model.rest.rows[0]);
      return {
        weights,
        apply: (values) =>
          outcomesOf(method, built, draws, values, (matrix) => fixedAnswers(model, draws, matrix, setting, memo)),
      };
    },
    *fit(draws, values) {
      const built = yield* method.build(draws);
      const { model } = built;
      const usual = method.grid?.(model) ?? { lengthScales: LENGTH_SCALES, nuggets: NUGGETS };
      const grid = {
        ...usual,
        lengthScales: lengthScale ? [lengthScale] : usual.lengthScales.map((factor) => factor * model.space.spread),
        nuggets: nugget === undefined ? usual.nuggets : [nugget],
      };
      return yield* outcomesOf(method, built, draws, values, (matrix) =>
        lengthScale && nugget !== undefined
          ? fixedAnswers(model, draws, matrix, { lengthScale, nugget })
          : tunedAnswers(model, draws, matrix, grid),
      );
    },
  };
}
