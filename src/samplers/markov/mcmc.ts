import { type DensityLaw, hasDensity } from '../../distributions/pointwise.js';
import { LowvarError } from '../../errors.js';
import { fraction, integer, oneOf, readOptions } from '../../input/options.js';
import { checkLimit, LIMITS } from '../../limits.js';
import { sum } from '../../linalg/vectors.js';
import { type Matrix, stackRows, zeros } from '../../matrix.js';
import type { Random } from '../../random/random.js';
import { mergeNotes, type Warning } from '../../result.js';
import type { Work } from '../../work.js';
import type { Sampler, Source } from '../sampler.js';
import { findsJump, metJump } from './edges.js';
import { nuts } from './nuts.js';
import { findOrigin, firstMetric, gradientIsWrong, scatter, tetherTo } from './origin.js';
import { randomWalk } from './random-walk.js';
import { reviewMixing, reviewTransitions } from './review.js';
import { Surface } from './surface.js';
import { advance, emptyTally, type Kernel, type Team, tallyOf, Walker } from './walker.js';
import { tuneSteps, warmUp } from './warm-up.js';

export interface McmcOptions {
  /** The No-U-Turn sampler, or random-walk Metropolis. Default 'nuts', unless the chains keep meeting an undeclared edge. */
  algorithm?: 'nuts' | 'randomWalk';
  /** Default 4. */
  chains?: number;
  /** Draws that each chain spends on tuning. They do not count towards `n`. Default 200. */
  warmup?: number;
  /** Transitions for each draw. Default 1 for 'nuts', and 2d + 2 for 'randomWalk'. */
  thin?: number;
  /** The mean acceptance probability that the step is tuned to. Default 0.9 for 'nuts', 0.44 to 0.23 for 'randomWalk'. */
  acceptance?: number;
}

const CHECKS = {
  algorithm: oneOf('nuts', 'randomWalk'),
  chains: integer(1),
  warmup: integer(10),
  thin: integer(1),
  acceptance: fraction,
};

export const readMcmcOptions = (options: McmcOptions): McmcOptions => readOptions(options, CHECKS, 'mcmc');

const WRONG_GRADIENT: Warning = {
  code: 'GRADIENT_MISMATCH',
  message:
    'target.gradient is not the gradient of target.logDensity, so the chains used a random walk. Correct it, or leave it out to have it computed by differences.',
};

/** A trajectory ends at an edge, so when this share of them meet one, a random walk moves faster. */
const OFTEN_BLOCKED = 0.25;
const CAUTIOUS_ACCEPTANCE = 0.98;

function* prepareChains(law: DensityLaw, settings: McmcOptions, random: Random, nearby?: Matrix) {
  const { algorithm, chains = 4, warmup = 200, ...tuning } = settings;
  const d = law.dimension;
  checkLimit('mcmc.chains', chains, LIMITS.chains, 'Use fewer, longer chains.');
  checkLimit('The size of the warm-up', chains * warmup * d, LIMITS.matrixEntries, 'Lower mcmc.warmup.');
  const surface = new Surface(law);
  const origin = findOrigin(surface, random);
  const metric = yield* firstMetric(surface, origin);
  const scattered = scatter(surface, metric, origin, [1, 2], random);
  surface.measure(scattered, algorithm !== 'randomWalk');
  const starts = scattered.filter(({ level }) => level > -Infinity);
  if (starts.length === 0) throw surface.failure;
  const warmed = (kernel: Kernel) => {
    const walkers = starts.map((start) => new Walker(start, kernel, random.fork()));
    return warmUp(
      { surface, kernel, metric, walkers, tether: tetherTo(origin, metric) },
      { chains, length: warmup, nearby },
      random,
    );
  };

  if (algorithm === 'randomWalk') return { team: yield* warmed({ ...randomWalk(d), ...tuning }) };
  if (gradientIsWrong(surface, metric, starts, random)) {
    return { team: yield* warmed(randomWalk(d)), warnings: [WRONG_GRADIENT] };
  }
  const team = yield* warmed({ ...nuts(d), ...tuning });
  if (!algorithm && tallyOf(team, 'blocked') > OFTEN_BLOCKED * tallyOf(team, 'transitions')) {
    return { team: yield* warmed(randomWalk(d)) };
  }
  if (!tuning.acceptance && tallyOf(team, 'divergences') > 0) {
    team.kernel.acceptance = CAUTIOUS_ACCEPTANCE;
    yield* tuneSteps(team, warmup);
  }
  return { team };
}

