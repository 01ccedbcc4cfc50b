// Rao–Blackwellisation: E[g(X, Y) | Y] has the mean of g, and a variance no larger.

import type { Draws } from '../core/draws.js';
import { type MatrixInput, requireSame } from '../core/input/arrays.js';
import { readOptions, required } from '../core/input/options.js';
import { columnOf } from '../core/matrix.js';
import type { Warning } from '../core/result.js';
import { maxAbs } from '../linalg/vectors.js';
import { FALSE_ALARMS, isImplausible } from '../uncertainty/checks/trust.js';
import { errorBar } from '../uncertainty/error-bar.js';
import { meanOutcome } from './mean.js';
import type { Method } from './method.js';
import { readSource, tableOf } from './point-table.js';

export interface RaoBlackwellOptions {
  /**
   * The integrand's expectation given some part of the point: a function of the point, or its values at each point.
   * It has one number, or column, for each output of the integrand.
   */
  conditional: MatrixInput | ((x: Float64Array) => number | ArrayLike<number>);
}

/** If the conditional expectation is right, the integrand's excess over it has mean zero. */
function reviewExcess(values: Float64Array, conditional: Float64Array, draws: Draws, outputs: number): Warning[] {
  // An event too rare to be seen is a main use of the method, and says nothing against the user's formula.
  if (values.every((value) => value === values[0])) return [];
  const excess = meanOutcome(
    values.map((value, i) => value - conditional[i]),
    draws,
  );
  const bar = errorBar({ ...excess, extraError: 1e-9 * maxAbs(values) }, draws);
  if (!isImplausible(excess.value, bar, draws, FALSE_ALARMS.usersInput / outputs)) return [];
  const message = `The integrand's average differs from that of raoBlackwell.conditional by ${excess.value.toPrecision(2)}, too much to be chance. Check the conditional expectation.`;
  return [{ code: 'CONTROL_MEAN_MISMATCH', message }];
}

/** The average of a conditional expectation that the user supplies. The integrand's own values serve to check it. */
export function raoBlackwell(options: RaoBlackwellOptions): Method {
  const name = 'raoBlackwell.conditional';
  const source = required(readOptions(options, { conditional: readSource }, 'raoBlackwell').conditional, name);
  return {
    *fit(draws, values) {
      const table = tableOf(source, draws, { name });
      const outputs = values.columns;
      requireSame(table.columns, outputs, `${name} has ${table.columns} outputs`, `the integrand has ${outputs}`);
      return Array.from({ length: outputs }, (_, j) => {
        const conditional = columnOf(table, j);
        const warnings = reviewExcess(columnOf(values, j), conditional, draws, outputs);
        return { ...meanOutcome(conditional, draws), method: 'raoBlackwell', averaged: conditional, warnings };
      });
    },
  };
}
