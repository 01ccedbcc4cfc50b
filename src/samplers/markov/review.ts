// What the chains themselves say about the run, whatever the integrand.

import { asColumn, columnOf, type Matrix, rowOf, selectEntries } from '../../core/matrix.js';
import type { Notes, Warning } from '../../core/result.js';
import type { Work } from '../../core/work.js';
import { whileAffordable } from '../../distributions/calls.js';
import { axisAligned } from '../../linalg/ellipsoid.js';
import { columnSpreads } from '../../linalg/moments.js';
import { evenWeights, maxOf, sum } from '../../linalg/vectors.js';
import { ascend } from '../../optimize/ascent.js';
import { surfaceOf } from '../../optimize/surface.js';
import { showRhat } from '../../uncertainty/chains.js';
import { rhatOf } from '../../uncertainty/checks/convergence.js';
import { type Team, tallyOf } from './walker.js';

/** Looser than the limit for the integrand, since the largest of many R-hats is tested. */
export const LARGEST_OF_MANY_RHATS = 1.1;
/** A rarer mishap leaves out too little mass to matter, and would keep a long run from ever meeting its tolerance. */
const TOLERATED_MISHAPS = 1e-3;

/** `order` lists the rows chain by chain. */
export function reviewMixing(points: Matrix, logps: Float64Array, order: Int32Array, chains: number[]): Notes {
  const rhats = Array.from({ length: points.columns + 1 }, (_, j) => {
    const series = j < points.columns ? columnOf(points, j) : logps;
    return rhatOf(selectEntries(series, order), chains);
  });
  const targetRhat = maxOf(rhats);
  if (targetRhat <= LARGEST_OF_MANY_RHATS) return { diagnostics: { targetRhat } };
  const worst = rhats.indexOf(targetRhat);
  const where = worst < points.columns ? `coordinate ${worst}` : 'the log density';
  const message = `The chains disagree in ${where} (R-hat = ${showRhat(targetRhat)}). Raise n or mcmc.thin; if the target has separate modes, use the sampler 'adaptive', which can weigh them.`;
  return { diagnostics: { targetRhat }, warnings: [{ code: 'CHAINS_DISAGREE', message }] };
}

/** In deviations of the log density, above the highest draw. The mode of a heavy-tailed law is nearer than this. */
const NECK_RISE = 5;
/** An ascent keeps a dense matrix. */
const MOST_CLIMBED_DIMENSIONS = 500;

/**
 * Chains stop short of a funnel's neck, often without one divergence. There the log density varies more than a log-concave
 * one can, whose variance is at most d (Fradelizi, Madiman and Wang, 2016), and goes on rising beyond the highest draw.
 */
export function* reviewNeck({ density }: Team, positions: Matrix, logps: Float64Array): Work<Notes> {
  const d = density.dimension;
  const weights = evenWeights(logps.length);
  const [spread] = columnSpreads(asColumn(logps), weights).deviations;
  if (spread ** 2 <= d || d > MOST_CLIMBED_DIMENSIONS) return {};
  const logp = maxOf(logps);
  const frame = axisAligned(rowOf(positions, logps.indexOf(logp)), columnSpreads(positions, weights).deviations);
  const climb = ascend(surfaceOf(density), { ...frame, logp }, (point) => point.logp > logp + NECK_RISE * spread);
  if (yield* whileAffordable(density, climb)) return {};
  const message =
    'The target seems to have a narrow neck that the chains do not enter, so some of its mass may be missing. Use the default sampler, or reparametrise (for a hierarchical model, use the non-centred form).';
  return { warnings: [{ code: 'NOT_CONVERGED', message }] };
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
