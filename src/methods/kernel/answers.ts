// Each integrand's estimate and error from a kernel model: simplified or split, at one setting or tuned.

import type { Draws } from '../../core/draws.js';
import { columnOf, type Matrix, selectColumns, selectEntries } from '../../core/matrix.js';
import type { Work } from '../../core/work.js';
import { dot, scaled } from '../../linalg/vectors.js';
import { blend } from '../../uncertainty/allowances/kernel.js';
import { errorBar } from '../../uncertainty/error-bar.js';
import { fitModel, type KernelFit, type Memo, type Model, type Rest } from './model.js';
import { scatter } from './nodes.js';
import { type Grid, record, type Search, type Setting, searchGrid, type Trial } from './tuning.js';

export interface Answer {
  value: number;
  /** One for each draw. They give the error bar its shape, and `variance` gives its size. */
  terms: Float64Array;
  variance: number;
  best: Trial;
}

function simplifiedAnswer(search: Search, { nodes }: Model, draws: Draws): Answer {
  return { ...blend(search), terms: scatter(nodes, search.terms, draws.n), best: search.best };
}

/**
 * Given the fit, the corrected values of the rest are a plain sample. But unless the rest is far larger, it often has no
 * point beyond the fitted ones, where the error is; so the error of the simplified estimate is a floor.
 */
function splitAnswer(
  simplified: Answer,
  fit: KernelFit,
  values: Matrix,
  output: number,
  { rows, weights }: Rest,
  draws: Draws,
): Answer {
  const observed = selectEntries(columnOf(values, output), rows);
  const residuals = columnOf(fit.predictions as Matrix, output).map((fitted, i) => observed[i] - fitted);
  const mean = dot(weights, residuals);
  const ownTerms = new Float64Array(draws.n);
  rows.forEach((row, i) => {
    ownTerms[row] = weights[i] * (residuals[i] - mean);
  });
  const ratio = Math.min(1, rows[0] / rows.length);
  const terms = scaled(simplified.terms, Math.sqrt(ratio));
  terms.set(ownTerms.subarray(rows[0]), rows[0]);
  const variance = Math.max(errorBar({ influence: ownTerms }, draws).stdError ** 2, ratio * simplified.variance);
  return { value: fit.estimates[output] + dot(weights, observed), terms, variance, best: simplified.best };
}

export function* fixedAnswers(
  model: Model,
  draws: Draws,
  values: Matrix,
  setting: Setting,
  given?: Memo,
): Work<Answer[]> {
  const { lengthScale, nugget } = setting;
  const { rest } = model;
  const memo = given ?? (rest && {});
  const [whole] = yield* fitModel({ ...model, rest: undefined }, lengthScale, [nugget], values, memo);
  const answers = Array.from(whole.estimates, (_, j) =>
    simplifiedAnswer(record(undefined, whole, j, model, setting), model, draws),
  );
  if (!rest) return answers;
  const [fit] = yield* fitModel(model, lengthScale, [nugget], values, memo);
  return answers.map((answer, j) => splitAnswer(answer, fit, values, j, rest, draws));
}

export function* tunedAnswers(model: Model, draws: Draws, values: Matrix, grid: Grid): Work<Answer[]> {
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
