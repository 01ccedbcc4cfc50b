// A target's normalising constant is the mean of its importance weights.

import type { Design, Draws } from '../core/draws.js';
import { LowvarError } from '../core/errors.js';
import { asColumn, type Matrix } from '../core/matrix.js';
import { type Estimate, mergeNotes, type Notes } from '../core/result.js';
import type { Work } from '../core/work.js';
import { callCosts, callsLeft, OutOfCalls } from '../distributions/calls.js';
import type { DensityLaw } from '../distributions/pointwise.js';
import { entanglements } from '../linalg/ellipsoid.js';
import { exponentials, maxOf, normalizeLogWeights, sum } from '../linalg/vectors.js';
import { CLEAR_GAIN, Contest } from '../methods/auto/contest.js';
import { directFit } from '../methods/regression/regression.js';
import { proposalControls } from '../methods/regression/under-proposal.js';
import { inspectEdges } from '../optimize/support.js';
import { conclude } from '../pipeline/conclude.js';
import type { Plan } from '../pipeline/plan.js';
import { prepare } from '../pipeline/prepare.js';
import { startSampling } from '../pipeline/run.js';
import { Random } from '../random/random.js';
import { learnProposal } from '../samplers/weighted/learn/index.js';
import { referencesAt } from '../samplers/weighted/learn/references.js';
import { learnedDrawer, learnedNotes } from '../samplers/weighted/learn/source.js';
import type { PointKind } from '../samplers/weighted/stream.js';
import { FEWEST_EFFECTIVE_POINTS, reviewWeights } from '../uncertainty/checks/review.js';
import { bridged } from './bridge.js';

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

/** The default n where tempering has already cost several times as many calls, and has left uneven weights. */
const POINTS_AFTER_TEMPERING = 32_768;

function* fromLearnedProposal(
  law: DensityLaw,
  { n: planned, seed }: Plan,
  points: PointKind,
  fixesN: boolean,
): Work<Ratios> {
  const random = new Random(seed);
  const learned = yield* learnProposal(law, planned, random, { bridges: true });
  const budget = learned.temperingStages && !fixesN ? POINTS_AFTER_TEMPERING : planned;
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
    `evidence needs the self-normalised weights of 'importance' or 'adaptive', not the sampler '${diagnostics?.sampler}'. For Markov chains, pass rungs from drawRungs.`,
  );
}

/**
 * The mean weight, by ever larger sets of controls while they gain. A fit that is not positive has no logarithm, so the
 * plain mean then stands in.
 */
function* bestFit(draws: Draws, values: Matrix, candidates: Ratios['controls']) {
  const contest = new Contest(values.data, draws, CLEAR_GAIN);
  for (const { degree, basis } of candidates) {
    try {
      contest.offer((yield* directFit({ method: 'controls', basis: basis() }, draws, values))[0], { degree });
    } catch (error) {
      if (!(error instanceof LowvarError && error.code === 'UNDEFINED_ESTIMATE')) throw error;
    }
    if (contest.isSettled()) break;
  }
  const { result } = contest;
  return [result.value > 0 ? result : new Contest(values.data, draws, CLEAR_GAIN).result];
}

/** `points` are those of a learned proposal; without them the plan's sampler draws. `fixesN` if the user chose n. */
export function* logEvidenceOf(plan: Plan, points: PointKind | undefined, fixesN: boolean): Work<Estimate> {
  const law = plan.problem.law as DensityLaw;
  const ratios = yield* points ? fromLearnedProposal(law, plan, points, fixesN) : fromChosenSampler(plan);
  const { logWeights, replicates, nets } = ratios;
  const shift = maxOf(logWeights);
  if (shift === -Infinity) {
    throw new LowvarError(
      'ZERO_WEIGHTS',
      `All ${logWeights.length} weights are zero: no point fell where the target has mass.`,
    );
  }
  const weightNotes = reviewWeights({ weights: normalizeLogWeights(logWeights), weighted: true });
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
  const [mean] = yield* conclude(design, draws, values, () => bestFit(draws, values, ratios.controls), plan.level);

  const prior = law.reviewPriors?.();
  const value = shift + Math.log(mean.value) - (prior?.logMass ?? 0);
  // What no spread of the weights shows: the rounding of the log densities, and mass that no point met.
  const hidden = 4 * Number.EPSILON * (Math.abs(value) + ratios.conditioning) + (ratios.unseen ?? 0);
  const [below, above] = mean.interval.map((end) => Math.hypot(end / mean.value - 1, 2 * hidden));
  const { logEvidence: _, ...diagnostics } = mean.diagnostics;
  return {
    ...mean,
    value,
    stdError: Math.hypot(mean.stdError / mean.value, hidden),
    interval: [value - below, value + above],
    // Equal weights mean a perfect proposal.
    warnings: [...(prior?.warnings ?? []), ...mean.warnings.filter(({ code }) => code !== 'NO_VARIATION')],
    diagnostics: { ...diagnostics, seed: plan.seed, ...(law.calls && { targetCalls: { ...law.calls } }) },
  };
}