/** `draws[c]` more draws of chain c, one chain after another, in the user's coordinates. */
function* extend(team: Team, draws: number[]): Work<{ points: Matrix; levels: Matrix; gradients?: Matrix }> {
  const { surface, kernel, walkers } = team;
  const d = surface.dimension;
  const [points, levels] = [zeros(sum(draws), d), zeros(sum(draws), 1)];
  const gradients = kernel.usesGradients ? zeros(points.rows, d) : undefined;
  const firstRows = draws.map((_, chain) => sum(draws.slice(0, chain)));
  yield* advance(team, { draws, tuning: false }, (chain, draw) => {
    const { spot } = walkers[chain];
    const row = firstRows[chain] + draw;
    points.data.set(spot.position, row * d);
    gradients?.data.set(spot.gradient, row * d);
    levels.data[row] = spot.level;
  });
  surface.restore(points, gradients);
  return { points, levels, gradients };
}

/** The rows chain by chain, when each round has appended `rounds[r][c]` rows for each chain c in turn. */
function chainOrder(rounds: number[][], lengths: number[]): Int32Array {
  const order = new Int32Array(sum(lengths));
  const places = lengths.map((_, chain) => sum(lengths.slice(0, chain)));
  let row = 0;
  for (const draws of rounds) {
    for (const [chain, count] of draws.entries()) for (let k = 0; k < count; k++) order[places[chain]++] = row++;
  }
  return order;
}

/** `nearby` are draws from a law much like this one, if there are any. */
export function* chainSource(law: DensityLaw, settings: McmcOptions, random: Random, nearby?: Matrix): Work<Source> {
  const { team, warnings } = yield* prepareChains(law, settings, random, nearby);
  for (const walker of team.walkers) walker.tally = emptyTally();
  const count = team.walkers.length;
  const rounds: number[][] = [];
  const blocks: { points: Matrix; levels: Matrix; gradients?: Matrix }[] = [];
  let truncated = yield* findsJump(team, random);
  return {
    *grow(total) {
      const lengths = team.walkers.map((_, chain) => Math.max(0, Math.ceil((total - chain) / count)));
      const draws = lengths.map((length, chain) => length - sum(rounds.map((round) => round[chain])));
      rounds.push(draws);
      blocks.push(yield* extend(team, draws));
      truncated ||= metJump(team);
      const whole = (part: keyof (typeof blocks)[0]) => stackRows(blocks.map((block) => block[part] as Matrix));
      const points = whole('points');
      const chains = lengths.filter((length) => length > 0);
      const order = chainOrder(rounds, lengths);
      return {
        n: total,
        points,
        gradients: blocks[0].gradients && whole('gradients'),
        chains,
        order: rounds.length > 1 ? order : undefined,
        law,
        truncated,
        ...mergeNotes(
          { diagnostics: { sampler: 'mcmc', chains: chains.length, truncated }, warnings },
          reviewMixing(points, whole('levels').data, order, chains),
          reviewTransitions(team),
        ),
      };
    },
  };
}

/** Markov chains from dispersed starts. Warm-up calls only the target, never the integrand. */
export function mcmc(options: McmcOptions = {}): Sampler {
  const settings = readMcmcOptions(options);
  return {
    start({ problem: { law }, random }) {
      if (law && hasDensity(law)) return chainSource(law, settings, random);
      throw new LowvarError('UNSUPPORTED', "The sampler 'mcmc' needs a target, or a distribution with a logDensity.");
    },
  };
}
