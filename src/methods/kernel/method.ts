// From a kernel model to a method: a rule for one setting, or a fit tuned for each integrand.

import type { Diagnostics } from '../../core/diagnostics.js';
import type { Draws } from '../../core/draws.js';
import { integer, nonNegative, positive } from '../../core/input/options.js';
import { columnOf, type Matrix, zeros } from '../../core/matrix.js';
import type { Warning } from '../../core/result.js';
import type { Work } from '../../core/work.js';
import { shiftColumns, standardizeResponse } from '../../linalg/moments.js';
import { norm, scaled } from '../../linalg/vectors.js';
import { errorBar } from '../../uncertainty/error-bar.js';
import { meanOutcome } from '../mean.js';
import type { Outcome, Untuned } from '../method.js';
import { type Answer, fixedAnswers, tunedAnswers } from './answers.js';
import { fitModel, type Memo, type Model } from './model.js';
import { scatter } from './nodes.js';
import { type Grid, LENGTH_SCALES, NUGGETS, type Setting, type Trial } from './tuning.js';

export interface KernelOptions {
  /** In standard deviations of the coordinates, where they are standardised. Tuned for each integrand by default. */
  lengthScale?: number;
  /** Added to the kernel matrix's diagonal, as a multiple of its mean. 0 interpolates. Tuned by default. */
  nugget?: number;
  /** The most points to centre kernels on. By default all up to 3,000 distinct points, and 400 to 1,000 beyond. */
  landmarks?: number;
}

export const KERNEL_CHECKS = { lengthScale: positive, nugget: nonNegative, landmarks: integer(4) };

interface Built {
  model: Model;
  /** For every integrand. */
  warnings?: Warning[];
  /** Signs in an integrand's values that the kernel does not suit it. */
  suspicions?(values: Float64Array): Warning[];
}

export interface KernelMethod extends KernelOptions {
  name: string;
  build(draws: Draws): Work<Built>;
  /** For a rule, which cannot tune: a length scale in units of the points' spread, and a nugget. */
  untuned: Setting;
  /** Replaces the usual grid; length scales are in units of the points' spread. */
  grid?(model: Model): Grid;
  /** What to report of the best setting, given the factor that turns scaled values back. */
  describe(best: Trial, unit: number): Diagnostics;
}

/** A fit this many times noisier than a plain average has wild weights, and then its error bar is not safe either. */
const WILD = 3;
/** A fit this many times more precise has resolved the integrand, however steep it looks. */
const RESOLVED = 300;

export function reviewFit(
  { suspicions }: Pick<Built, 'suspicions'>,
  stdError: number,
  values: Float64Array,
  draws: Draws,
): Warning[] {
  const { influence } = meanOutcome(values, draws);
  const plain = Math.max(norm(influence), errorBar({ influence }, draws).stdError);
  if (plain === 0 || RESOLVED * stdError < plain) return [];
  if (stdError <= WILD * plain) return suspicions?.(values) ?? [];
  const message = `The kernel fit is ${(stdError / plain).toPrecision(2)} times less precise than a plain average. Use a larger nugget, let estimate tune lengthScale and nugget, or use the method 'auto'.`;
  return [{ code: 'UNRELIABLE_FIT', message }];
}

function* outcomesOf(
  method: KernelMethod,
  built: Built,
  draws: Draws,
  values: Matrix,
  answer: (scaledValues: Matrix) => Work<Answer[]>,
): Work<Outcome[]> {
  const { model, warnings = [] } = built;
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
      warnings: [...warnings, ...reviewFit(built, stdError, columnOf(values, j), draws)],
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

export function kernelMethod(method: KernelMethod): Untuned {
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
