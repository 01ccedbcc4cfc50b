// The emulator as the last rival of the methods that `auto` has tried on a small sample.
import type { Draws } from '../../core/draws.js';
import { columnOf, type Matrix } from '../../core/matrix.js';
import type { Work } from '../../core/work.js';
import { maxAbs } from '../../linalg/vectors.js';
import { ROUNDING } from '../../surrogates/grid/grid.js';
import { contradictsMean } from '../../uncertainty/checks/trust.js';
import { errorBar } from '../../uncertainty/error-bar.js';
import { emulatedInputs, emulatedOutcomes } from '../emulated.js';
import { meanOutcome } from '../mean.js';
import type { Outcome } from '../method.js';

/** An emulator's outcome for each output, unless one of the `others` has the narrower bar or has found fault with the sample. */
export function* withEmulator(others: Outcome[], draws: Draws, values: Matrix): Work<Outcome[]> {
  if (!emulatedInputs(draws, values.columns)) return others;
  const errors = others.map((outcome) => errorBar(outcome, draws).stdError);
  const goals = errors.map((error, j) => {
    const column = columnOf(values, j);
    const isIndicator = new Set(column).size <= 2;
    return isIndicator || error <= ROUNDING * maxAbs(column) || others[j].warnings?.length ? 0 : error;
  });
  const emulated = yield* emulatedOutcomes(draws, values, goals);
  return others.map((other, j) => {
    const own = emulated[j];
    const error = own ? errorBar(own, draws).stdError : Infinity;
    if (!own || !(error < errors[j])) return other;
    const plain = meanOutcome(columnOf(values, j), draws);
    const bar = errorBar(plain, draws);
    if (!draws.ownPoints && contradictsMean(own.value - plain.value, bar, error, draws)) return other;
    const tried = other.diagnostics?.tried?.map((entry) => ({ ...entry, share: 0 }));
    tried?.push({
      method: own.method,
      varianceReduction: (bar.stdError / (error || bar.stdError * Number.EPSILON)) ** 2,
      share: 1,
    });
    return { ...own, diagnostics: { ...own.diagnostics, ...(tried && { tried }) } };
  });
}
