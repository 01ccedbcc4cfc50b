// Learning a proposal for a target from the target alone: its modes, then pilot stages that refit a Student mixture.
// The pilots never call the integrand and are no part of the sample, whose error bar therefore owes nothing to them.
import type { DensityLaw } from '../../distributions/pointwise.js';
import { type Unconstrained, unconstrained } from '../../distributions/unconstrained.js';
import { maxOf, normalizeLogWeights } from '../../linalg/vectors.js';
import { asRow, rowOf, rowRange, selectRows } from '../../matrix.js';
import type { Random } from '../../random/random.js';
import { sobolPoints } from '../../random/sobol.js';
import type { Warning } from '../../result.js';
import type { Work } from '../../work.js';
import { type Component, evened, lawOf, type Proposal, squaredRadii, widened, withTotalWeight } from './components.js';
import { inspectEdges } from './edges.js';
import { addComponents, fitMixture } from './em.js';
import { modesOfDensity, tooManyModes } from './laplace.js';
import { laplaceMixture } from './modes/search.js';
import { type Summit, type Surface, surfaceOf } from './modes/surface.js';
import { oriented } from './orient.js';
import { describeStage, MOST_DESCRIBED, Pool, type StageSummary } from './pool.js';
import { fitTails, safeguarded } from './tails.js';
import { fewestToFit } from './updates.js';
import { effectiveSize, logSumExp, temperedWeights, typicalRows } from './weights.js';

export interface Learned {
  /** The target, with any faces of its support that were found. */
  law: DensityLaw;
  /** The coordinates in which `fit` lives. */
  space: Unconstrained;
  /** Close to the target; `safeguarded` makes it a proposal. */
  fit: Component[];
  /** The expected effective sample size, as a share of n. */
  efficiency: number;
  /** A point in the bulk of the target. */
  typical: Float64Array;
  modes: number;
  pilotPoints: number;
  pilots?: StageSummary[];
  warnings: Warning[];
}

const MOST_STAGES = 12;
const MOST_ADDED_COMPONENTS = 12;
/** A proposal whose draws are worth this share of as many exact ones is left alone. */
const GOOD_EFFICIENCY = 0.7;
const POOR_EFFICIENCY = 0.3;
/** Beyond this a net gains too little to pay for an eigendecomposition. */
const MOST_ORIENTED_DIMENSIONS = 64;
const LAPLACE_DEGREES = 200;
/** Mass that has no mode of its own, such as a slab under a spike, shows only to much wider proposals. */
const SURROUNDINGS = { widths: [3, 12, 50], share: 0.25 };

function stageSize(budget: number, dimension: number): number {
  return 2 ** Math.ceil(Math.log2(Math.max(256, Math.min(2048, budget / 10), 12 * dimension)));
}

/** The mode of a funnel lies far from its mass, so the place where the search began gets a component too. */
function firstFit(summits: Summit[], start: Summit): Component[] {
  const fit = laplaceMixture(summits, LAPLACE_DEGREES);
  const isApart = summits.every((mode) => squaredRadii(mode, asRow(start.mean))[0] > 10 + 2 * start.mean.length);
  const isPlausible = start.level > maxOf(summits.map(({ level }) => level)) - 100 * start.mean.length;
  return isApart && isPlausible
    ? [...fit, { mean: start.mean, factor: start.factor, df: LAPLACE_DEGREES, weight: 0.03 }]
    : fit;
}

function withSurroundings(fit: Component[]): Component[] {
  const { widths, share } = SURROUNDINGS;
  const around = evened(fit.slice(0, 4)).flatMap((part) => widths.map((width) => ({ ...widened(part, width), df: 4 })));
  return [...withTotalWeight(safeguarded(fit), 1 - share), ...withTotalWeight(around, share)];
}

/** 1 / E_f[f/q], estimated from all the pilots, and so also from places that the proposal q itself would miss. */
function efficiencyOf(proposal: Proposal, { points, logDensities, logWeights }: Pool): number {
  const own = proposal.logDensities(points);
  const terms = logWeights.map((log, i) => (log > -Infinity ? log + logDensities[i] - own[i] : log));
  return Math.exp(2 * logSumExp(logWeights) - logSumExp(terms) - Math.log(points.rows)) || 0;
}

