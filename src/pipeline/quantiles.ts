// Quantiles of draws. The method estimates the distribution function at the plain quantile, and the quantile moves by
// what that changes (Hesterberg and Nelson, 1998).

import { alignValues } from '../core/align.js';
import { type Draws, isIndependent } from '../core/draws.js';
import { asColumn, columnOf, indexRange, joinColumns, readColumn } from '../core/matrix.js';
import { type Estimate, mergeNotes, type Notes } from '../core/result.js';
import { pause, type Work } from '../core/work.js';
import { effectiveSize, scaled, sum } from '../linalg/vectors.js';
import { meanOutcome } from '../methods/mean.js';
import { applyMethod, type Outcome } from '../methods/method.js';
import { normalQuantile } from '../random/special.js';
import { reviewTail } from '../uncertainty/checks/heavy-tails.js';
import { reviewChains, reviewValues, reviewWeights } from '../uncertainty/checks/review.js';
import { reviewOrder } from '../uncertainty/checks/serial-correlation.js';
import { contradictsMean } from '../uncertainty/checks/trust.js';
import { EmpiricalLaw } from '../uncertainty/empirical-law.js';
import { type ErrorBar, errorBar, reachOf } from '../uncertainty/error-bar.js';
import { scaledTerms, withCarried } from '../uncertainty/joint/carried.js';
import { JointErrors } from '../uncertainty/joint/joint-errors.js';
import { labelRun, type RunLabel, withSources } from '../uncertainty/joint/sources.js';
import { type QuantileBar, quantileBar } from '../uncertainty/quantile-bar.js';
import { type Drawn, massesOf } from './drawn.js';
import { emulateLaws, type Figure, ifSharper } from './emulated-law.js';

/** With fewer effective draws beyond a quantile, a fit to their indicator is not trusted: the usual rule n · p ≥ 10. */
const FEWEST_BEYOND = 10;
/**
 * An interval more than this many times as wide as the plain one is taken to have met a real gap in the values. A rule
 * of thumb.
 */
const WIDER_BY_CHANCE = 2;
/** Keeps rounding from lengthening an interval. */
const JUST_UNDER = 1 - 2 ** -20;
/** Indicators are fitted in groups of about this many numbers: 64 MB. */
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
  /** Tells whether earlier runs used the same points. */
  label: RunLabel;
  /** The quantile of an emulator of the values. */
  emulated?: Figure;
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

/** An estimate of the probability of a cut, and the quantile that follows from it. */
interface Answer extends QuantileBar {
  outcome: Outcome;
  /** The error that this run alone leaves in the probability, as an estimate of zero. */
  own: Estimate;
  /** Of the probability: the whole standard error, and the part of its own that the outcome does not show. */
  error: number;
  remainder: number;
  /** The length of the probability's interval. */
  span: number;
}

/** How many independent draws would know the cut's probability to within `error`, which has Bessel's correction. */
const worthOf = ({ mass, indicator: { length: n } }: Cut, error: number) =>
  mass < 1 ? (mass * (1 - mass) * n) / (n - 1) / error ** 2 : n;

/** The quantile at which the values' own distribution function is `p`. */
function answerAt(cut: Cut, p: number, outcome: Outcome, bar: ErrorBar, remainder: number, level: number): Answer {
  const ownError = Math.hypot(bar.stdError, remainder);
  const normal = normalQuantile((1 + level) / 2);
  let reach = reachOf(bar, level).map((own) => Math.hypot(own * bar.stdError, normal * remainder) / ownError || own);
  const interval: Estimate['interval'] = [-reach[0] * ownError, reach[1] * ownError];
  const own = withSources(
    { value: 0, stdError: ownError, interval, n: 0, method: outcome.method, warnings: [], diagnostics: {} },
    [{ ...cut.label, loadings: [1], unknown: 0 }],
  );
  const whole = outcome.carried ? withCarried(own, outcome.carried, level) : own;
  const error = whole.stdError;
  if (error > ownError) reach = whole.interval.map((end) => Math.abs(end) / error);
  return {
    ...quantileBar(cut.law, p, worthOf(cut, error), reach),
    outcome,
    own,
    error,
    remainder,
    span: error * sum(reach),
  };
}

