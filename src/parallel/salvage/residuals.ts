// A run that spends its evaluations on what an emulator of saved values leaves. Each output keeps the emulator only if that
// narrows its bar, so a poor one does no harm.

import type { Design, Draws } from '../../core/draws.js';
import { LowvarError } from '../../core/errors.js';
import {
  columnOf,
  difference,
  indexRange,
  joinColumns,
  type Matrix,
  rowOf,
  selectColumns,
  selectRows,
} from '../../core/matrix.js';
import type { Work } from '../../core/work.js';
import { CLEAR_GAIN } from '../../methods/auto/contest.js';
import { auto } from '../../methods/auto/index.js';
import { applyMethod, type Outcome } from '../../methods/method.js';
import type { Plan } from '../../pipeline/plan.js';
import { weightedValues } from '../../samplers/points/domain.js';
import type { Sampler } from '../../samplers/sampler.js';
import { fewestToEmulate } from '../../surrogates/emulator/size.js';
import { errorBar } from '../../uncertainty/error-bar.js';
import type { Evaluated } from '../journal.js';
import { PointIndex } from '../point-index.js';
import { type Control, controlsFrom, predict } from './control.js';

/** An error below this share of a value is rounding. */
const SETTLED = 1e-13;
/** In standard errors. */
const REFUTING = 4;

/** For the points of a sample, the controls from the saved values at other points. They are fitted again only if those change. */
function controlsBeside({ points, values }: Evaluated, plan: Plan): (sampled: Matrix) => Work<Control[]> {
  let latest: { count: number; controls: Control[] } | undefined;
  return function* (sampled) {
    const index = new PointIndex(sampled);
    const rows = indexRange(0, points.rows).filter((row) => !index.has(rowOf(points, row)));
    if (rows.length < fewestToEmulate(points.columns)) return [];
    if (latest?.count === rows.length) return latest.controls;
    latest = { count: rows.length, controls: [] };
    try {
      latest.controls = yield* controlsFrom(
        { points: selectRows(points, rows), values: selectRows(values, rows) },
        plan,
      );
    } catch (error) {
      // As when a target has no calls left for the emulator's integral. The sample can do without it.
      if (!(error instanceof LowvarError) || error.code === 'CALLBACK_FAILED') throw error;
    }
    return latest.controls;
  };
}

/** Each column of `values` less its control at the `points`, times their `factors`. */
function* residualsOf(values: Matrix, controls: Control[], points: Matrix, factors?: Float64Array): Work<Matrix> {
  const columns: Matrix[] = [];
  for (const { chart, fit } of controls) columns.push(yield* predict(chart, [fit], points));
  return difference(values, weightedValues(joinColumns(columns), factors));
}

/** The default method's outcomes for what the controls leave of the columns `open`. */
function* residualOutcomes(open: number[], all: Control[], draws: Draws, values: Matrix): Work<Outcome[]> {
  const controls = open.map((j) => all[j]);
  const { points, factors } = draws.evaluation;
  const probes = factors ? undefined : draws.tailProbes;
  const tailProbes = probes && {
    ...probes,
    values: yield* residualsOf(selectColumns(probes.values, open), controls, probes.points),
  };
  const residuals = yield* residualsOf(selectColumns(values, open), controls, points as Matrix, factors);
  const outcomes = yield* applyMethod(auto(), { ...draws, surrogate: undefined, tailProbes }, residuals);
  return outcomes.map((outcome, i) => ({ ...outcome, averaged: columnOf(residuals, i) }));
}

/**
 * What a sample of n points cannot show of a control's error: that of its integral, Cauchy–Schwarz's bound over a region that
 * only the saved points have met, and residuals of the usual size beyond the sample's outermost point.
 */
function unseenError({ stdError, misfit, count }: Control, n: number): number {
  return Math.hypot(stdError, misfit * Math.sqrt(Math.max(0, 1 / n - 1 / count)), misfit / n);
}

/** `plain` are the outcomes without the controls. `volume` is what the pipeline multiplies them by. */
function* improved(
  plain: Outcome[],
  controls: Control[],
  draws: Draws,
  values: Matrix,
  volume: number,
): Work<Outcome[]> {
  const size = Math.abs(volume);
  const unseen = controls.map((control) => unseenError(control, draws.n) / size);
  const toBeat = plain.map((outcome, j) => {
    const { value, stdError, misfit, count } = controls[j];
    const error = errorBar(outcome, draws).stdError;
    // A small sample that is this far from the emulator has missed what the saved points found, such as a peak.
    const isRefuted =
      draws.n < count &&
      Math.abs(outcome.value - value / volume) > REFUTING * Math.hypot(error, stdError / size, misfit / size);
    return isRefuted ? Infinity : CLEAR_GAIN * error;
  });
  const open = indexRange(0, plain.length).filter((j) => controls[j].warnings.length === 0 && unseen[j] < toBeat[j]);
  if (open.length === 0) return plain;
  const outcomes = [...plain];
  for (const [i, rest] of (yield* residualOutcomes(open, controls, draws, values)).entries()) {
    const j = open[i];
    const controlled: Outcome = {
      ...rest,
      method: controls[j].fit.method,
      value: controls[j].value / volume + rest.value,
      extraError: Math.hypot(rest.extraError ?? 0, unseen[j]),
      diagnostics: { ...rest.diagnostics, interpolatedSavedValues: true },
    };
    if (errorBar(controlled, draws).stdError < toBeat[j]) outcomes[j] = controlled;
  }
  return outcomes;
}

/** The plan, with an emulator of the `saved` values as a control. `diagnostics` are added to those of its designs. */
export function withSavedValues(plan: Plan, saved: Evaluated, diagnostics: Design['diagnostics']): Plan {
  const controlsFor = controlsBeside(saved, plan);
  let volume = 1;
  const sampler: Sampler = {
    ...plan.sampler,
    *start(run) {
      const source = yield* plan.sampler.start(run);
      function* grow(total: number): Work<Design> {
        const design = yield* source.grow(total);
        volume = design.volume ?? 1;
        return { ...design, diagnostics: { ...design.diagnostics, ...diagnostics } };
      }
      return { paced: source.paced, grow };
    },
  };
  function* fit(draws: Draws, values: Matrix): Work<Outcome[]> {
    const plain = yield* applyMethod(plan.method, draws, values);
    const isSettled = plain.every((own) => errorBar(own, draws).stdError <= SETTLED * Math.abs(own.value));
    const controls = isSettled ? [] : yield* controlsFor(draws.evaluation.points as Matrix);
    return controls.length > 0 ? yield* improved(plain, controls, draws, values, volume) : plain;
  }
  const { takesRatios, takesSurrogate, emulates } = plan.method;
  return { ...plan, sampler, method: { fit, takesRatios, takesSurrogate, emulates } };
}
