// A whole run of `summarize`: one sample, the figures that it gives, and those that an emulator gives more sharply.
import { alignValues } from '../core/align.js';
import type { ResultShape } from '../core/input/callbacks.js';
import { type Estimate, mergeNotes } from '../core/result.js';
import type { Work } from '../core/work.js';
import type { Distribution } from '../distributions/index.js';
import { requireTwoPoints } from '../pipeline/conclude.js';
import type { Drawn } from '../pipeline/drawn.js';
import { type EmulatedLaw, emulateLaws, type Figure, ifSharper } from '../pipeline/emulated-law.js';
import { Ledger } from '../pipeline/ledger.js';
import type { Plan } from '../pipeline/plan.js';
import { prepare } from '../pipeline/prepare.js';
import { rearranged } from '../pipeline/quantiles.js';
import { excusedWarnings, summaryWithGaps } from './failures.js';
import { histogramOf } from './histogram.js';
import { sampleFor } from './sample.js';
import { summariesOf } from './sampled.js';
import type { Summary } from './summary.js';
import { sideOf } from './tails.js';

function sharpened(summary: Summary, law: EmulatedLaw, probabilities: number[], drawn: Drawn): Summary {
  const best = (figure: Figure | undefined, other: Estimate) => (figure && ifSharper(figure, other, drawn)) ?? other;
  const shape = law.shape();
  return {
    mean: best(law.mean(), summary.mean),
    sd: best(law.standardDeviation(), summary.sd),
    quantiles: probabilities.map((p, i) => best(law.quantile(p), summary.quantiles[i])),
    shortfalls: probabilities.map((p, i) => best(law.shortfall(p), summary.shortfalls[i])),
    histogram: shape ? histogramOf(shape, shape.sorted.length) : summary.histogram,
  };
}

/** Figures from different fits may cross. A shortfall lies beyond its quantile and the mean, and both kinds rise with p. */
function inOrder(summary: Summary, probabilities: number[]): Summary {
  const quantiles = rearranged(summary.quantiles, probabilities);
  const shortfalls = summary.shortfalls.map((shortfall, i): Estimate => {
    const outermost = sideOf(probabilities[i]) > 0 ? Math.max : Math.min;
    const value = outermost(shortfall.value, quantiles[i].value, summary.mean.value);
    const [low, high] = shortfall.interval;
    return { ...shortfall, value, interval: [Math.min(low, value), Math.max(high, value)] };
  });
  return { ...summary, quantiles, shortfalls: rearranged(shortfalls, probabilities) };
}

/** A summary of each output. The plan has a law; `distribution` is as in `sampleFor`, and `shape` as in `run`. */
export function* summarizeWork(
  plan: Plan,
  shape: ResultShape,
  wanted: number[],
  distribution?: Distribution,
): Work<Summary[]> {
  const probabilities = [...new Set(wanted)];
  const ledger = new Ledger(plan, shape);
  const { design, values: table } = yield* sampleFor(probabilities, plan, ledger, distribution);
  // A point of a plain sample weighs far more than the sliver at an end in which it may be excused.
  if (design.logWeights) yield* ledger.weighStandIns(design);
  const draws = prepare(design, plan.seed);
  requireTwoPoints(draws);
  const drawn = { table, design, draws, method: plan.method, level: plan.level };
  const summaries = yield* summariesOf(drawn, probabilities);
  yield* emulateLaws(drawn, alignValues(table, draws, 'values'), (law, j) => {
    if (!law.isIndicator) summaries[j] = sharpened(summaries[j], law, probabilities, drawn);
  });

  const finished = (estimate: Estimate, probability?: number): Estimate => ({
    ...estimate,
    n: ledger.evaluations,
    warnings: mergeNotes(estimate, { warnings: probability ? excusedWarnings(ledger, probability) : [] }).warnings,
    diagnostics: { ...estimate.diagnostics, ...ledger.costs, ...(probability && { probability }) },
  });
  const listed = (estimates: Estimate[]) => wanted.map((p) => finished(estimates[probabilities.indexOf(p)], p));
  const gaps = ledger.failed ? yield* ledger.failed.gaps(ledger.evaluations, plan.level) : [];
  return summaries.map((summary, j) => {
    const { mean, sd, quantiles, shortfalls, histogram } = summaryWithGaps(
      inOrder(summary, probabilities),
      probabilities,
      gaps[j],
    );
    return {
      mean: finished(mean),
      sd: finished(sd),
      quantiles: listed(quantiles),
      shortfalls: listed(shortfalls),
      histogram,
    };
  });
}
