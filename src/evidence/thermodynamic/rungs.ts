// Draws from one power posterior, prior × likelihood^temperature, as users give them and as the pipeline takes them.

import type { Design } from '../../core/draws.js';
import { LowvarError, show } from '../../core/errors.js';
import { isArrayLike, type MatrixInput, readMatrix, readVector, requireSame } from '../../core/input/arrays.js';
import { type Check, invalid, listOf, numberWhere, readOptions, required } from '../../core/input/options.js';
import type { Interval } from '../../core/law.js';
import type { Matrix } from '../../core/matrix.js';
import { readBox, restoredEnds } from '../../distributions/support.js';
import { readSample, type Sample } from '../../pipeline/sample.js';

export interface Rung extends Pick<Sample, 'points' | 'chains' | 'logWeights' | 'truncated' | 'warnings'> {
  /** The power of the likelihood, from 0 to 1. */
  temperature: number;
  /** At each point, with all its constants. */
  logLikelihood: ArrayLike<number>;
  /** Stein methods need both gradients, and `points`. */
  logLikelihoodGradients?: MatrixInput;
  logPriorGradients?: MatrixInput;
  /** The prior's bounds, [low, high] for each coordinate. An infinite end may be null, as JSON writes it. */
  support?: ArrayLike<ArrayLike<number | null>>;
}

export interface ReadRung {
  temperature: number;
  logLikelihood: Float64Array;
  design: Design;
}

export const temperature = numberWhere((t) => t >= 0 && t <= 1, 'a number from 0 to 1');

/** Throws unless sorted temperatures run from 0 to 1 with no repeats. */
export function requireLadder(temperatures: number[], name: string): void {
  if (temperatures[0] !== 0 || temperatures.at(-1) !== 1 || new Set(temperatures).size < temperatures.length) {
    const message = `${name} has the temperatures ${show(temperatures)}; expected distinct ones that include 0 and 1.`;
    throw new LowvarError('INVALID_INPUT', message);
  }
}

const readSupport: Check<Interval[]> = (value, name) =>
  readBox(isArrayLike(value) ? Array.from(value, restoredEnds) : value, name);

/** For the fields that `readSample` checks. */
const later: Check<never> = (value) => value as never;

const CHECKS = {
  temperature,
  logLikelihood: readVector,
  points: readMatrix,
  logLikelihoodGradients: readMatrix,
  logPriorGradients: readMatrix,
  support: readSupport,
  chains: later,
  logWeights: later,
  truncated: later,
  warnings: later,
};

/** Says which rung an error is about. */
export function inRung(error: unknown, rung: string): unknown {
  if (!(error instanceof LowvarError)) return error;
  return new LowvarError(error.code, `In ${rung}: ${error.message}`, { cause: error.cause });
}

function temperedGradients(t: number, name: string, likelihood?: Matrix, prior?: Matrix): Matrix | undefined {
  if (!likelihood && !prior) return undefined;
  const slopes = required(likelihood, `${name}.logLikelihoodGradients`, 'along with logPriorGradients');
  const { data, rows, columns } = required(prior, `${name}.logPriorGradients`, 'along with logLikelihoodGradients');
  for (const [side, size] of [
    ['rows', rows],
    ['columns', columns],
  ] as const) {
    const got = `${name}.logLikelihoodGradients has ${slopes[side]} ${side}`;
    requireSame(slopes[side], size, got, `logPriorGradients has ${size}`);
  }
  return { data: data.map((slope, k) => slope + t * slopes.data[k]), rows, columns };
}

const readRung: Check<ReadRung> = (value, name) => {
  if (value === undefined) throw invalid(name, value, 'an object');
  const read = readOptions(value as Rung, CHECKS, name);
  const {
    temperature: given,
    logLikelihood: logs,
    logLikelihoodGradients,
    logPriorGradients,
    support,
    ...sample
  } = read;
  const temperature = required(given, `${name}.temperature`);
  const logLikelihood = required(logs, `${name}.logLikelihood`);
  const gradients = temperedGradients(temperature, name, logLikelihoodGradients, logPriorGradients);
  const dimension = sample.points?.columns;
  if (support && dimension) {
    const got = `${name}.support has ${support.length} intervals`;
    requireSame(support.length, dimension, got, `the points have ${dimension} columns`);
  }
  try {
    const design = readSample({ ...sample, gradients }, { name: 'logLikelihood', rows: logLikelihood.length });
    const law = support && { dimension: support.length, support, normalized: false };
    return { temperature, logLikelihood, design: { ...design, law } };
  } catch (error) {
    throw inRung(error, name);
  }
};

/** In order of temperature. */
export const readRungs: Check<ReadRung[]> = (value, name) => {
  const rungs = listOf(readRung)(value, name).sort((a, b) => a.temperature - b.temperature);
  requireLadder(
    rungs.map((rung) => rung.temperature),
    name,
  );
  return rungs;
};
