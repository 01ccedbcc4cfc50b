// Adaptive importance sampling in stages, each drawn from a proposal fitted to those before it.

import { isArrayLike } from '../../core/input/arrays.js';
import {
  boolean,
  type Check,
  type Checked,
  integer,
  invalid,
  listOf,
  numberWhere,
  oneOf,
  positive,
  readOptions,
} from '../../core/input/options.js';
import { type Matrix, rowRange, rowsWhere, stackRows } from '../../core/matrix.js';
import { awaiting } from '../../core/pending.js';
import { mergeNotes } from '../../core/result.js';
import { pause, type Work } from '../../core/work.js';
import { callsLeft } from '../../distributions/calls.js';
import { mixtureLaw } from '../../distributions/mixture.js';
import type { DensityLaw } from '../../distributions/pointwise.js';
import type { Distribution } from '../../distributions/types.js';
import { sum } from '../../linalg/vectors.js';
import { cautiousDegrees, lawOf, type Proposal } from '../../proposals/components.js';
import { describeStages } from '../../proposals/describe.js';
import { Population, type Weighting } from '../../proposals/population.js';
import { transportedLaw } from '../../proposals/transport/map.js';
import { mapSpecial } from '../../wasm/special.js';
import type { CostlySource } from '../capped.js';
import { equalShares } from '../points/replicates.js';
import { type IntegrandAccess, type Run, type Sampler, toolsOf } from '../sampler.js';
import { begin, readInitial, usualInitial } from './beginning.js';
import { reviewCoverage } from './coverage.js';
import { integrandFor } from './laplace.js';
import {
  callsPerPoint,
  edgesOf,
  isSelfNormalized,
  type Measure,
  measureOf,
  plainDesign,
  requireDimension,
  selfNormalizedDesign,
} from './measure.js';
import { applyRule, type UpdateRule } from './policy.js';
import { type PointKind, pointStream, readPointKind } from './stream.js';
import { aimsAtIntegrand, UPDATES, type UpdateName, updated } from './updates.js';

export interface AdaptiveOptions {
  /** The first stage's proposal. Default: the problem's own distribution if it can be sampled, or else a learned one. */
  initial?: Distribution | 'laplace';
  /** How many stages of equal size, or their sizes, which are scaled to add up to n. Default 10. */
  stages?: number | ArrayLike<number>;
  /** Default 'covariance' for a target, and 'crossEntropy' for a box or a distribution. */
  update?: UpdateName | UpdateRule;
  /** How many components the proposal grows to. Default 4 with the update 'mixture'; otherwise it gains none. */
  components?: number;
  /** Weigh each point against its own stage's proposal, or against the mixture of all stages (the default). */
  weighting?: Weighting;
  /** Default 'sobol', if `initial` allows it. */
  points?: PointKind;
  /** The share of `initial` in every later proposal. Default 0.05. */
  defensive?: number;
  /** Divide by the sum of the weights. Default true, unless the update aims at the integrand: see `importance`. */
  selfNormalize?: boolean;
}

const readStages: Check<number | number[]> = (value, name) =>
  isArrayLike(value) ? listOf(positive)(value, name) : integer(1)(value, name);

const readUpdate: Check<UpdateName | UpdateRule> = (value, name) =>
  typeof value === 'function' ? (value as UpdateRule) : oneOf(...UPDATES)(value, name);

const CHECKS = {
  initial: readInitial,
  stages: readStages,
  update: readUpdate,
  components: numberWhere((k) => Number.isInteger(k) && k >= 1 && k <= 100, 'a whole number from 1 to 100'),
  weighting: oneOf('stage', 'mixture'),
  points: readPointKind,
  defensive: numberWhere((share) => share >= 0 && share < 1, 'a number from 0 up to, but not including, 1'),
  selfNormalize: boolean,
};

type Settings = Checked<typeof CHECKS>;

const DEFAULT_STAGES = 10;
const SMALLEST_DEFAULT_STAGE = 64;

