// Tries the methods that a sample allows, and gives each integrand the one with the narrowest interval.

import type { Draws } from '../../core/draws.js';
import { LowvarError } from '../../core/errors.js';
import { boolean, readOptions } from '../../core/input/options.js';
import { columnOf, indexRange, type Matrix, selectColumns } from '../../core/matrix.js';
import { mergeNotes, type Warning } from '../../core/result.js';
import type { Work } from '../../core/work.js';
import { rhatOf } from '../../uncertainty/checks/convergence.js';
import { reviewWeights } from '../../uncertainty/checks/review.js';
import { reviewGradients } from '../../uncertainty/checks/trust.js';
import { errorBar } from '../../uncertainty/error-bar.js';
import { applyMethod, type Method, type Outcome } from '../method.js';
import { fetchGradients, steinInputs } from '../stein-inputs.js';
import { surrogateOutcome } from '../surrogate.js';
import { type Ladder, laddersFor } from './candidates.js';
import { CLEAR_GAIN, Contest, ifSuited } from './contest.js';
import { replicatedPolynomial } from './replicated.js';
import { withEmulator } from './with-emulator.js';

/** A symmetric integrand gains only from every second degree. */
const PATIENCE = 2;
/** On a sample that cannot be trusted, neither can the bars, and only an all but exact fit may replace the mean. */
const OVERWHELMING_GAIN = 0.01;
/** The customary limit. It is looser than that of the warning, since it costs the controls. */
const DISAGREEING_RHAT = 1.1;

function* offerCandidates(ladder: Ladder, contests: Contest[], draws: Draws, values: Matrix): Work<void> {
  const stale = contests.map(() => 0);
  for (const { method, settings, cheap, until } of ladder) {
    const open = Array.from(contests.keys()).filter(
      (j) => !contests[j].isSettled(until) && (cheap || stale[j] < PATIENCE),
    );
    if (open.length === 0) return;
    (yield* ifSuited(applyMethod(method, draws, selectColumns(values, open)))).forEach((outcome, i) => {
      const j = open[i];
      stale[j] = contests[j].offer(outcome, settings) ? 0 : stale[j] + (settings.penalty ? 0 : 1);
    });
  }
}

/** Undefined where Stein methods do not apply; otherwise the reasons to distrust the gradients. */
function* gradientWarnings(draws: Draws): Work<Warning[] | undefined> {
  const { points, gradients, truncated, law } = draws;
  if (!points || !gradients || truncated || law?.uniform) return undefined;
  try {
    yield* fetchGradients(draws);
    return yield* reviewGradients(steinInputs(draws, 'auto'), draws);
  } catch (error) {
    if (error instanceof LowvarError && error.code === 'OUTSIDE_SUPPORT') return undefined;
    throw error;
  }
}

function hasCollapsedWeights(draws: Draws): boolean {
  const { warnings = [], diagnostics } = reviewWeights(draws);
  const uneven = (diagnostics?.effectiveSampleSize ?? draws.n) < (draws.ownPoints ? 0.1 : 1) * draws.n;
  return uneven && warnings.some(({ code }) => code === 'HEAVY_TAILED_WEIGHTS');
}

function* fit(draws: Draws, values: Matrix): Work<Outcome[]> {
  const { replicates, weighted, law, chains } = draws;
  if (replicates && (!weighted || draws.nets) && law?.standardForm && draws.points) {
    return yield* applyMethod(replicatedPolynomial, draws, values);
  }
  const distrust = yield* gradientWarnings(draws);
  const warnings = distrust?.map(({ code, message }) => ({ code, message: `${message} The gradients were not used.` }));
  const collapsed = hasCollapsedWeights(draws);
  const distrustCodes: (string | undefined)[] = [];
  const contests = Array.from({ length: values.columns }, (_, j) => {
    const column = columnOf(values, j);
    if (collapsed) distrustCodes[j] = 'HEAVY_TAILED_WEIGHTS';
    else if (chains && rhatOf(column, chains) > DISAGREEING_RHAT) distrustCodes[j] = 'CHAINS_DISAGREE';
    return new Contest(column, draws, distrustCodes[j] ? OVERWHELMING_GAIN : CLEAR_GAIN);
  });
  for (const ladder of laddersFor(draws, distrust?.length === 0, values.columns))
    yield* offerCandidates(ladder, contests, draws, values);
  return contests.map(({ result }, j) => {
    const fallback =
      warnings?.[0]?.code ?? result.warnings?.[0]?.code ?? (result.method === 'mean' && distrustCodes[j]);
    return { ...result, ...mergeNotes({ warnings }, result, fallback ? { diagnostics: { fallback } } : {}) };
  });
}

/** The surrogate's outcome for each output, unless controls that are fitted to the same points do better. */
function* fitWithSurrogate(draws: Draws, values: Matrix): Work<Outcome[]> {
  const control = draws.surrogate;
  if (!control) return yield* withEmulator(yield* fit(draws, values), draws, values);
  const outcomes = indexRange(0, values.columns).map((j) => surrogateOutcome(control, draws, values, j));
  if (!draws.nets) return outcomes;
  const errorOf = (outcome: Outcome) => errorBar(outcome, draws).stdError;
  const errors = outcomes.map(errorOf);
  const open = indexRange(0, values.columns).filter(
    (j) => !control.isUnrivalled?.[j] && errors[j] > Number.EPSILON * Math.abs(outcomes[j].value),
  );
  if (open.length === 0) return outcomes;
  for (const [i, rival] of (yield* fit(draws, selectColumns(values, open))).entries()) {
    if (errorOf(rival) < errors[open[i]]) outcomes[open[i]] = rival;
  }
  return outcomes;
}

export interface AutoOptions {
  /** Whether the default sampler may build an interpolant as a control variate, and a small sample gets an emulator. Default true. */
  surrogate?: boolean;
}

/** The best of what the sample allows. */
export function auto(options: AutoOptions = {}): Method {
  const { surrogate = true } = readOptions(options, { surrogate: boolean }, 'auto');
  return { fit: surrogate ? fitWithSurrogate : fit, takesRatios: true, takesSurrogate: surrogate, emulates: surrogate };
}
