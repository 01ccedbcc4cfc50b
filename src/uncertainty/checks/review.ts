// Reasons to distrust an error bar that hold whatever the method.
import type { Draws } from '../../core/draws.js';
import { asColumn } from '../../core/matrix.js';
import type { Notes, Warning } from '../../core/result.js';
import { columnSpreads } from '../../linalg/moments.js';
import { dot, effectiveSize, maxOf } from '../../linalg/vectors.js';
import { effectiveLength, showRhat } from '../chains.js';
import type { CondensedDraws } from '../condensed.js';
import { fitTail, LARGEST_PARETO_K } from '../pareto.js';
import { convergenceOf } from './convergence.js';
import { reviewStart } from './initial-transient.js';

export const FEWEST_EFFECTIVE_POINTS = 30;
const LARGEST_RHAT = 1.05;

function fewPoints(effective: number, remedy: string): Warning[] {
  if (effective >= FEWEST_EFFECTIVE_POINTS) return [];
  const message = `The sample is worth only ${effective.toPrecision(2)} independent points. ${remedy}`;
  return [{ code: 'FEW_EFFECTIVE_POINTS', message }];
}

/** What holds for every integrand. */
export function reviewWeights({ weights, weighted }: Pick<Draws, 'weights' | 'weighted'>): Notes {
  if (!weighted) return {};
  const remedy = 'Use a proposal that is closer to the target and has heavier tails.';
  const effectiveSampleSize = effectiveSize(weights);
  const paretoK = fitTail(weights)?.shape;
  const warnings = fewPoints(effectiveSampleSize, remedy);
  if (paretoK === undefined) return { diagnostics: { effectiveSampleSize }, warnings };
  // Weights that hardly differ do no harm, whatever the shape of their tail. A heavy one reaches about n^0.7.
  if (paretoK > LARGEST_PARETO_K && maxOf(weights) * weights.length > Math.max(1.5, weights.length ** 0.25)) {
    const message = `The importance weights have a heavy tail (Pareto k = ${paretoK.toFixed(2)}). ${remedy}`;
    warnings.push({ code: 'HEAVY_TAILED_WEIGHTS', message });
  }
  return { diagnostics: { effectiveSampleSize, paretoK }, warnings };
}

/** How many independent draws of equal weight would give the weighted mean its variance. */
function weightedLength(values: Float64Array, weights: Float64Array, chains: number[]): number {
  const { means, deviations } = columnSpreads(asColumn(values), weights);
  if (!(deviations[0] > 0)) return effectiveSize(weights);
  const terms = values.map((value, i) => (weights[i] * (value - means[0])) / deviations[0]);
  return effectiveLength(terms, chains) / terms.length / dot(terms, terms);
}

export function reviewChains(
  values: Float64Array,
  { chains, weights, weighted, ownPoints }: Pick<Draws, 'chains' | 'weights' | 'weighted' | 'ownPoints'>,
): Notes {
  if (!chains) return {};
  const effectiveSampleSize = weighted ? weightedLength(values, weights, chains) : effectiveLength(values, chains);
  const summary = { effectiveSampleSize, ...convergenceOf(values, chains) };
  const fewest = Math.min(
    summary.effectiveSampleSize,
    summary.bulkEffectiveSampleSize,
    summary.tailEffectiveSampleSize,
  );
  const warnings = fewPoints(fewest, 'Run the chains for longer.');
  if (summary.rhat > LARGEST_RHAT) {
    const message = `The chains, or their halves, disagree (R-hat = ${showRhat(summary.rhat)}). Run them for longer, or look for separate modes.`;
    warnings.unshift({ code: 'CHAINS_DISAGREE', message });
  }
  if (!ownPoints) warnings.unshift(...reviewStart(values, weights, chains));
  return { diagnostics: summary, warnings };
}

/** Whether one value towers over all others that differ from the usual one at all, as on the flank of a narrow peak. */
function hasLoneSpike(values: Float64Array): boolean {
  const usual = values.slice(0, 15).sort()[7];
  const top = new Float64Array(16);
  for (let i = 0; i < values.length; i++) {
    const gap = Math.abs(values[i] - usual);
    if (gap > top[0]) top.fill(gap, 0, 1).sort();
  }
  const [first, second, third] = top.reverse();
  // Two or three may stand together by chance, as far above the next dozen.
  if (top[15] > 1e-14 * Math.abs(usual) && first > 1e4 * top[15]) return true;
  // One hit alone may be a rare event or the foot of a peak. Only its size could tell, and that has units.
  return values.length >= 32 && first > Math.max(100 * (third || second), 1e-14 * Math.abs(usual));
}

export function reviewValues(values: Float64Array, { weighted, condensed }: CondensedDraws): Notes {
  if (!weighted && hasLoneSpike(values)) {
    const message =
      'One or two points carry all the variance, so the integrand may have a peak that the points only graze. Aim more points at where it is largest.';
    return { warnings: [{ code: 'HEAVY_TAILED_VALUES', message }] };
  }
  if (values.some((value) => value !== values[0])) return {};
  const message = `The integrand was ${values[0]} at all ${condensed?.n ?? values.length} points. That is exact if it is constant, but a region where it differs may have been missed: use more points, or aim them at that region.`;
  return { warnings: [{ code: 'NO_VARIATION', message }] };
}
