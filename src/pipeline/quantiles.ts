// Quantiles of draws. The method estimates the distribution function at the plain quantile, and the quantile moves by
// what that changes (Hesterberg and Nelson, 1998).

import { alignValues } from '../core/align.js';
import { type Draws, isIndependent } from '../core/draws.js';
import { asColumn, columnOf, indexRange, joinColumns, readColumn } from '../core/matrix.js';
import { type Estimate, mergeNotes, type Notes } from '../core/result.js';
import { pause, type Work } from '../core/work.js';
import { effectiveSize } from '../linalg/vectors.js';
import { meanOutcome } from '../methods/mean.js';
import { applyMethod, type Outcome } from '../methods/method.js';
import { reviewTail } from '../uncertainty/checks/heavy-tails.js';
import { reviewChains, reviewValues, reviewWeights } from '../uncertainty/checks/review.js';
import { reviewOrder } from '../uncertainty/checks/serial-correlation.js';
import { contradictsMean } from '../uncertainty/checks/trust.js';
import { EmpiricalLaw } from '../uncertainty/empirical-law.js';
import { type ErrorBar, errorBar, reachOf } from '../uncertainty/error-bar.js';
import { JointErrors } from '../uncertainty/joint/joint-errors.js';
import { labelRun } from '../uncertainty/joint/sources.js';
import { quantileBar } from '../uncertainty/quantile-bar.js';
import { type Drawn, massesOf } from './drawn.js';

/** With fewer effective draws beyond a quantile, a fit to their indicator is not trusted: the usual rule n · p ≥ 10. */
const FEWEST_BEYOND = 10;
/** Indicators are fitted in groups of about this many numbers. */
const FITTED_AT_ONCE = 2 ** 23;

/** The event that a value is below the plain quantile. */
interface Cut {
  p: number;
  law: EmpiricalLaw;
  /** The plain estimate of its probability. */
  mass: number;
  /** For each of the draws, the indicator less `mass`, with any factor. Its plain mean is zero. */
  indicator: Float64Array;
  /** Of the column of values. */
  notes: Notes;
}

/** Values tied with the quantile count as below it, unless leaving them out comes clearly nearer to p. */
function cutAt(law: EmpiricalLaw, p: number, column: Float64Array, total: number, draws: Draws) {
  const x = law.quantile(p);
  const [less, most] = [law.mass(x, false), law.mass(x, true)];
  const isStrict = less > 0 && (most === 1 || most - p > p - less + Math.sqrt((p * (1 - p)) / draws.n));
  const mass = isStrict ? less : most;
  const indicator = column.map((value) => (Number(isStrict ? value < x : value <= x) - mass) / total);
  return { p, law, mass, indicator: alignValues(asColumn(indicator), draws, 'values').data };
}

type Answer = { estimate: Estimate; outcome: Outcome; error: number };

function answerOf(cut: Cut, fitted: Outcome, { design, draws, level }: Drawn, independent: number): Answer {
  const { p, law, mass, indicator } = cut;
  const plain = meanOutcome(indicator, draws);
  const plainBar = errorBar(plain, draws);
  // The bar has Bessel's correction, which the count of draws does not.
  const worth = (error: number) =>
    mass < 1 ? (mass * (1 - mass) * draws.n) / (draws.n - 1) / error ** 2 : independent;
  const answer = (outcome: Outcome, bar: ErrorBar, error: number, at: number): Answer => {
    // The beta law holds all the skewness and kurtosis of an unweighted indicator.
    const isBinomial = outcome === plain && !draws.weighted && !draws.evaluation.factors;
    const freedom = isIndependent(draws) ? Infinity : bar.freedom;
    const reach = reachOf(isBinomial ? { ...bar, skewness: 0, degreesOfFreedom: freedom } : bar, level);
    const effective = worth(error);
    const figures = quantileBar(law, at, { effective, reach });
    const varianceReduction = (plainBar.stdError / error) ** 2 || 1;
    const diagnostics = {
      probability: p,
      varianceReduction,
      effectiveSampleSize: Math.min(effective, Number.MAX_VALUE),
    };
    const n = draws.origin?.copies?.parts.length ?? draws.n;
    return { estimate: { ...figures, n, method: outcome.method, diagnostics }, outcome, error };
  };

  let chosen = answer(plain, plainBar, plainBar.stdError, p);
  const plainWorth = Math.min(worth(plainBar.stdError), independent);
  const shift = fitted.value - plain.value;
  const bar = errorBar(fitted, draws);
  const isUsable =
    shift !== 0 &&
    !fitted.warnings?.length &&
    Math.min(...[p, p - shift].flatMap((at) => [at, 1 - at])) * worth(plainBar.stdError) >= FEWEST_BEYOND &&
    !contradictsMean(shift, plainBar, bar.stdError, draws);
  if (isUsable) {
    // The way from the plain quantile to the new one is measured by the draws that lie between them, with no controls.
    const improved = answer(fitted, bar, Math.hypot(bar.stdError, Math.sqrt(Math.abs(shift) / plainWorth)), p - shift);
    const sizes = ({ estimate: { stdError, interval }, error }: Answer) => [error, stdError, interval[1] - interval[0]];
    const limits = sizes(chosen);
    if (improved.estimate.warnings.length === 0 && sizes(improved).every((size, i) => size <= limits[i]))
      chosen = improved;
  }
  const notes = mergeNotes(
    design,
    cut.notes,
    reviewOrder(indicator, plain.influence, draws),
    draws.weighted || draws.evaluation.factors ? reviewTail(plain.influence, chosen.outcome.influence, draws) : {},
    // A fit that was not used casts no doubt on the plain quantile, but what it found wrong with the sample does.
    chosen.outcome === fitted ? fitted : { warnings: fitted.warnings?.filter(({ code }) => code !== 'UNRELIABLE_FIT') },
    chosen.estimate,
  );
  return { ...chosen, estimate: { ...chosen.estimate, ...notes } };
}

