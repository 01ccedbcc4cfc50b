import { LowvarError } from '../../core/errors.js';
import { fraction, integer, oneOf, readOptions } from '../../core/input/options.js';
import { checkLimit, LIMITS } from '../../core/limits.js';
import { indexRange, joinVectors, type Matrix, rowOf, rowRange, stackRows, zeros } from '../../core/matrix.js';
import { mergeNotes, type Warning } from '../../core/result.js';
import type { Work } from '../../core/work.js';
import { OutOfCalls, whileAffordable } from '../../distributions/calls.js';
import { type DensityLaw, hasDensity, refuseDiscrete } from '../../distributions/pointwise.js';
import { unconstrained } from '../../distributions/unconstrained.js';
import { gradientIsWrong } from '../../optimize/gradient-test.js';
import { startOf } from '../../optimize/start.js';
import { inspectEdges } from '../../optimize/support.js';
import { type ProbedDensity, surfaceOf } from '../../optimize/surface.js';
import type { Random } from '../../random/random.js';
import type { CostlySource } from '../capped.js';
import { type Sampler, toolsOf } from '../sampler.js';
import { MOST_TRANSPORT_DIMENSIONS } from '../weighted/learn/pilots.js';
import { reviewNeck } from './neck.js';
import { nuts } from './nuts.js';
import { randomWalk } from './random-walk.js';
import { reviewMixing, reviewTransitions } from './review.js';
import { advance, type Kernel, tallyOf } from './walker.js';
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

/** The default turns to chains only after it has looked for modes, and it follows a neck only where it can temper. */
function adviceFor(dimension: number, isDefault = false) {
  return {
    mixing: isDefault
      ? 'Raise n, or choose coordinates in which the curvature varies less.'
      : "Raise n or mcmc.thin; if the target has separate modes, use the sampler 'adaptive', which can weigh them.",
    neck: isDefault || dimension > MOST_TRANSPORT_DIMENSIONS ? '' : ', or use the default sampler',
  };
}

/** A trajectory ends at an edge, so when this share of them meet one, a random walk moves faster. */
const OFTEN_BLOCKED = 0.25;
/** After a divergence in the warm-up, the step is tuned again to this, which shortens it. */
const CAUTIOUS_ACCEPTANCE = 0.98;
/** Exact draws for the scouts to start from: more than there are scouts. */
const KNOWN_PLACES = 16;
/** Trajectories may prove longer than those of the warm-up's last window, by this factor. */
const SPARE_CALLS = 1.1;

function* prepareChains(
  law: DensityLaw & ProbedDensity,
  settings: McmcOptions,
  random: Random,
  nearby?: (count: number) => Float64Array[],
) {
  const { algorithm, chains = 4, warmup = 200, ...tuning } = settings;
  const d = law.dimension;
  checkLimit('mcmc.chains', chains, LIMITS.chains, 'Use fewer, longer chains.');
  checkLimit('The size of the warm-up', chains * warmup * d, LIMITS.matrixEntries, 'Lower mcmc.warmup.');
  const origin = yield* startOf(law, random);
  const warmed = (kernel: Kernel) => warmUp(law, origin, kernel, { chains, length: warmup, nearby }, random);

  if (algorithm === 'randomWalk') return { team: yield* warmed({ ...randomWalk(d), ...tuning }) };
  law.failure = undefined;
  if (yield* gradientIsWrong(surfaceOf(law), origin, random)) {
    // What is no gradient at all is an error.
    if (law.failure) throw law.failure;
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

/** `nearby` are draws from a law much like this one, if there are any. A law that can be sampled knows its own modes. */
export function* chainSource(
  law: DensityLaw,
  settings: McmcOptions & { isDefault?: boolean },
  random: Random,
  nearby?: Matrix,
): Work<CostlySource> {
  const { isDefault, ...options } = settings;
  const advice = adviceFor(law.dimension, isDefault);
  // Declared bounds are sent to infinity, so that no step can cross one.
  const space = unconstrained(law);
  const known = nearby ?? law.draw?.(random, KNOWN_PLACES);
  const pick =
    known &&
    ((count: number) =>
      Array.from(random.permutation(known.rows).subarray(0, count), (i) => space.release(rowOf(known, i))));
  const { team, warnings } = yield* prepareChains({ ...space.law }, options, random, pick);
  const { walkers } = team;
  const callsPerPoint = (SPARE_CALLS * team.calls * team.kernel.thin) / tallyOf(team, 'transitions');
  for (const walker of walkers) walker.restart();
  /** Each chain's rows. Every round appends some for each chain in turn. */
  const rows = walkers.map((): number[] => []);
  let positions = zeros(0, law.dimension);
  let logps: Float64Array = new Float64Array(0);
  return {
    callsPerPoint,
    *grow(wanted) {
      const first = logps.length;
      const draws = rows.map((own, chain) => Math.ceil((wanted - chain) / rows.length) - own.length);
      const fresh = draws.map((count) => ({
        places: zeros(count, law.dimension),
        logs: new Float64Array(count),
        count: 0,
      }));
      const moves = advance(team, { draws, tuning: false }, (chain, draw) => {
        const [{ position, logp }, own] = [walkers[chain].state, fresh[chain]];
        rowOf(own.places, draw).set(position);
        own.logs[own.count++] = logp;
      });
      // If the calls run out, the chains end where they are.
      yield* whileAffordable(law, moves);
      let total = first;
      fresh.forEach(({ count }, chain) => {
        rows[chain] = rows[chain].concat(indexRange(total, count));
        total += count;
      });
      if (total === 0) throw new OutOfCalls(law);
      positions = stackRows([positions, ...fresh.map(({ places, count }) => rowRange(places, 0, count))]);
      logps = joinVectors([logps, ...fresh.map(({ logs, count }) => logs.subarray(0, count))]);
      const { points, logJacobians } = space.constrain(positions);
      const chains = rows.map(({ length }) => length).filter(Boolean);
      const order = Int32Array.from(rows.flat());
      const neck = yield* reviewNeck(team.density, { points: positions, logps, order, chains }, advice.neck);
      const edges = yield* inspectEdges(law, {
        points,
        logDensities: logps.map((logp, i) => logp - logJacobians[i]),
        logWeights: new Float64Array(total),
      });
      return {
        n: total,
        points,
        // Those of the user's own law are computed only if they are asked for.
        gradients: law.spec && law.gradients(points),
        chains,
        order: first > 0 ? order : undefined,
        ...edges,
        ...mergeNotes(
          { diagnostics: { sampler: 'mcmc', chains: chains.length, truncated: false }, warnings },
          edges,
          reviewMixing({ points, logps, order, chains }, advice.mixing),
          reviewTransitions(team),
          neck,
        ),
      };
    },
  };
}

/** Markov chains from dispersed starts. Warm-up calls only the target, never the integrand. */
export function mcmc(options: McmcOptions = {}): Sampler {
  const settings = readMcmcOptions(options);
  return {
    start(run) {
      const { law } = run.problem;
      if (law && hasDensity(law)) {
        const { withEffectsStandardized, chainSource } = toolsOf(run);
        return withEffectsStandardized(law, run.random, (own) => chainSource(own, settings, run.random));
      }
      refuseDiscrete(law, "The sampler 'mcmc'");
      throw new LowvarError('UNSUPPORTED', "The sampler 'mcmc' needs a target, or a distribution with a logDensity.");
    },
  };
}
