// Tempered runs: Markov chains on a ladder of power posteriors, from the prior to the posterior.

import { LowvarError, show } from '../../core/errors.js';
import { callAtRows, type PointFunction } from '../../core/input/callbacks.js';
import { type Check, callback, integer, listOf, readOptions, required } from '../../core/input/options.js';
import type { Interval } from '../../core/law.js';
import { checkLimit, LIMITS } from '../../core/limits.js';
import { type Matrix, rowOf } from '../../core/matrix.js';
import type { Warning } from '../../core/result.js';
import { runSync } from '../../core/work.js';
import { differenceGradients } from '../../distributions/differences.js';
import type { DensityLaw } from '../../distributions/pointwise.js';
import { readTarget } from '../../distributions/read-law.js';
import { logsWhere } from '../../distributions/support.js';
import type { Distribution } from '../../distributions/types.js';
import { addInto, maxOf, norm, scaled, sum } from '../../linalg/vectors.js';
import { drawSeed, Random } from '../../random/random.js';
import { chainSource, type McmcOptions, readMcmcOptions } from '../../samplers/markov/mcmc.js';
import { type Rung, requireLadder, temperature } from './rungs.js';

export interface DrawRungsOptions {
  /** It must be proper, and have a log density. */
  prior: Distribution;
  /** With all its constants, since they are part of the evidence. */
  logLikelihood(x: Float64Array): number;
  /** Of `logLikelihood`. Without it, central differences are used. */
  gradient?(x: Float64Array): ArrayLike<number> | number;
  /** They must include 0 and 1. By default each is chosen from the draws of the one before. */
  temperatures?: ArrayLike<number>;
  /** Draws on each rung. Default 1,000. */
  n?: number;
  seed?: number;
  mcmc?: McmcOptions;
}

/** Plain data that survives JSON. The last rung is a sample of the posterior. */
export interface DrawnRung extends Rung {
  points: Matrix;
  logLikelihood: Float64Array;
  logLikelihoodGradients: Matrix;
  logPriorGradients: Matrix;
  chains: number[];
  support: Interval[];
  truncated: boolean;
  warnings: Warning[];
}

const CHECKS = {
  prior: readTarget,
  logLikelihood: callback,
  gradient: callback,
  temperatures: listOf(temperature),
  n: integer(2),
  seed: integer(0),
  mcmc: ((value) => readMcmcOptions(value as McmcOptions)) as Check<McmcOptions>,
};

type Likelihood = Pick<DensityLaw, 'gradients'> & {
  /** The function is not called, and counts as −Infinity, where `logPriors` is. */
  logs(points: Matrix, logPriors: Float64Array): Float64Array;
};

function likelihoodOf(prior: DensityLaw, logLikelihood: PointFunction, gradient?: PointFunction): Likelihood {
  const shape = { name: 'logLikelihood', scalar: true, length: 1, allowMinusInfinity: true };
  const logs = (points: Matrix, logPriors: Float64Array) =>
    logsWhere(
      points,
      (row) => logPriors[row] > -Infinity,
      (inside) => callAtRows(logLikelihood, inside, shape).data,
    );
  return {
    logs,
    gradients: gradient
      ? (points) => callAtRows(gradient, points, { name: 'gradient', length: prior.dimension })
      : differenceGradients((points) => logs(points, prior.logDensities(points))),
  };
}

function powerPosterior(prior: DensityLaw, likelihood: Likelihood, t: number, below: DrawnRung): DensityLaw {
  return {
    dimension: prior.dimension,
    support: prior.support,
    normalized: false,
    start: rowOf(below.points, below.logLikelihood.indexOf(maxOf(below.logLikelihood))),
    logDensities(points) {
      const logs = prior.logDensities(points);
      addInto(logs, scaled(likelihood.logs(points, logs), t));
      return logs;
    },
    gradients(points) {
      const slopes = prior.gradients(points);
      addInto(slopes.data, scaled(likelihood.gradients(points).data, t));
      return slopes;
    },
  };
}

/**
 * A step is this many times 1/sd(log likelihood). If that is normal, a rung's draws are worth exp(−0.6²) = 70% for the
 * next.
 */
const STRIDE = 0.6;
/** With many parameters the deviation is large, yet a step of this share of the temperature is still accurate. */
const SHORTEST_STEP = 0.2;
/** Even a flat likelihood gets four intervals. */
const LONGEST_STEP = 0.25;

function nextTemperature({ temperature: t, logLikelihood }: DrawnRung): number {
  const mean = sum(logLikelihood) / logLikelihood.length;
  const deviation = norm(logLikelihood.map((log) => log - mean)) / Math.sqrt(logLikelihood.length);
  const step = Math.max(STRIDE / deviation, SHORTEST_STEP * t);
  const steps = Math.ceil((1 - t) / Math.min(step, LONGEST_STEP));
  return steps <= 1 ? 1 : t + (1 - t) / steps;
}

function requirePositive(logLikelihood: Float64Array, points: Matrix): Float64Array {
  const row = logLikelihood.indexOf(-Infinity);
  if (row < 0) return logLikelihood;
  const message = `logLikelihood is -Infinity at x = ${show(rowOf(points, row))}, where the prior is positive, so the thermodynamic integral does not exist. Use evidence({ target }).`;
  throw new LowvarError('NOT_FINITE', message);
}

/** Samples prior × likelihood^t on a ladder of temperatures t, for `evidence({ rungs })`. */
export function drawRungs(options: DrawRungsOptions): DrawnRung[] {
  const read = readOptions(options, CHECKS, '');
  const { n = 1000, seed = drawSeed(), mcmc = {} } = read;
  const prior = required(read.prior, 'prior');
  const likelihood = likelihoodOf(prior, required(read.logLikelihood, 'logLikelihood'), read.gradient);
  const ladder = read.temperatures?.sort((a, b) => a - b);
  if (ladder) requireLadder(ladder, 'The ladder');
  const random = new Random(seed);
  const rungs: DrawnRung[] = [];
  for (let t = 0; ; t = ladder?.[rungs.length] ?? nextTemperature(rungs[rungs.length - 1])) {
    const count = ladder?.length ?? rungs.length + 1;
    checkLimit('The number of rungs', count, LIMITS.rungs, 'Use a narrower prior, or give fewer temperatures.');
    checkLimit('The size of the rungs', 3 * count * n * prior.dimension, LIMITS.matrixEntries, 'Lower n.');
    const below = rungs.at(-1);
    const law = below ? powerPosterior(prior, likelihood, t, below) : prior;
    // The dispersed walkers start from the rung below, so a mode that is separating from the others keeps a chain.
    const design = runSync(runSync(chainSource(law, mcmc, random.fork(), below?.points)).grow(n));
    const points = design.points as Matrix;
    rungs.push({
      temperature: t,
      points,
      logLikelihood: requirePositive(likelihood.logs(points, new Float64Array(n)), points),
      logLikelihoodGradients: likelihood.gradients(points),
      logPriorGradients: prior.gradients(points),
      chains: design.chains ?? [],
      support: (design.law ?? prior).support.map(([low, high]) => [low, high]),
      truncated: design.truncated ?? false,
      warnings: design.warnings ?? [],
    });
    if (t === 1) return rungs;
  }
}
