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
import { mergeNotes, type Warning } from '../../core/result.js';
import { pause, type Work } from '../../core/work.js';
import { callsLeft } from '../../distributions/calls.js';
import { mixtureLaw } from '../../distributions/mixture.js';
import type { Distribution } from '../../distributions/types.js';
import { sum } from '../../linalg/vectors.js';
import { type Component, cautiousDegrees, lawOf, type Proposal } from '../../proposals/components.js';
import { describeStages } from '../../proposals/describe.js';
import { Population, type Weighting } from '../../proposals/population.js';
import { mapSpecial } from '../../wasm/special.js';
import type { CostlySource } from '../capped.js';
import { equalShares } from '../points/replicates.js';
import type { IntegrandAccess, Run, Sampler } from '../sampler.js';
import { reviewCoverage } from './coverage.js';
import { fitLaplace, integrandFor } from './laplace.js';
import { learnProposal } from './learn/index.js';
import { learnedSource } from './learn/source.js';
import {
  callsPerPoint,
  isSelfNormalized,
  type Measure,
  measureOf,
  plainDesign,
  readProposal,
  requireDimension,
  selfNormalizedDesign,
} from './measure.js';
import { applyRule, componentsOf, type UpdateRule } from './policy.js';
import { type PointKind, pointStream, readPointKind } from './stream.js';
import { aimsAtIntegrand, UPDATES, type UpdateName, updated } from './updates.js';

export interface AdaptiveOptions {
  /** The first stage's proposal. Default: the problem's own distribution, or else a Laplace approximation. */
  initial?: Distribution;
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
  initial: readProposal,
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

interface Beginning {
  initial: Proposal;
  components: Component[];
  spent: number;
  warnings: Warning[];
}

function* begin(given: Proposal | undefined, measure: Measure, run: Run): Work<Beginning> {
  const df = cautiousDegrees(measure.dimension);
  const initial = given ?? (measure.normalized && measure.law?.draw ? (measure.law as Proposal) : undefined);
  if (!initial) {
    const fit = yield* fitLaplace(measure, run, !measure.law, df, "The sampler 'adaptive'");
    return { ...fit, initial: lawOf(fit.components) };
  }
  requireDimension(initial, measure, 'adaptive.initial');
  return { initial, components: componentsOf(initial, df, run.random), spent: 0, warnings: [] };
}

/** The integrand at all the population's points, given it at the first of them. Undefined while none has any weight. */
function* valuesAt({ points, logWeights }: Population, known: Matrix | undefined, integrand: IntegrandAccess) {
  const done = known?.rows ?? 0;
  const needed = rowsWhere(points.rows - done, (i) => logWeights[done + i] > -Infinity);
  if (!known && needed?.length === 0) return undefined;
  const fresh = yield* integrand.evaluate(rowRange(points, done, points.rows), needed);
  return known ? stackRows([known, fresh]) : fresh;
}

function* stagedSource(settings: Settings, measure: Measure, run: Run): Work<CostlySource> {
  const { problem, integrand } = run;
  const aimsByDefault = integrand && measure.normalized && !problem.isTarget && !(run.wantsWeights && measure.law);
  const { update = aimsByDefault ? 'crossEntropy' : 'covariance', weighting = 'mixture', defensive = 0.05 } = settings;
  const aimed = aimsAtIntegrand(update);
  if (!measure.law && !aimed && typeof update === 'string') {
    throw invalid('adaptive.update', update, "'crossEntropy', 'variance' or a function, since the box is infinite");
  }
  const evaluator = aimed ? integrandFor(run, `The update '${update}'`) : typeof update === 'function' && integrand;
  const selfNormalized = isSelfNormalized(run, measure, aimed, settings.selfNormalize);
  const beginning = yield* begin(settings.initial, measure, run);
  const { initial } = beginning;
  // A shape fitted to a few points may be too narrow, which normal tails would not forgive.
  const lightest = update === 'mean' ? Infinity : cautiousDegrees(measure.dimension);
  let components = beginning.components.map((part) => (part.df === Infinity ? { ...part, df: lightest } : part));
  // Against the mixture of all stages, a later one makes up for what the first cannot reach.
  const coverage =
    weighting === 'stage' || settings.stages === 1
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
    const most = settings.components ?? (update === 'mixture' ? 4 : 1);
    components = yield* updated(update, components, { population, values, selfNormalized, components: most });
    return lawOf(components);
  }

  return {
    callsPerPoint: callsPerPoint(measure),
    *grow(total) {
      while (population.points.rows < total - spent) {
        if (population.points.rows === ends[stage]) {
          stage++;
          // With a share of the first proposal mixed in, no weight is more than 1/share times what it would have been.
          proposal = mixtureLaw([yield* adapt(), initial], [1 - defensive, defensive]);
        }
        const points = stream.next(proposal, Math.min(ends[stage], total - spent) - population.points.rows);
        population.add(proposal, points, measure.logDensities(points));
        yield* pause();
      }
      const { points, logDensities, logWeights } = population;
      const sample = { points, logDensities, logWeights, replicates: stream.replicates };
      const design = selfNormalized ? selfNormalizedDesign(measure, sample) : plainDesign(measure, sample);
      const diagnostics = { sampler: 'adaptive', stages: stage + 1, ...describeStages(points, population.stages) };
      return { ...design, ...mergeNotes({ diagnostics }, beginning, coverage, design) };
    },
  };
}

/** With no options and a target, it learns a proposal before it draws, as the default sampler does. */
export function adaptive(options: AdaptiveOptions = {}): Sampler {
  const settings = readOptions(options, CHECKS, 'adaptive');
  return {
    *start(run) {
      const measure = measureOf(run.problem, 'adaptive');
      const { law } = measure;
      const learns = law && (run.problem.isTarget || !law.draw) && Object.keys(settings).length === 0;
      if (learns) return learnedSource(yield* learnProposal(law, run.budget, run.random), run.random);
      return yield* stagedSource(settings, measure, run);
    },
  };
}
