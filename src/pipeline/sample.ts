// The public, storable form of a sample, and its translation to and from the pipeline's `Design`.

import type { Diagnostics } from '../core/diagnostics.js';
import type { Design } from '../core/draws.js';
import { LowvarError, requireKnownVersion } from '../core/errors.js';
import {
  isArrayLike,
  isRecord,
  type MatrixInput,
  readRawMatrix,
  readRawVector,
  readVector,
  requireSame,
} from '../core/input/arrays.js';
import { boolean, type Check, finite, integer, invalid, listOf, readOptions, text } from '../core/input/options.js';
import type { Warning } from '../core/result.js';
import type { Distribution } from '../distributions/index.js';
import { readLaw } from '../distributions/read-law.js';
import { compactLabels, sum } from '../linalg/vectors.js';

export const SAMPLE_VERSION = 1;

/** Draws that already exist. Give what you have: each method says what it needs. */
export interface Sample {
  points?: MatrixInput;
  /** Of the columns of `points`. A method's function of the point then gets `{ name: value }`. */
  names?: string[];
  /** Of the log target density, one row for each point. */
  gradients?: MatrixInput;
  /** Logarithms of importance weights, up to a constant. A point with −Infinity is dropped. */
  logWeights?: ArrayLike<number>;
  /** Lengths of consecutive Markov chains. */
  chains?: ArrayLike<number>;
  /** For a run of nested sampling, in order of likelihood and with its `logWeights`: the live points at each death. */
  livePoints?: ArrayLike<number>;
  /** The law of the points or, with `logWeights`, the law that the weighted points stand for. */
  distribution?: Distribution;
  /** A label for each point. Points that share one form a replicate, such as one scrambling of a Sobol net. */
  replicates?: ArrayLike<number>;
  /** Each replicate is a low-discrepancy sequence in its own order, which lets the error bar look at its parts. */
  nets?: boolean;
  /** A label for each point of a stratified sample. */
  strata?: ArrayLike<number>;
  /** Cells along each axis of a midpoint grid, the last axis running fastest. */
  grid?: ArrayLike<number>;
  /** Each value is multiplied by its point's factor: a Jacobian, or an importance ratio that is not self-normalised. */
  factors?: ArrayLike<number>;
  /** The points before a change of variables; `distribution` and `gradients` then refer to these. */
  basePoints?: MatrixInput;
  /** The estimate is multiplied by it. */
  volume?: number;
  /** The target's density jumps to zero somewhere, so Stein methods do not apply. */
  truncated?: boolean;
  /** Written by `draw`: the format's version, and what the sampler had to report. */
  version?: number;
  diagnostics?: Diagnostics;
  warnings?: Warning[];
}

const readVersion: Check<number> = (value, name) =>
  requireKnownVersion('The sample', integer(1)(value, name), SAMPLE_VERSION);

const readLabels: Check<Int32Array> = (value, name) => compactLabels(readVector(value, name));

/** JSON has no −Infinity and writes null. Only a sample from `draw` is trusted to mean that by it. */
function restoreMinusInfinity(logWeights: unknown): unknown {
  if (typeof logWeights !== 'object' || logWeights === null || ArrayBuffer.isView(logWeights)) return logWeights;
  return Object.values(logWeights).map((entry) => entry ?? -Infinity);
}

const readLogWeights: Check<Float64Array> = (value, name) => {
  const logWeights = readRawVector(value, name);
  const bad = logWeights.findIndex((entry) => !(entry < Infinity));
  if (bad < 0) return logWeights;
  throw new LowvarError('NOT_FINITE', `${name} has ${logWeights[bad]} at row ${bad}; expected a number or -Infinity.`);
};

const readLivePoints: Check<Float64Array> = (value, name) => {
  const counts = readVector(value, name);
  const bad = counts.findIndex((count) => count < 1);
  if (bad >= 0) throw invalid(`${name}[${bad}]`, counts[bad], 'at least 1');
  return counts;
};

const readDiagnostics: Check<Diagnostics> = (value, name) => {
  if (!isRecord(value)) throw invalid(name, value, 'an object');
  return value;
};

const readWarnings: Check<Warning[]> = (value, name) => {
  const isWarning = (entry: unknown) => isRecord(entry) && typeof entry.code === 'string';
  if (!isArrayLike(value) || !Array.from(value).every(isWarning)) throw invalid(name, value, 'a list of warnings');
  return value as Warning[];
};

