import type { Draws } from '../../core/draws.js';
import { LowvarError } from '../../core/errors.js';
import { oneOf } from '../../core/input/options.js';
import { checkLimit, LIMITS } from '../../core/limits.js';
import type { Work } from '../../core/work.js';
import { dot } from '../../linalg/vectors.js';
import { FEWEST_EFFECTIVE_POINTS } from '../../uncertainty/checks/review.js';
import { FEWEST_POINTS_TO_VALIDATE } from '../folds.js';
import { mean } from '../mean.js';
import { applyMethod, type Method, type Untuned } from '../method.js';
import { type Penalty, penalizedFit } from './penalized.js';
import { type Controls, directFit, regressionRule } from './regression.js';

export interface RegressionOptions {
  /** Select or shrink the controls by cross-validation. There may then be more of them than points. */
  penalty?: Penalty;
}

export const REGRESSION_CHECKS = { penalty: oneOf('lasso', 'ridge') };

/** A family of controls. `count` is cheap, so an impossible request is refused before anything is built. */
export interface ControlFamily {
  count(dimension: number): number;
  /** `lasting` controls outlive the call, so they must not read the user's arrays. */
  build(draws: Draws, lasting?: boolean): Controls;
}

function requireRoom(count: number, n: number, penalty?: Penalty): void {
  const remedy = 'Use a lower degree, fewer interactions or fewer controls';
  checkLimit('The number of controls', count, penalty ? LIMITS.penalizedControls : LIMITS.controls, `${remedy}.`);
  if (penalty && n < FEWEST_POINTS_TO_VALIDATE) {
    const message = `Choosing a penalty needs at least ${FEWEST_POINTS_TO_VALIDATE} points, but there are ${n}.`;
    throw new LowvarError('TOO_FEW_POINTS', message);
  }
  if (!penalty && count + 2 > n) {
    throw new LowvarError(
      'TOO_FEW_POINTS',
      `${count} controls need at least ${count + 2} points, but there are ${n}. ${remedy}, or set penalty: 'lasso'.`,
    );
  }
}

/** Collapsed weights leave any control constant on the points that count. The mean runs then, and the pipeline warns. */
export function unlessCollapsed(method: Untuned, family: ControlFamily): Method {
  function* orMean<T>(draws: Draws, attempt: (method: Untuned) => Work<T>): Work<T> {
    try {
      return yield* attempt(method);
    } catch (error) {
      const isUndefined = error instanceof LowvarError && error.code === 'UNDEFINED_ESTIMATE';
      const needed = Math.min(FEWEST_EFFECTIVE_POINTS, family.count(draws.points?.columns ?? 0) + 2);
      if (!isUndefined || !draws.weighted || needed * dot(draws.weights, draws.weights) <= 1) throw error;
      return yield* attempt(mean());
    }
  }
  return {
    ...method,
    rule: (draws) => orMean(draws, (chosen) => chosen.rule(draws)),
    fit: (draws, values) => orMean(draws, (chosen) => applyMethod(chosen, draws, values)),
  };
}

export function regressionMethod(family: ControlFamily, penalty?: Penalty): Method {
  const checkSize = (n: number, dimension: number) => requireRoom(family.count(dimension), n, penalty);
  const build = (draws: Draws, lasting?: boolean) => {
    // Without points it is for the family to say that it needs them.
    checkSize(draws.n, draws.points?.columns ?? 0);
    return family.build(draws, lasting);
  };
  if (penalty) return { checkSize, fit: (draws, values) => penalizedFit(build(draws), penalty, draws, values) };
  const method: Untuned = {
    checkSize,
    rule: (draws) => regressionRule(build(draws, true), draws),
    fit: (draws, values) => directFit(build(draws), draws, values),
  };
  return unlessCollapsed(method, family);
}
