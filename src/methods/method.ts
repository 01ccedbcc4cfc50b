// The contract between a method and the pipeline.

import type { Draws, SurrogateWish } from '../core/draws.js';
import { required } from '../core/input/options.js';
import type { Matrix } from '../core/matrix.js';
import type { Notes } from '../core/result.js';
import type { Work } from '../core/work.js';
import { refuseDiscrete } from '../distributions/pointwise.js';
import type { Contributions } from '../uncertainty/contributions.js';
import type { CarriedTerm } from '../uncertainty/joint/carried.js';

/** A method's answer for one integrand. The pipeline turns it into an `Estimate`. */
export interface Outcome extends Contributions, Notes {
  /** The name of the method that really ran. */
  method: string;
  value: number;
  /** What was averaged in place of the integrand's values. The checks on values then apply to it. */
  averaged?: Float64Array;
  /** The method interpolates: it has no residuals, and as the points need not follow the law, the mean is no check. */
  interpolates?: boolean;
  /** The sampler has checked the residuals, and the values themselves do not bear on the error. */
  isReviewed?: boolean;
  /** The estimates from earlier runs that the value rests on. The contributions leave their errors out. */
  carried?: CarriedTerm[];
}

/** Weights that do not depend on the integrand. */
export interface Rule {
  weights: Float64Array;
  /** One outcome for each column of `values`. Its value is Σ weights · column, up to rounding. */
  apply(values: Matrix): Work<Outcome[]>;
}

/** A method with its options read. A tuned method has only `fit`. */
export type Method = (
  | { rule(draws: Draws): Work<Rule>; fit?(draws: Draws, values: Matrix): Work<Outcome[]> }
  | { rule?: undefined; fit(draws: Draws, values: Matrix): Work<Outcome[]> }
) & {
  /** The number of points, where the method's options fix it. */
  rows?: number;
  /** It does as well on plain importance ratios as on self-normalised weights. */
  takesRatios?: boolean;
  /** It uses the surrogate that a sampler may build as a control variate. */
  takesSurrogate?: SurrogateWish;
  /** It fits an emulator to a small sample. */
  emulates?: boolean;
  /** Refuses sizes that cannot work, so that a run fails before it spends any evaluations. */
  checkSize?(n: number, dimension: number): void;
};

export type Untuned = Method & Required<Pick<Method, 'rule'>>;

/** One outcome for each column of `values`, by the method's direct fit if it has one. */
export function* applyMethod(method: Method, draws: Draws, values: Matrix): Work<Outcome[]> {
  if (!method.rule) return yield* method.fit(draws, values);
  if (method.fit) return yield* method.fit(draws, values);
  const rule = yield* method.rule(draws);
  return yield* rule.apply(values);
}

export function pointsOf(draws: Draws, method: string): Matrix {
  return required(draws.points, 'sample.points', `by the method '${method}'`);
}

export function gradientsOf(draws: Draws, method: string): Matrix {
  refuseDiscrete(draws.law, `The method '${method}'`);
  const why = `by the method '${method}': give gradients of the log target, or a distribution with a density`;
  return required(draws.gradients, 'sample.gradients', why)();
}
