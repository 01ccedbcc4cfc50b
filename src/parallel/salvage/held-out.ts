// With too few evaluations left for a sample, the emulator's integral is the estimate, and its held-out residuals bound the error.

import type { ResultShape } from '../../core/input/callbacks.js';
import { indexRange, rowOf, selectRows } from '../../core/matrix.js';
import { type Estimate, mergeNotes, type Warning } from '../../core/result.js';
import { evaluateIntegrand, type Work } from '../../core/work.js';
import type { Plan } from '../../pipeline/plan.js';
import { toleranceWarnings } from '../../pipeline/tolerance.js';
import { normalQuantile } from '../../random/special.js';
import { mismatch } from '../identity.js';
import { type Evaluated, joinEvaluated } from '../journal.js';
import { PointIndex } from '../point-index.js';
import { type Control, controlsFrom } from './control.js';
import { surveyPoints } from './free-runs.js';

const UNCHECKED: Warning = {
  code: 'NOT_CONVERGED',
  message:
    'The saved run had spent nearly all of n at points that this release does not choose. The estimate rests on an emulator of their values, and too few evaluations were left to measure what it misses. Start afresh for an error bar that can be trusted.',
};

/** The integrand at up to `plan.n` new points that follow the problem's measure, as the saved ones may not. */
function* evaluatedAfresh(saved: Evaluated, plan: Plan): Work<Evaluated> {
  const [survey, index] = [yield* surveyPoints(plan), new PointIndex(saved.points)];
  const rows = indexRange(0, survey.rows).filter((row) => !index.has(rowOf(survey, row)));
  const points = selectRows(survey, rows.slice(0, plan.n));
  return { points, values: yield* evaluateIntegrand({ points }) };
}

/** The mean of the residuals is at most their root mean square, so the misfit serves as a standard error. */
function estimateFrom({ chart, fit, misfit, ...integral }: Control, { level, seed, orientation }: Plan): Estimate {
  const [value, stdError] = [orientation * integral.value + 0, Math.hypot(integral.stdError, misfit)];
  const reach = stdError * normalQuantile((1 + level) / 2);
  // Outside standard coordinates, an emulator extrapolates into corners and tails whose weight it does not know.
  const isTrusted = fit.method !== 'mean' && chart.volume !== undefined;
  return {
    value,
    stdError,
    interval: [value - reach, value + reach],
    n: 0,
    method: fit.method,
    warnings: mergeNotes({ warnings: isTrusted ? [] : [UNCHECKED] }, integral).warnings,
    diagnostics: { seed, interpolatedSavedValues: true },
  };
}

/** `plan.n` is the number of evaluations left. The caller fills in each estimate's `n`. */
export function* fromHeldOut(saved: Evaluated, plan: Plan, shape: ResultShape): Work<Estimate | Estimate[]> {
  const all = plan.n === 0 ? saved : joinEvaluated([saved, yield* evaluatedAfresh(saved, plan)]);
  const controls = yield* controlsFrom(all, plan);
  if (controls.length === 0) throw mismatch('it has spent n at points that all lie too far out to be of use.');
  const estimates = controls.map((control, j) => {
    const estimate = estimateFrom(control, plan);
    if (plan.tolerance) estimate.warnings.push(...toleranceWarnings(estimate, plan.tolerance, j));
    return estimate;
  });
  return shape.scalar ? estimates[0] : estimates;
}
