// Learning a proposal for a target from the target alone: its modes, then pilot stages that refit a Student mixture.
// The pilots never call the integrand and are no part of the sample, whose error bar therefore owes nothing to them.

import { asRow, joinVectors, rowOf, selectRows, stackRows } from '../../../core/matrix.js';
import { awaiting } from '../../../core/pending.js';
import type { Warning } from '../../../core/result.js';
import { TUNING } from '../../../core/tuning.js';
import type { Work } from '../../../core/work.js';
import { callCosts, callsLeft, whileAffordable } from '../../../distributions/calls.js';
import type { DensityLaw } from '../../../distributions/pointwise.js';
import { type Unconstrained, unconstrained } from '../../../distributions/unconstrained.js';
import { maxOf, normalizeLogWeights, valuesAbove } from '../../../linalg/vectors.js';
import { typicalRows } from '../../../linalg/weights.js';
import { inspectEdges } from '../../../optimize/support.js';
import type { Mode } from '../../../optimize/surface.js';
import { lawOf, type Proposal } from '../../../proposals/components.js';
import { safeguarded } from '../../../proposals/defensive.js';
import { describeStages } from '../../../proposals/describe.js';
import { fitMixture } from '../../../proposals/em.js';
import type { Population } from '../../../proposals/population.js';
import type { Tempered } from '../../../proposals/tempering/smc.js';
import type { Random } from '../../../random/random.js';
import { modesOfDensity, unfinishedSearch } from '../laplace.js';
import { firstFit, firstProposal, landmarks, MISSED_FALL } from './first.js';
import { fitHierarchy } from './hierarchical.js';
import { oriented } from './orient.js';
import { type Judged, Pilots } from './pilots.js';
import { NEARLY_NORMAL } from './tails.js';
import { canTemper, isOnLongRidge, temperedParticles, unseenShare } from './tempered.js';
import { type Walkers, walkAround } from './walled.js';

export interface Learned extends Judged {
  /** The target, with any faces of its support that were found. */
  law: DensityLaw;
  /** The coordinates that the transport map starts from. */
  space: Unconstrained;
  /** In those coordinates. */
  proposal: Proposal;
  /** A point in the bulk of the target. */
  typical: Float64Array;
  modes: Mode[];
  pilotPoints: number;
  /** For up to a few dimensions, the moments of each pilot. */
  pilots?: ReturnType<typeof describeStages>['proposals'];
  /** Where tempered particles found the proposal. */
  temperingStages?: number;
  /** The proposal is a sparse transport map. */
  isHierarchy?: boolean;
  /** log(f/q) at those particles, which are draws of the target. */
  witnessed?: Float64Array;
  warnings: Warning[];
}

/** Beyond this a net gains too little to pay for an eigendecomposition. */
const MOST_ORIENTED_DIMENSIONS = 64;

function stageSize(budget: number, dimension: number, calls: number): number {
  const usual = Math.ceil(Math.log2(Math.max(512, Math.min(2048, budget / 10), 12 * dimension)));
  return 2 ** Math.min(usual, Math.max(4, Math.floor(Math.log2(calls / 12))));
}

/** The law with the faces that the first pilot and the walkers show its support to have, if there are any. */
function* withFaces(
  law: DensityLaw,
  { constrain }: Unconstrained,
  population: Population,
  hasNeck: boolean,
  walkers?: Walkers,
): Work<DensityLaw | undefined> {
  const { points, logJacobians } = constrain(
    walkers ? stackRows([population.points, walkers.points]) : population.points,
  );
  const logps = walkers ? joinVectors([population.logDensities, walkers.logps]) : population.logDensities;
  const logWeights = walkers
    ? logps.map((_, i) => (i < population.points.rows ? -Infinity : 0))
    : population.logWeights;
  const { law: narrowed } = yield* inspectEdges(law, {
    points,
    logDensities: logps.map((log, i) => log - logJacobians[i]),
    logWeights,
    hasNeck,
  });
  if (narrowed === law) return undefined;
  return { ...narrowed, start: rowOf(points, logWeights.indexOf(maxOf(logWeights))).slice() };
}

interface Learning {
  /** The caller will turn to Markov chains if there is one mode and the proposal is poor. */
  hasChains?: boolean;
  /** The caller will take the mass that the sample does not reach from `witnessed`. */
  bridges?: boolean;
  /** False once the support has been narrowed to the faces that a first pilot showed. */
  findsFaces?: boolean;
}

