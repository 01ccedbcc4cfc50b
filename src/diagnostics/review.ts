// Reasons to distrust an error bar that hold whatever the method.
import type { Draws } from '../draws.js';
import { dot } from '../linalg/vectors.js';
import type { Notes, Warning } from '../result.js';
import { summarizeChains } from './chains.js';
import { fitTail } from './pareto.js';

const FEWEST_EFFECTIVE_POINTS = 30;
const LARGEST_PARETO_K = 0.7;
const LARGEST_RHAT = 1.05;

function fewPoints(effective: number, remedy: string): Warning[] {
  if (effective >= FEWEST_EFFECTIVE_POINTS) return [];
  const message = `The sample is worth only ${effective.toPrecision(2)} independent points. ${remedy}`;
  return [{ code: 'FEW_EFFECTIVE_POINTS', message }];
}

/** What holds for every integrand. */
export function reviewWeights({ weights, weighted }: Draws): Notes {
  if (!weighted) return {};
  const remedy = 'Use a proposal that is closer to the target and has heavier tails.';
  const effectiveSampleSize = 1 / dot(weights, weights);
  const paretoK = fitTail(weights)?.shape;
  const warnings = fewPoints(effectiveSampleSize, remedy);
  if (paretoK === undefined) return { diagnostics: { effectiveSampleSize }, warnings };
  if (paretoK > LARGEST_PARETO_K) {
    const message = `The importance weights have a heavy tail (Pareto k = ${paretoK.toFixed(2)}). ${remedy}`;
    warnings.push({ code: 'HEAVY_TAILED_WEIGHTS', message });
  }
  return { diagnostics: { effectiveSampleSize, paretoK }, warnings };
}

export function reviewChains(values: Float64Array, { chains }: Draws): Notes {
  if (!chains) return {};
  const summary = summarizeChains(values, chains);
  const warnings = fewPoints(summary.effectiveSampleSize, 'Run the chains for longer.');
  if (summary.rhat > LARGEST_RHAT) {
    const message = `The chains, or their halves, disagree (R-hat = ${summary.rhat.toPrecision(3)}). Run them for longer, or look for separate modes.`;
    warnings.unshift({ code: 'CHAINS_DISAGREE', message });
  }
  return { diagnostics: { ...summary }, warnings };
}

export function reviewValues(values: Float64Array): Notes {
  if (values.some((value) => value !== values[0])) return {};
  const message = `The integrand was ${values[0]} at all ${values.length} points. That is exact if it is constant, but a region where it differs may have been missed: use more points, or aim them at that region.`;
  return { warnings: [{ code: 'NO_VARIATION', message }] };
}
