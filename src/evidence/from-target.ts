// A target's normalising constant is the mean of its importance weights.

import type { Design } from '../core/draws.js';
import { LowvarError } from '../core/errors.js';
import { asColumn } from '../core/matrix.js';
import { type Estimate, mergeNotes, type Notes } from '../core/result.js';
import type { Work } from '../core/work.js';
import { callCosts, callsLeft, OutOfCalls, whileAffordable } from '../distributions/calls.js';
import type { DensityLaw } from '../distributions/pointwise.js';
import { entanglements } from '../linalg/ellipsoid.js';
import { exponentials, maxOf, normalizeLogWeights, sum } from '../linalg/vectors.js';
import { directFit } from '../methods/regression/regression.js';
import { proposalControls } from '../methods/regression/under-proposal.js';
import { inspectEdges } from '../optimize/support.js';
import { conclude } from '../pipeline/conclude.js';
import type { Plan } from '../pipeline/plan.js';
import { prepare } from '../pipeline/prepare.js';
import { startSampling } from '../pipeline/run.js';
import { Random } from '../random/random.js';
import { type Route, routeFor } from '../samplers/auto/target.js';
import type { CostlySource } from '../samplers/capped.js';
import { nonCentred } from '../samplers/non-centred.js';
import { type Learned, learnProposal } from '../samplers/weighted/learn/index.js';
import { referencesAt } from '../samplers/weighted/learn/references.js';
import { learnedDrawer, learnedNotes } from '../samplers/weighted/learn/source.js';
import type { PointKind } from '../samplers/weighted/stream.js';
import { witnessesOf } from '../uncertainty/allowances/collapse.js';
import { FEWEST_EFFECTIVE_POINTS, reviewWeights } from '../uncertainty/checks/review.js';
import { bridged } from './clipped-bridge.js';
import { bridgeFrom } from './from-draws.js';
import { logEstimate, positiveMean, type Quotient } from './log-estimate.js';

interface Ratios extends Notes {
  /** log(f/q), with no constant left out. */
  logWeights: Float64Array;
  replicates?: Int32Array;
  nets?: boolean;
  /** How many times rounding is magnified in the proposal's density. */
  conditioning: number;
  /** The share of the mass that may lie where no point went, as beyond an edge. */
  unseen?: number;
  controls: ReturnType<typeof proposalControls>;
}

/** The default n where tempering or a hierarchy has already cost several times as many calls, and has left uneven weights. */
const POINTS_AFTER_TEMPERING = 32_768;

/** A smaller n would leave too few draws to fit to, and save little beside the warm-up. */
const FEWEST_CHAIN_DRAWS = 1024;

function* fromLearnedProposal(
  learned: Learned,
  planned: number,
  points: PointKind,
  fixesN: boolean,
  random: Random,
): Work<Ratios> {
  const { law } = learned;
  const budget = (learned.temperingStages || learned.isHierarchy) && !fixesN ? POINTS_AFTER_TEMPERING : planned;
  const n = Math.min(budget, Math.floor(callsLeft(law) / callCosts(law).density));
  if (n < Math.min(budget, FEWEST_EFFECTIVE_POINTS)) throw new OutOfCalls(law);
  const draws = yield* learnedDrawer(learned, points, random)(n);
  const conditioning = sum(entanglements(learned.modes[0]));
  const edges = yield* inspectEdges(learned.law, draws);
  const bridge = learned.witnessed && bridged(draws.logWeights, learned.witnessed);
  // An edge that no point crossed may hide about 1/n of the mass, which counts as two standard errors.
  const unseen = (bridge?.unseen ?? 0) + (edges.truncated || edges.law !== learned.law ? 0.5 / n : 0);
  return {
    ...draws,
    ...bridge,
    unseen,
    ...learnedNotes(learned, draws.points),
    conditioning,
    controls: proposalControls(referencesAt(learned, draws.free, draws.logProposals), law.dimension),
  };
}