/**
 * Sorts the values and each end of the intervals into the order of the probabilities. That can only bring them nearer to
 * the true quantiles, and cover them more often (Chernozhukov, Fernández-Val and Galichon, 2009).
 */
function rearranged(estimates: Estimate[], probabilities: number[]): Estimate[] {
  const order = indexRange(0, estimates.length).sort((a, b) => probabilities[a] - probabilities[b]);
  const sorted = (figure: (estimate: Estimate) => number) => Float64Array.from(estimates, figure).sort();
  const values = sorted(({ value }) => value);
  const [lows, highs] = [0, 1].map((end) => sorted(({ interval }) => interval[end]));
  const result = [...estimates];
  for (const [rank, i] of order.entries())
    result[i] = { ...estimates[i], value: values[rank], interval: [lows[rank], highs[rank]] };
  return result;
}

/** For each column of the table, an estimate for each probability. */
export function* quantilesOf(drawn: Drawn, probabilities: number[]): Work<Estimate[][]> {
  const { table, design, draws, method, level } = drawn;
  const aligned = alignValues(table, draws, 'values');
  const { kept, total, weights } = massesOf(drawn);
  const independent = effectiveSize(weights);
  const weightNotes = reviewWeights(draws);
  const distinct = [...new Set(probabilities)];
  const joint = new JointErrors(draws, table.columns * distinct.length, level, -1);
  const estimates: Estimate[] = [];

  function* finish(cuts: Cut[]): Work<void> {
    const outcomes = yield* applyMethod(method, draws, joinColumns(cuts.map(({ indicator }) => asColumn(indicator))));
    for (const [i, cut] of cuts.entries()) {
      const { estimate, outcome, error } = answerOf(cut, outcomes[i], drawn, independent);
      // What the residuals do not show includes the way between the two quantiles.
      const remainder = Math.sqrt(Math.max(0, error ** 2 - errorBar(outcome, draws).stdError ** 2));
      joint.add(outcome, error, remainder);
      estimates.push(estimate);
      yield* pause();
    }
  }

  let waiting: Cut[] = [];
  for (let j = 0; j < table.columns; j++) {
    const column = readColumn(table, j);
    const law = new EmpiricalLaw(kept(column), weights);
    const isConstant = law.at(0) === law.at(Infinity);
    const notes = mergeNotes(
      weightNotes,
      reviewChains(columnOf(aligned, j), draws),
      isConstant ? reviewValues(law.sorted, draws) : {},
    );
    for (const p of distinct) {
      waiting.push({ ...cutAt(law, p, column, total, draws), notes });
      if (waiting.length * draws.n < FITTED_AT_ONCE) continue;
      yield* finish(waiting);
      waiting = [];
    }
  }
  if (waiting.length > 0) yield* finish(waiting);
  const joined = joint.attach(estimates, labelRun(design, draws, aligned, estimates));
  return indexRange(0, table.columns).map((j) => {
    const own = rearranged(joined.slice(j * distinct.length, (j + 1) * distinct.length), distinct);
    return probabilities.map((p) => ({ ...own[distinct.indexOf(p)] }));
  });
}
