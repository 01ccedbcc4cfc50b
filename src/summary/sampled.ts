// The figures that the sample itself gives, with controls where they can pay.
import type { Estimate } from '../core/result.js';
import { pause, type Work } from '../core/work.js';
import { mean as plainMean } from '../methods/mean.js';
import { deviationsOf } from '../pipeline/deviations.js';
import { type Drawn, lawsOf, meansOf } from '../pipeline/drawn.js';
import { quantilesOf } from '../pipeline/quantiles.js';
import { histogramOf } from './histogram.js';
import { shortfallsAt } from './shortfalls.js';
import type { Summary } from './summary.js';
import { isWorthCondensing, withoutControls } from './uncontrolled.js';

/** Plain limits on time. Nets with more outputs get controls only for their means, and only up to so many outputs × inputs. */
const MOST_CONTROLLED = { outputs: 7, entries: 256 };

function* ofMany(drawn: Drawn, probabilities: number[]): Work<Summary[]> {
  const { table, draws } = drawn;
  const isSmall = table.columns * (draws.points?.columns ?? 0) <= MOST_CONTROLLED.entries;
  const means = isSmall && drawn.method.emulates ? yield* meansOf(drawn) : [];
  const summaryOf = withoutControls(drawn, probabilities);
  const summaries: Summary[] = [];
  for (let j = 0; j < table.columns; j++) {
    summaries.push({ ...summaryOf(j), ...(means[j] && { mean: means[j] }) });
    yield* pause();
  }
  return summaries;
}

function* ofFew(drawn: Drawn, probabilities: number[]): Work<Summary[]> {
  const [means, deviations, laws] = [yield* meansOf(drawn), yield* deviationsOf(drawn), lawsOf(drawn)];
  // Aimed nets leave nothing of a tail that a control could take.
  const tails = drawn.design.diagnostics?.sampler === 'crossEntropy' ? { ...drawn, method: plainMean() } : drawn;
  const quantiles = yield* quantilesOf(tails, probabilities, laws);
  const shortfalls: Estimate[][] = [];
  for (const [i, p] of probabilities.entries()) {
    const cuts = quantiles.map((own) => own[i]);
    shortfalls.push(yield* shortfallsAt(tails, p, cuts));
  }
  return means.map((mean, j) => ({
    mean,
    sd: deviations[j],
    quantiles: quantiles[j],
    shortfalls: shortfalls.map((own) => own[j]),
    histogram: histogramOf(laws[j], drawn.draws.n),
  }));
}

/** For each column of the table. No emulator is fitted, since one for each output later serves all its figures. */
export function summariesOf(given: Drawn, probabilities: number[]): Work<Summary[]> {
  const drawn = { ...given, draws: { ...given.draws, skipsEmulator: true } };
  const areMany = drawn.table.columns > MOST_CONTROLLED.outputs && isWorthCondensing(drawn.draws);
  return (areMany ? ofMany : ofFew)(drawn, probabilities);
}