export function* learnProposal(
  law: DensityLaw,
  budget: number,
  random: Random,
  learning: Learning = {},
): Work<Learned> {
  const { hasChains, bridges, findsFaces = true } = learning;
  const space = unconstrained(law);
  const search = yield* modesOfDensity(space.law, budget, random, { ...space, support: law.support });
  const { modes, surface, start } = search;
  let first = firstFit(modes, start);
  // Under a cap on calls, the sample gets at least half of those that are left, if it can use them.
  const kept = Math.min(budget, callsLeft(law) / 2);
  const size = stageSize(budget, law.dimension, callsLeft(law));
  const allowance = {
    affords: (points: number) => callsLeft(law) - points >= kept,
    affordsGradients: callsLeft(law) > budget * callCosts(law).gradient,
  };
  const pilotsOf = (stage: number, witnesses?: Tempered) =>
    new Pilots(surface, law.support, stage, allowance, random, witnesses);
  let pilots = pilotsOf(size);
  let { population } = pilots;
  yield* pilots.sampler.draw(lawOf(firstProposal(first)), pilots.size);

  const outside = 1 - valuesAbove(population.logDensities, -Infinity).length / pilots.size;
  const walkers =
    outside > TUNING.pilots.mostlyOutside
      ? yield* walkAround(surface, modes[0], start, callsLeft(law) / 8, random)
      : undefined;
  if (findsFaces && outside > 0) {
    const faces = withFaces(law, space, population, search.cutBy === 'neck', walkers);
    const narrowed = yield* whileAffordable(law, faces, Math.ceil(callsLeft(law) / 2));
    if (narrowed) {
      const learned = yield* learnProposal(narrowed, budget, random, { ...learning, findsFaces: false });
      return { ...learned, pilotPoints: learned.pilotPoints + pilots.size };
    }
  }
  if (walkers && modes.length === 1) {
    first = yield* fitMixture([{ ...walkers.frame, df: NEARLY_NORMAL, weight: 1 }], walkers, { iterations: 2 });
    yield* pilots.sampler.draw(lawOf(safeguarded(first)), pilots.size);
  }

  // No base would find the way into a support that walkers had to explore.
  const tempers = !walkers && canTemper(law, kept);
  let refitted: Judged | undefined;
  function* improve() {
    refitted ??= yield* pilots.refitted(first);
    return yield* pilots.improve(refitted, modes.length === 1 ? modes[0] : undefined, hasChains);
  }
  // Pilots would only lose themselves in a neck.
  const skipsPilots = search.cutBy === 'neck' && tempers;
  let earlierPoints = 0;
  let hierarchy: Judged | undefined;
  // Beyond the reach of tempering, chains are the quicker way through a hierarchy.
  const mayBeHierarchy =
    modes.length === 1 &&
    law.dimension >= TUNING.hierarchies.fewestDimensions &&
    !walkers &&
    !skipsPilots &&
    (tempers || !hasChains);
  if (mayBeHierarchy) refitted = yield* pilots.refitted(first);
  if (refitted && refitted.efficiency < TUNING.pilots.leastEfficiency) {
    // With neither chains nor tempering to turn to, the calls that a cap leaves have no better use.
    const spare = { calls: callsLeft(law) - 4 * kept - 4 * size, areFree: !tempers };
    const { fit, points } = yield* fitHierarchy(surface, refitted.components[0], spare, random);
    const own = pilotsOf(size);
    const judged = fit && (yield* own.tried(fit, 4));
    earlierPoints = points + own.population.drawn;
    if (judged && judged.efficiency > (tempers ? TUNING.pilots.poorEfficiency : refitted.efficiency)) {
      earlierPoints = points + population.drawn;
      [hierarchy, pilots, population] = [judged, own, own.population];
    }
  }
  let best = hierarchy ?? (skipsPilots ? undefined : yield* improve());
  // A hierarchy's mode says nothing of its mass.
  let isMissed =
    !best || search.cutBy === 'neck' || (!hierarchy && pilots.misses(best, modes, landmarks(search, MISSED_FALL)));
  const isPoor = best !== undefined && best.efficiency < TUNING.pilots.leastEfficiency;
  const needsTempering = isPoor ? !(hasChains && modes.length === 1) : isMissed;
  const tempered =
    tempers && needsTempering ? yield* temperedParticles(law, search, kept + 2 * size, random) : undefined;
  if (tempered) {
    earlierPoints += population.points.rows;
    pilots = pilotsOf(2 * size, tempered);
    ({ population } = pilots);
    best = yield* pilots.polish(tempered.fit, modes.length === 1, best);
    const n = Math.min(budget, tempered.points.rows * 2);
    const unseen = unseenShare(pilots.ratiosAtWitnesses(best), n);
    // Unseen mass matters from half a standard error. The particles have followed a ridge's low end better than an ascent.
    isMissed =
      !tempered.isSettled ||
      unseen > (bridges ? TUNING.pilots.mostBridged : 0.5 / Math.sqrt(n * best.efficiency)) ||
      (search.cutBy !== 'neck' &&
        (isOnLongRidge(tempered) || pilots.misses(best, modes, landmarks(search, MISSED_FALL / 2))));
  }
  best ??= yield* improve();
  const cutBy = search.cutBy === 'neck' ? undefined : search.cutBy;
  const typical =
    maxOf(population.logWeights) > -Infinity
      ? selectRows(population.points, typicalRows(normalizeLogWeights(population.logWeights), 32 + 4 * law.dimension))
      : (walkers?.points ?? asRow(start.mean));
  const turns =
    best.steps.length === 0 &&
    callsLeft(law) > budget + typical.rows * callCosts(law).gradient &&
    law.dimension > 1 &&
    law.dimension <= MOST_ORIENTED_DIMENSIONS;
  const gradients = turns && (yield* awaiting(() => surface.gradients?.(typical)));
  const components = gradients ? yield* oriented(best.components, typical, gradients) : best.components;
  return {
    ...best,
    proposal: pilots.proposalOf({ ...best, components }),
    law,
    space,
    typical: space.constrain(asRow(rowOf(typical, typical.rows >> 1))).points.data,
    modes,
    pilotPoints: earlierPoints + population.points.rows,
    pilots: describeStages(
      space.constrain(population.points).points,
      population.stages.map(({ n }) => ({ n })),
    ).proposals,
    temperingStages: tempered?.stages,
    isHierarchy: hierarchy && !tempered,
    witnessed: tempered && pilots.logRatiosAtWitnesses(best),
    warnings: unfinishedSearch({ ...search, cutBy: cutBy ?? (isMissed ? 'neck' : undefined) }),
  };
}