const mostComponents = (update: UpdateName, asked?: number) => asked ?? (update === 'mixture' ? 4 : 1);

/** The row at which each stage ends. A run that may stop early doubles its stages, unless told otherwise. */
function stageEnds(stages: Settings['stages'], n: number, incremental: boolean): number[] {
  if (stages === undefined && incremental) {
    const ends = [];
    for (let end = 2 * SMALLEST_DEFAULT_STAGE; end < n; end *= 2) ends.push(end);
    return [...ends, n];
  }
  const plan = stages ?? Math.max(1, Math.min(DEFAULT_STAGES, Math.floor(n / SMALLEST_DEFAULT_STAGE)));
  const count = typeof plan === 'number' ? plan : plan.length;
  if (count > n) throw invalid('The number of adaptive.stages', count, `at most the number of points, ${n}`);
  const sizes = typeof plan === 'number' ? new Array<number>(plan).fill(1) : plan;
  const total = sum(sizes);
  let reached = 0;
  const ends = sizes.map((size) => {
    reached += size;
    return Math.round((n * reached) / total);
  });
  return [...new Set(ends)].filter((end) => end > 0);
}

/** The integrand at all the population's points, given it at the first of them. Undefined while none has any weight. */
function* valuesAt({ points, logWeights }: Population, known: Matrix | undefined, integrand: IntegrandAccess) {
  const done = known?.rows ?? 0;
  const needed = rowsWhere(points.rows - done, (i) => logWeights[done + i] > -Infinity);
  if (!known && needed?.length === 0) return undefined;
  const fresh = yield* integrand.evaluate(rowRange(points, done, points.rows), needed);
  return known ? stackRows([known, fresh]) : fresh;
}

/** Whether the update has nothing to add to a proposal of `fitted` components that already fits the density. */
function isSatisfied({ update = 'covariance', components }: Settings, fitted: number): boolean {
  return typeof update === 'string' && !aimsAtIntegrand(update) && mostComponents(update, components) <= fitted;
}

/** Where every stage would draw from the learned proposal, the kind of points. The stages are then drawn as one. */
function learnedPoints(settings: Settings, measure: Measure): PointKind | undefined {
  const { initial = usualInitial(measure), selfNormalize = true, points = 'sobol' } = settings;
  return initial === 'learned' && selfNormalize && isSatisfied(settings, 1) ? points : undefined;
}

const isSameLaw = (a: Proposal, b?: DensityLaw) =>
  a === b || (a.spec !== undefined && JSON.stringify(a.spec) === JSON.stringify(b?.spec));

function* unchangingSource(settings: Settings, law: DensityLaw, points: PointKind, run: Run): Work<CostlySource> {
  const ends = stageEnds(settings.stages, run.budget, run.incremental);
  const source = yield* toolsOf(run).learnSource(law, points, run);
  return {
    ...source,
    *grow(total) {
      const design = yield* source.grow(total);
      const stages = ends.findIndex((end) => end >= total) + 1;
      return { ...design, ...mergeNotes(design, { diagnostics: { stages } }) };
    },
  };
}