type Carrier = Pick<Answer, 'own'> & Pick<Outcome, 'carried'>;

/** Ties a quantile, whose bar already allows for them, to the earlier runs behind its answer. */
function withEarlierRuns(quantile: Estimate, { own, carried }: Carrier, level: number): Estimate {
  if (!carried) return quantile;
  // A quantile errs against its probability.
  const whole = withCarried({ ...own, diagnostics: quantile.diagnostics }, scaledTerms(carried, -1), level);
  const { errorSources, carriedShare } = whole.diagnostics;
  return {
    ...quantile,
    ...mergeNotes(quantile, { diagnostics: { errorSources, carriedShare }, warnings: whole.warnings }),
  };
}

/**
 * The gaps between values are noisy, so a better known probability can still give a wider bar. The plain bar then bounds
 * it. Choosing the plain quantile instead would do so just when it is furthest off.
 */
function noWorse(improved: Answer, plain: Answer): Answer {
  const [width, limit] = [improved, plain].map(({ interval: [low, high] }) => high - low);
  const isBetter = improved.error < plain.error && improved.span < plain.span && improved.warnings.length === 0;
  if (!isBetter || width > WIDER_BY_CHANCE * limit) return plain;
  const { value } = improved;
  const [low, high] = improved.interval.map((end) =>
    width > limit ? value + (end - value) * (limit / width) * JUST_UNDER : end,
  );
  return { ...improved, stdError: Math.min(improved.stdError, plain.stdError), interval: [low, high] };
}

/** `independent` is what the draws would be worth if they were independent. */
function answerOf(cut: Cut, fitted: Outcome, { design, draws, level }: Drawn, independent: number) {
  const { p, indicator } = cut;
  const plain = meanOutcome(indicator, draws);
  const [plainBar, bar] = [plain, fitted].map((outcome) => errorBar(outcome, draws));
  const isWeighted = draws.weighted || draws.evaluation.factors;
  // The beta law of `quantileBar` holds all the skewness and kurtosis of an unweighted indicator.
  const binomial = { skewness: 0, degreesOfFreedom: isIndependent(draws) ? Infinity : plainBar.freedom };
  let chosen = answerAt(cut, p, plain, isWeighted ? plainBar : { ...plainBar, ...binomial }, 0, level);
  const worth = worthOf(cut, plainBar.stdError);
  const shift = fitted.value - plain.value;
  const isUsable =
    shift !== 0 &&
    !fitted.warnings?.length &&
    Math.min(p, 1 - p, p - shift, 1 - p + shift) * worth >= FEWEST_BEYOND &&
    !contradictsMean(shift, plainBar, bar.stdError, draws);
  if (isUsable) {
    // The way from the plain quantile to the new one is measured by the draws that lie between them, with no controls.
    const remainder = Math.sqrt(Math.abs(shift) / Math.min(worth, independent));
    chosen = noWorse(answerAt(cut, p - shift, fitted, bar, remainder, level), chosen);
  }
  const { value, stdError, interval, warnings, outcome, error } = chosen;
  const diagnostics = {
    probability: p,
    varianceReduction: (plainBar.stdError / error) ** 2 || 1,
    effectiveSampleSize: Math.min(worthOf(cut, error), Number.MAX_VALUE),
  };
  const notes = mergeNotes(
    design,
    cut.notes,
    reviewOrder(indicator, plain.influence, draws),
    isWeighted ? reviewTail(plain.influence, outcome.influence, draws) : {},
    // A fit that was not used casts no doubt on the plain quantile, but what it found wrong with the sample does.
    outcome === fitted ? fitted : { warnings: fitted.warnings?.filter(({ code }) => code !== 'UNRELIABLE_FIT') },
    { warnings, diagnostics },
  );
  const n = draws.origin?.copies?.parts.length ?? draws.n;
  return { ...chosen, estimate: { value, stdError, interval, n, method: outcome.method, ...notes } };
}

