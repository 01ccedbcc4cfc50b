// Walkers move by one another's positions, so they are not independent chains. The averages over an ensemble, step by
// step, form one series whose error includes that dependence (Goodman and Weare, 2010).
import { type EstimateOptions, estimateWork } from '../api/estimate.js';
import { type Matrix, zeros } from '../core/matrix.js';
import { type Estimate, mergeNotes } from '../core/result.js';
import type { Work } from '../core/work.js';
import { maxOf, sum } from '../linalg/vectors.js';
import type { FileDraws } from './read-draws.js';

/** Each step's share of the deviation from the `means`, times the number of steps. */
function stepSeries(
  { values, sample, ensembles = [] }: FileDraws,
  means: number[],
): { series: Matrix; chains: number[] } {
  const { data, rows, columns } = values;
  const logWeights = Float64Array.from(sample.logWeights ?? new Float64Array(rows));
  const largest = maxOf(logWeights);
  const weights = logWeights.map((logWeight) => Math.exp(logWeight - largest));
  const chains = ensembles.map((_, e) => sample.chains?.[sum(ensembles.slice(0, e))] ?? 0);
  const series = zeros(sum(chains), columns);
  const scale = series.rows / sum(weights);
  let [row, start] = [0, 0];
  for (const [e, steps] of chains.entries()) {
    for (let i = 0; i < ensembles[e] * steps; i++, row++) {
      const at = (start + (i % steps)) * columns;
      for (let j = 0; j < columns && weights[row] > 0; j++) {
        series.data[at + j] += scale * weights[row] * (data[row * columns + j] - means[j]);
      }
    }
    start += steps;
  }
  return { series, chains };
}

const width = ({ interval: [low, high] }: Estimate) => high - low;

/**
 * Returns what widens an estimate of column j. The series of steps is short, so its error bar is noisy: it is taken only
 * where it exceeds the one from the walkers as separate chains, which `plain` has.
 */
export function* ensembleAllowance(
  draws: FileDraws,
  plain: Estimate[],
  options?: EstimateOptions,
): Work<(estimate: Estimate, j: number) => Estimate> {
  const { series, chains } = stepSeries(
    draws,
    plain.map(({ value }) => value),
  );
  const bySteps = series.rows > 1 ? ((yield* estimateWork(series, { chains }, 'mean', options)) as Estimate[]) : plain;
  return (estimate, j) => {
    const { value, stdError, interval, warnings, diagnostics } = estimate;
    const isConstant = plain[j].warnings.some(({ code }) => code === 'NO_VARIATION');
    if (isConstant || !(plain[j].stdError > 0)) return estimate;
    const factor = Math.max(1, bySteps[j].stdError / plain[j].stdError);
    const reach = factor > 1 ? Math.max(factor, width(bySteps[j]) / width(plain[j])) : 1;
    const code = 'FEW_EFFECTIVE_POINTS';
    const isShort = bySteps[j].warnings.some((warning) => warning.code === code);
    const message =
      'The ensemble has taken too few steps to measure its autocorrelation, and more walkers do not make up for that. Run it for longer.';
    // A start that all the walkers share may show only in their average.
    const transient = bySteps[j].warnings.filter((warning) => warning.code === 'INITIAL_TRANSIENT');
    return {
      ...estimate,
      stdError: factor * stdError,
      interval: [value + reach * (interval[0] - value), value + reach * (interval[1] - value)],
      diagnostics: { ...diagnostics, effectiveSampleSize: Number(diagnostics.effectiveSampleSize) / factor ** 2 },
      warnings: mergeNotes({ warnings }, { warnings: transient }, { warnings: isShort ? [{ code, message }] : [] })
        .warnings,
    };
  };
}