function* stagedSource(settings: Settings, given: Measure, run: Run): Work<CostlySource> {
  const { problem, integrand } = run;
  const usual = usualInitial(given);
  const aimsByDefault = integrand && usual !== 'learned' && !problem.isTarget && !(run.wantsWeights && given.law);
  const { update = aimsByDefault ? 'crossEntropy' : 'covariance', weighting = 'mixture', defensive = 0.05 } = settings;
  const aimed = aimsAtIntegrand(update);
  if (!given.law && !aimed && typeof update === 'string') {
    throw invalid('adaptive.update', update, "'crossEntropy', 'variance' or a function, since the box is infinite");
  }
  const evaluator = aimed ? integrandFor(run, `The update '${update}'`) : typeof update === 'function' && integrand;
  const selfNormalized = isSelfNormalized(run, given, aimed, settings.selfNormalize);
  const first = settings.initial ?? usual;
  const beginning = yield* begin(first, given, run);
  const { measure, initial, steps } = beginning;
  const fitsTarget = first === 'learned' || (problem.isTarget && isSameLaw(initial, given.law));
  const isKept = fitsTarget && isSatisfied(settings, beginning.components.length);
  // A shape fitted to a few points may be too narrow, which normal tails would not forgive.
  const lightest = update === 'mean' ? Infinity : cautiousDegrees(measure.dimension);
  let components = beginning.components.map((part) => (part.df === Infinity ? { ...part, df: lightest } : part));
  // Against the mixture of all stages, a later one makes up for what the first cannot reach.
  const coverage =
    weighting === 'stage' || stageEnds(settings.stages, run.budget, run.incremental).length === 1
      ? yield* reviewCoverage(measure, initial, run, selfNormalized)
      : undefined;
  const spent = beginning.spent + (coverage?.spent ?? 0);
  const ends = stageEnds(settings.stages, Math.min(run.budget - spent, callsLeft(measure)), run.incremental);
  const stream = pointStream(
    settings.points ?? (initial.fromUniform ? 'sobol' : 'random'),
    initial,
    run.random,
    equalShares,
  );
  const population = new Population(measure.dimension, weighting);
  let [stage, proposal] = [0, initial];
  let values: Matrix | undefined;

  function* adapt(): Work<Proposal> {
    if (evaluator) values = yield* valuesAt(population, values, evaluator);
    if (evaluator && values) {
      const { points, logWeights } = population;
      const weights = selfNormalized ? { logWeights } : { factors: mapSpecial('exp', logWeights) };
      const notes = mergeNotes({ diagnostics: { sampler: 'adaptive', stages: stage } }, beginning, coverage);
      // Its edges have not been inspected, so Stein's identity is not to be relied on.
      yield* evaluator.interim(
        { n: points.rows, points, ...weights, volume: measure.volume, truncated: true, ...notes },
        values,
      );
    }
    if (typeof update === 'function') {
      const next = applyRule(update, stage, population, values);
      requireDimension(next, measure, 'The result of adaptive.update');
      return next;
    }
    const most = mostComponents(update, settings.components);
    components = yield* updated(update, components, { population, steps, values, selfNormalized, components: most });
    return transportedLaw(steps, lawOf(components));
  }

  return {
    callsPerPoint: callsPerPoint(measure),
    *grow(total) {
      while (population.points.rows < total - spent) {
        if (population.points.rows === ends[stage]) {
          stage++;
          // With a share of the first proposal mixed in, no weight is more than 1/share times what it would have been.
          if (!isKept) proposal = mixtureLaw([yield* adapt(), initial], [1 - defensive, defensive]);
        }
        const points = stream.next(proposal, Math.min(ends[stage], total - spent) - population.points.rows);
        population.add(proposal, points, yield* awaiting(() => measure.logDensities(points)));
        yield* pause();
      }
      const { points, logDensities, logWeights } = population;
      const sample = { points, logDensities, logWeights, replicates: stream.replicates };
      const design = selfNormalized
        ? selfNormalizedDesign(measure, sample, yield* edgesOf(measure, sample, run))
        : plainDesign(measure, sample);
      const diagnostics = { sampler: 'adaptive', stages: stage + 1, ...describeStages(points, population.stages) };
      return { ...design, ...mergeNotes({ diagnostics }, beginning, coverage, design) };
    },
  };
}

/** Each stage draws from a proposal fitted to the weighted points before it. */
export function adaptive(options: AdaptiveOptions = {}): Sampler {
  const settings = readOptions(options, CHECKS, 'adaptive');
  return {
    learnedPoints: (problem) => learnedPoints(settings, measureOf(problem, 'adaptive')),
    start(run) {
      const measure = measureOf(run.problem, 'adaptive');
      const points = learnedPoints(settings, measure);
      return measure.law && points
        ? unchangingSource(settings, measure.law, points, run)
        : stagedSource(settings, measure, run);
    },
  };
}
