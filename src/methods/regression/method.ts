import type { Draws } from '../../draws.js';
import { LowvarError } from '../../errors.js';
import { oneOf } from '../../input/options.js';
import { checkLimit, LIMITS } from '../../limits.js';
import { FEWEST_POINTS_TO_VALIDATE } from '../folds.js';
import type { Method } from '../method.js';
import { type Penalty, penalizedFit } from './penalized.js';
import { type Controls, directFit, regressionRule } from './regression.js';

export interface RegressionOptions {
  /** Select or shrink the controls by cross-validation. There may then be more of them than points. */
  penalty?: Penalty;
}

export const REGRESSION_CHECKS = { penalty: oneOf('lasso', 'ridge') };

/** A family of controls. `count` is cheap, so an impossible request is refused before anything is built. */
export interface ControlFamily {
  count(draws: Draws): number;
  build(draws: Draws): Controls;
}

function buildChecked(family: ControlFamily, draws: Draws, penalty?: Penalty): Controls {
  const count = family.count(draws);
  const remedy = 'Use a lower degree, fewer interactions or fewer controls';
  checkLimit('The number of controls', count, penalty ? LIMITS.penalizedControls : LIMITS.controls, `${remedy}.`);
  if (penalty && draws.n < FEWEST_POINTS_TO_VALIDATE) {
    const message = `Choosing a penalty needs at least ${FEWEST_POINTS_TO_VALIDATE} points, but there are ${draws.n}.`;
    throw new LowvarError('TOO_FEW_POINTS', message);
  }
  if (!penalty && count + 2 > draws.n) {
    throw new LowvarError(
      'TOO_FEW_POINTS',
      `${count} controls need at least ${count + 2} points, but there are ${draws.n}. ${remedy}, or set penalty: 'lasso'.`,
    );
  }
  return family.build(draws);
}

export function regressionMethod(family: ControlFamily, penalty?: Penalty): Method {
  if (penalty)
    return { fit: (draws, values) => penalizedFit(buildChecked(family, draws, penalty), penalty, draws, values) };
  return {
    rule: (draws) => regressionRule(buildChecked(family, draws), draws),
    fit: (draws, values) => directFit(buildChecked(family, draws), draws, values),
  };
}
