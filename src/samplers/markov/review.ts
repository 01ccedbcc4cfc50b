// What the chains themselves say about the run, whatever the integrand.

import { columnOf, type Matrix, selectEntries } from '../../core/matrix.js';
import type { Notes, Warning } from '../../core/result.js';
import { maxOf, sum } from '../../linalg/vectors.js';
import { showRhat } from '../../uncertainty/chains.js';
import { rhatOf } from '../../uncertainty/checks/convergence.js';
import { type Team, tallyOf } from './walker.js';

/** Looser than the limit for the integrand, since the largest of many R-hats is tested. */
export const LARGEST_OF_MANY_RHATS = 1.1;
/** A rarer mishap leaves out too little mass to matter, and would keep a long run from ever meeting its tolerance. */
const TOLERATED_MISHAPS = 1e-3;

export interface Chains {
  points: Matrix;
  chains: number[];
  logps?: Float64Array;
  /** The rows chain by chain, if they are not in that order. */
  order?: Int32Array;
}

export function reviewMixing({ points, chains, logps, order }: Chains, advice: string): Notes {
  const rhats = Array.from({ length: points.columns + (logps ? 1 : 0) }, (_, j) => {
    const series = logps && j === points.columns ? logps : columnOf(points, j);
    return rhatOf(order ? selectEntries(series, order) : series, chains);
  });
  const targetRhat = maxOf(rhats);
  if (targetRhat <= LARGEST_OF_MANY_RHATS) return { diagnostics: { targetRhat } };
  const worst = rhats.indexOf(targetRhat);
  const where = worst < points.columns ? `coordinate ${worst}` : 'the log density';
  const message = `The chains disagree in ${where} (R-hat = ${showRhat(targetRhat)}). ${advice}`;
  return { diagnostics: { targetRhat }, warnings: [{ code: 'CHAINS_DISAGREE', message }] };
}

export function reviewTransitions(team: Team): Notes {
  const { walkers, kernel, density } = team;
  const [transitions, failures] = [tallyOf(team, 'transitions'), tallyOf(team, 'failures')];
  const divergences = tallyOf(team, 'divergences') + failures;
  const warnings: Warning[] = [];
  if (divergences > TOLERATED_MISHAPS * transitions) {
    const reason =
      failures > divergences / 2 && density.failure
        ? `${density.failure.message} Return -Infinity where the density is zero, or give target.support.`
        : 'Raise mcmc.acceptance towards 1, or choose coordinates in which the curvature varies less.';
    const message = `${divergences} of ${transitions} transitions broke down, so part of the target may be out of the chains' reach. ${reason}`;
    warnings.push({ code: 'DIVERGENCES', message });
  }
  const stepSize = sum(walkers.map(({ logStep }) => Math.exp(logStep))) / walkers.length;
  const acceptance = tallyOf(team, 'acceptance') / transitions;
  return { diagnostics: { algorithm: kernel.name, thin: kernel.thin, stepSize, acceptance, divergences }, warnings };
}