function* fromChosenSampler(plan: Plan): Work<Ratios> {
  const { logWeights, replicates, nets, diagnostics, warnings, law } = yield* (yield* startSampling(plan)).grow(plan.n);
  if (logWeights && diagnostics?.selfNormalized) {
    return { logWeights, replicates, nets, diagnostics, warnings, conditioning: law?.dimension ?? 1, controls: [] };
  }
  throw new LowvarError(
    'UNSUPPORTED',
    `evidence needs the self-normalised weights of 'importance' or 'adaptive', not the sampler '${diagnostics?.sampler}'. For Markov chains, pass their draws as sample.`,
  );
}

function* meanWeight(ratios: Ratios, plan: Plan): Work<Quotient> {
  const { logWeights, replicates, nets } = ratios;
  const shift = maxOf(logWeights);
  if (shift === -Infinity) {
    throw new LowvarError(
      'ZERO_WEIGHTS',
      `All ${logWeights.length} weights are zero: no point fell where the target has mass.`,
    );
  }
  const weights = normalizeLogWeights(logWeights);
  const weightNotes = reviewWeights({ weights, weighted: true });
  // Mass that no point met has its own allowance below.
  const design: Design = {
    n: logWeights.length,
    replicates,
    nets,
    isSearched: true,
    ...mergeNotes(ratios, weightNotes),
  };
  const draws = prepare(design, plan.seed);
  const values = asColumn(exponentials(logWeights, shift));
  const candidates = ratios.controls.map(({ degree, basis }) => ({
    method: { fit: () => directFit({ method: 'controls', basis: basis() }, draws, values) },
    settings: { degree },
  }));
  const [mean] = yield* conclude(design, draws, values, () => positiveMean(draws, values, candidates), plan.level);
  // Collapsed weights may fall short of Z by many orders. They span about as many among the largest.
  const largest = witnessesOf({ weights, weighted: true, n: weights.length })?.map((row) => logWeights[row]);
  const span = largest ? shift - (largest.findLast(Number.isFinite) as number) : 0;
  return { shift, mean, conditioning: ratios.conditioning, unseen: (ratios.unseen ?? 0) + span };
}

/** Under a cap on calls, the chains leave those that the bridge needs. */
function* fromChains(law: DensityLaw, chains: CostlySource, plan: Plan, random: Random): Work<Quotient> {
  const kept = Math.min(2 * plan.n * callCosts(law).density, callsLeft(law) / 2);
  const design = yield* whileAffordable(law, chains.grow(Math.max(plan.n, FEWEST_CHAIN_DRAWS)), Math.floor(kept));
  if (!design) throw new OutOfCalls(law);
  return yield* bridgeFrom((design.law ?? law) as DensityLaw, design, plan, random);
}

/** 'auto' is the default sampler, a kind of points stands for a learned proposal, and with neither the plan's sampler draws. */
type Choice = 'auto' | PointKind | undefined;

function* quotientOf(law: DensityLaw, plan: Plan, choice: Choice, fixesN: boolean): Work<Quotient> {
  if (!choice) return yield* meanWeight(yield* fromChosenSampler(plan), plan);
  const random = new Random(plan.seed);
  const { learned, chains }: Route =
    choice === 'auto'
      ? yield* routeFor(law, plan.n, random, true)
      : { learned: yield* learnProposal(law, plan.n, random, { bridges: true }) };
  if (chains) return yield* fromChains(law, chains, plan, random);
  const points = choice === 'auto' ? 'sobol' : choice;
  return yield* meanWeight(yield* fromLearnedProposal(learned, plan.n, points, fixesN, random), plan);
}

/** `fixesN` if the user chose n. */
export function* logEvidenceOf(plan: Plan, choice: Choice, fixesN: boolean): Work<Estimate> {
  const given = plan.problem.law as DensityLaw;
  const law = (choice && (yield* nonCentred(given, new Random(plan.seed)))?.law) || given;
  return logEstimate(yield* quotientOf(law, plan, choice, fixesN), law, plan.seed);
}