/**
 * Sorts the values and each end of the intervals into the order of the probabilities. That can only bring them nearer to
 * the true quantiles, and cover them more often (Chernozhukov, Fernández-Val and Galichon, 2009).
 */
export function rearranged(estimates: Estimate[], probabilities: number[]): Estimate[] {
  const order = indexRange(0, estimates.length).sort((a, b) => probabilities[a] - probabilities[b]);
  const sorted = (figure: (estimate: Estimate) => number) => Float64Array.from(estimates, figure).sort();
  const values = sorted(({ value }) => value);
  const [lows, highs] = [0, 1].map((end) => sorted(({ interval }) => interval[end]));
  const result = [...estimates];
  for (const [rank, i] of order.entries())
    result[i] = { ...estimates[i], value: values[rank], interval: [lows[rank], highs[rank]] };
  return result;
}

/** For each column of the table, an estimate for each probability. A caller that has the columns' `laws` saves a sort. */
export function* quantilesOf(drawn: Drawn, probabilities: number[], laws?: EmpiricalLaw[]): Work<Estimate[][]> {
  const { table, design, draws, method, level } = drawn;
  const { kept, total, weights } = massesOf(drawn);
  const aligned = alignValues(table, draws, 'values');
  const independent = effectiveSize(weights);
  const weightNotes = reviewWeights(draws);
  const distinct = [...new Set(probabilities)];
  const joint = new JointErrors(draws, table.columns * distinct.length, level, -1);
  const label = labelRun(design, draws, aligned, []);
  const estimates: Estimate[] = [];
  const carriers: Carrier[] = [];

  function* finish(cuts: Cut[]): Work<void> {
    const indicators = joinColumns(cuts.map(({ indicator }) => asColumn(indicator)));
    const outcomes = yield* applyMethod(method, { ...draws, skipsEmulator: true }, indicators);
    for (const [i, cut] of cuts.entries()) {
      const { estimate, outcome, own, remainder } = answerOf(cut, outcomes[i], drawn, independent);
      const { emulated } = cut;
      const sharper = emulated && ifSharper(emulated, estimate, drawn);
      // The errors are tied as those of probabilities, against which a quantile errs.
      if (sharper) joint.add({ ...emulated, influence: scaled(emulated.influence, -1) }, sharper.stdError, 0);
      else joint.add(outcome, own.stdError, remainder);
      carriers.push({ own, carried: sharper ? undefined : outcome.carried });
      estimates.push(sharper ? { ...sharper, diagnostics: { ...sharper.diagnostics, probability: cut.p } } : estimate);
      yield* pause();
    }
  }

  const emulated: (Figure | undefined)[][] = [];
  yield* emulateLaws(drawn, aligned, (law, j) => {
    emulated[j] = distinct.map((p) => law.quantile(p));
  });

  let waiting: Cut[] = [];
  for (let j = 0; j < table.columns; j++) {
    const column = readColumn(table, j);
    const law = laws?.[j] ?? new EmpiricalLaw(kept(column), weights);
    const isConstant = law.at(0) === law.at(Infinity);
    const notes = mergeNotes(
      weightNotes,
      reviewChains(columnOf(aligned, j), draws),
      isConstant ? reviewValues(law.sorted, draws) : {},
    );
    for (const [i, p] of distinct.entries()) {
      waiting.push({ ...cutAt(law, p, column, total, draws), notes, label, emulated: emulated[j]?.[i] });
      if (waiting.length * draws.n < FITTED_AT_ONCE) continue;
      yield* finish(waiting);
      waiting = [];
    }
  }
  if (waiting.length > 0) yield* finish(waiting);
  const joined = joint
    .attach(estimates, labelRun(design, draws, aligned, estimates), false)
    .map((estimate, i) => withEarlierRuns(estimate, carriers[i], level));
  return indexRange(0, table.columns).map((j) => {
    const own = rearranged(joined.slice(j * distinct.length, (j + 1) * distinct.length), distinct);
    return probabilities.map((p) => ({ ...own[distinct.indexOf(p)] }));
  });
}