const SAMPLE_CHECKS = {
  version: readVersion,
  points: readRawMatrix,
  names: listOf(text),
  gradients: readRawMatrix,
  logWeights: readLogWeights,
  chains: listOf(integer(1)),
  livePoints: readLivePoints,
  distribution: readLaw,
  replicates: readLabels,
  nets: boolean,
  strata: readLabels,
  grid: listOf(integer(1)),
  factors: readVector,
  basePoints: readRawMatrix,
  volume: finite,
  truncated: boolean,
  diagnostics: readDiagnostics,
  warnings: readWarnings,
};

/** Something else that has one row for each point, such as the values. */
export interface RowCount {
  name: string;
  rows: number;
}

function agreedRows(design: Omit<Design, 'n'>, other?: RowCount): number {
  const counts: [description: string, rows: number | undefined][] = [
    [`${other?.name} has`, other?.rows],
    ['sample.points has', design.points?.rows],
    ['sample.basePoints has', design.basePoints?.rows],
    ['sample.gradients has', design.gradients?.rows],
    ['sample.logWeights has', design.logWeights?.length],
    ['sample.factors has', design.factors?.length],
    ['sample.replicates has', design.replicates?.length],
    ['sample.strata has', design.strata?.length],
    ['sample.livePoints has', design.livePoints?.length],
    ['sample.chains adds up to', design.chains && sum(design.chains)],
    ['sample.grid makes', design.grid?.reduce((cells, side) => cells * side)],
  ];
  const [first, ...rest] = counts.filter((entry): entry is [string, number] => entry[1] !== undefined);
  if (!first) throw new LowvarError('MISSING_INPUT', 'The sample is empty: give its points, weights or chains.');
  for (const [what, rows] of rest) requireSame(rows, first[1], `${what} ${rows} rows`, `${first[0]} ${first[1]}`);
  return first[1];
}

/** Columns are matched to a distribution's inputs by their places, so a name must not be in two. */
export function requireSameOrder(columns: string[] = [], inputs: string[] = []): void {
  if (columns.every((name, j) => inputs[j] === name || !inputs.includes(name))) return;
  const message = `The points have the columns ${columns.join(', ')}, but the distribution has the inputs ${inputs.join(', ')}. Put them in the same order.`;
  throw new LowvarError('INVALID_INPUT', message);
}

/** Checks shapes. Entries are checked later, once the rows of zero weight, which may hold anything, are gone. */
export function readSample(input: Sample | undefined, other?: RowCount): Design {
  // JSON from Python or R has null for what is absent.
  input ??= undefined;
  if (typeof input === 'string' || ['method', 'type', 'level', 'seed'].some((key) => key in Object(input))) {
    throw new LowvarError(
      'UNKNOWN_OPTION',
      'The sample holds only data: call estimate(values, sample, method, { level, seed }).',
    );
  }
  if (isRecord(input)) input = Object.fromEntries(Object.entries(input).filter(([, field]) => field !== null));
  if (isRecord(input) && input.version !== undefined) {
    readVersion(input.version, 'sample.version');
    input = { ...input, logWeights: restoreMinusInfinity(input.logWeights) as Sample['logWeights'] };
  }
  const { version: _, distribution: law, ...fields } = readOptions(input, SAMPLE_CHECKS, 'sample');
  const structures = (['chains', 'replicates', 'strata', 'grid', 'livePoints'] as const).filter((key) => fields[key]);
  if (structures.length > 1) {
    throw new LowvarError('INVALID_INPUT', `The sample has ${structures.join(' and ')}; give only one of them.`);
  }
  const { names, points } = fields;
  if (names && points) {
    requireSame(
      names.length,
      points.columns,
      `sample.names has ${names.length} entries`,
      `the points have ${points.columns} columns`,
    );
  }
  requireSameOrder(names, law?.names);
  const columns = (fields.basePoints ?? fields.points)?.columns;
  if (columns !== undefined) {
    const expected = `the points have ${columns}`;
    const { gradients } = fields;
    if (gradients)
      requireSame(gradients.columns, columns, `sample.gradients has ${gradients.columns} columns`, expected);
    if (law) requireSame(law.dimension, columns, `sample.distribution has ${law.dimension} dimensions`, expected);
  }
  return { ...fields, law, n: agreedRows(fields, other) };
}
