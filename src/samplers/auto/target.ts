// The default for a density that cannot be sampled directly: importance sampling from a learned proposal, or Markov
// chains where its weights collapse.

import { mergeNotes, type Warning } from '../../core/result.js';
import { TUNING } from '../../core/tuning.js';
import type { Work } from '../../core/work.js';
import { callCosts, callsLeft } from '../../distributions/calls.js';
import type { DensityLaw } from '../../distributions/pointwise.js';
import type { Random } from '../../random/random.js';
import type { CostlySource } from '../capped.js';
import { chainSource } from '../markov/mcmc.js';
import type { Run, Source } from '../sampler.js';
import { type Learned, learnProposal } from '../weighted/learn/index.js';
import { learnedSource } from '../weighted/learn/source.js';

/** Beyond this a dense Hessian and covariance cost more than chains do. */
const MOST_WEIGHTED_DIMENSIONS = 256;
/** A warm-up and as many draws again: 2,000 trajectories of some 30 steps. */
const FEWEST_CHAIN_STEPS = 60_000;

/** How the default samples a target: from a learned proposal, or by chains that have warmed up. */
export type Route = { learned: Learned; chains?: undefined } | { chains: CostlySource; learned?: undefined };

function* chainsInstead(law: DensityLaw, random: Random, samplerFallback: string, warnings?: Warning[]): Work<Route> {
  const source = yield* chainSource(law, { isDefault: true }, random);
  function* grow(total: number) {
    const design = yield* source.grow(total);
    return { ...design, ...mergeNotes(design, { diagnostics: { samplerFallback }, warnings }) };
  }
  return { chains: { ...source, grow } };
}

/** With `bridges`, the caller will take the mass that a proposal does not reach from tempered particles. */
export function* routeFor(law: DensityLaw, budget: number, random: Random, bridges = false): Work<Route> {
  if (law.dimension > MOST_WEIGHTED_DIMENSIONS) return yield* chainsInstead(law, random, 'too many dimensions');
  const { density, gradient } = callCosts(law);
  const hasChains = callsLeft(law) > FEWEST_CHAIN_STEPS * (density + gradient);
  if (hasChains && (law.standardizedEffects ?? law.effects?.coordinates.length ?? 0) > TUNING.pilots.mostEffects)
    return yield* chainsInstead(law, random, 'many group effects');
  const learned = yield* learnProposal(law, budget, random, { hasChains, bridges });
  // Chains would give each mode the share of them that happened to start there. Poor weights are honest, and warn.
  // After tempering they also reach down necks that chains do not, so only hopeless ones give way, with their warnings.
  const { efficiency, modes, temperingStages, warnings } = learned;
  const least = temperingStages ? TUNING.pilots.hopeless.efficiency : TUNING.pilots.leastEfficiency;
  if (!(hasChains && efficiency < least && modes.length === 1)) return { learned };
  const doubts = temperingStages ? warnings : undefined;
  return yield* chainsInstead(
    { ...learned.law, start: learned.typical },
    random,
    'importance weights collapsed',
    doubts,
  );
}

export function* targetSource(law: DensityLaw, run: Run): Work<Source> {
  const { learned, chains } = yield* routeFor(law, run.budget, run.random);
  return chains ?? learnedSource(learned, 'sobol', run.random);
}