function* refit(fit: Component[], pool: Pool, room: number): Work<Component[]> {
  const { points, logDensities, logWeights } = pool;
  if (maxOf(logWeights) === -Infinity) return fit.map((part) => widened(part, 0.25));
  const fewest = fewestToFit(points.columns);
  const { weights, power } = temperedWeights(logWeights, fewest);
  const cloud = { points, weights };
  const affordable = Math.floor(effectiveSize(weights) / (fewest / 2)) - fit.length;
  const start = addComponents(fit, cloud, logDensities, Math.min(room, affordable, Math.max(1, fit.length >> 1)));
  const fitted = yield* fitMixture(start, cloud, { iterations: start.length > 1 ? 5 : 2, stretch: power < 1 });
  return power < 1 ? fitted : fitTails(fitted, cloud);
}

function* pilot(surface: Surface, pool: Pool, components: Component[], size: number, random: Random): Work<void> {
  const proposal = lawOf(components);
  const map = proposal.fromUniform as NonNullable<Proposal['fromUniform']>;
  const points = map.apply(sobolPoints(size, map.dimension, { seed: random.drawSeed() }));
  pool.add(proposal, points, yield* surface.levels(points));
}

/** Pilot stages until the fit is good or has stopped improving. The pool holds the first already. */
function* improve(surface: Surface, pool: Pool, first: Component[], size: number, random: Random) {
  const judge = (fit: Component[]) => ({ fit, efficiency: efficiencyOf(lawOf(safeguarded(fit)), pool) });
  let best = judge(first);
  let fit = first;
  for (let stage = 1, stalls = 0; stage < MOST_STAGES; stage++) {
    const isGood = best.efficiency >= GOOD_EFFICIENCY;
    const room = stage === 1 || isGood ? 0 : first.length + MOST_ADDED_COMPONENTS - fit.length;
    fit = yield* refit(fit, pool, room);
    yield* pilot(surface, pool, safeguarded(fit), size, random);
    const [old, next] = [judge(best.fit), judge(fit)];
    best = next.efficiency > old.efficiency ? next : old;
    stalls = next.efficiency > 1.05 * old.efficiency ? 0 : stalls + 1;
    if (best.efficiency >= GOOD_EFFICIENCY || stalls >= (best.efficiency < POOR_EFFICIENCY ? 4 : 2)) break;
  }
  return best;
}

function describePilots({ points, stages }: Pool, { constrain }: Unconstrained): StageSummary[] | undefined {
  if (points.columns > MOST_DESCRIBED.dimensions) return undefined;
  return stages.map(({ n }, stage) => describeStage(constrain(rowRange(points, stage * n, (stage + 1) * n)).points));
}

export function* learnProposal(law: DensityLaw, budget: number, random: Random, findsFaces = true): Work<Learned> {
  const space = unconstrained(law);
  const surface = surfaceOf(space.law);
  const modes = yield* modesOfDensity(space.law, budget, random);
  const first = firstFit(modes.summits, modes.start);
  const size = stageSize(budget, law.dimension);
  const pool = new Pool(law.dimension, 'mixture');
  yield* pilot(surface, pool, withSurroundings(first), size, random);

  if (findsFaces && pool.logDensities.includes(-Infinity)) {
    const { points, logJacobians } = space.constrain(pool.points);
    const logDensities = pool.logDensities.map((log, i) => log - logJacobians[i]);
    const { support } = inspectEdges(law, { points, logDensities, logWeights: pool.logWeights });
    if (support !== law.support) {
      const start = rowOf(points, pool.logWeights.indexOf(maxOf(pool.logWeights))).slice();
      const learned = yield* learnProposal({ ...law, support, start }, budget, random, false);
      return { ...learned, pilotPoints: learned.pilotPoints + size };
    }
  }

  const best = yield* improve(surface, pool, first, size, random);
  const typical =
    maxOf(pool.logWeights) > -Infinity
      ? selectRows(pool.points, typicalRows(normalizeLogWeights(pool.logWeights), 32 + 4 * law.dimension))
      : asRow(modes.start.mean);
  const gradients = law.dimension > 1 && law.dimension <= MOST_ORIENTED_DIMENSIONS && surface.gradients?.(typical);
  return {
    law,
    space,
    fit: gradients ? yield* oriented(best.fit, typical, gradients) : best.fit,
    efficiency: best.efficiency,
    typical: space.constrain(asRow(rowOf(typical, typical.rows >> 1))).points.data,
    modes: modes.summits.length,
    pilotPoints: pool.points.rows,
    pilots: describePilots(pool, space),
    warnings: tooManyModes(modes),
  };
}
