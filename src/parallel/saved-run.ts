// The stored form of an unfinished run. docs/async.md describes it; test/fixtures/saved-run-v*.json freeze it.

import type { Design } from '../core/draws.js';
import { requireKnownVersion } from '../core/errors.js';
import { isRecord, readMatrix, requireSame } from '../core/input/arrays.js';
import { boolean, type Check, finite, integer, invalid, listOf, oneOf, required, text } from '../core/input/options.js';
import type { Law } from '../core/law.js';
import { type Matrix, rowRange, selectEntries, selectRows, zeros } from '../core/matrix.js';
import { SAMPLE_VERSION, type Sample } from '../pipeline/sample.js';
import { type Failure, type PlainMatrix, parseAppended, type StoredEvaluations, withLater } from './appended.js';

export const SAVED_RUN_VERSION = 2;

export const QUESTIONS = ['mean', 'probability', 'sensitivity', 'summary', 'evidence'] as const;
export type QuestionKind = (typeof QUESTIONS)[number];

/** The work that a run has done, as plain data that survives JSON. Pass it as `resume`. */
export interface SavedRun extends StoredEvaluations {
  version: number;
  /** What was asked. Version 1 knew only means. */
  question?: QuestionKind;
  seed: number;
  /** Where it is plain data: the distribution of the inputs, or their bounds. An open end is null. */
  problem?: { distribution?: object; bounds?: (number | null)[][] };
  /** The inputs' names, if they have any. */
  inputs?: string[];
  /** The program that gave the values, in a run of the command. */
  command?: string;
  /** A description of each option that decides the result. */
  options: Record<string, string>;
  /** The integrand returns a number, not an array. */
  scalar: boolean;
  /** Where the integrand returns an object: the key of each column of `values`. */
  names?: string[];
  /** For a law of the user's own: its log density at evenly spaced rows of `points`, with null for −Infinity. */
  logDensities?: (number | null)[];
  /** Sums over the values of bounds that are functions, or of the map of a law of the user's own that has no density. */
  digest?: number[];
  /** For a run that had to draw a new sample: the part of `n` that was left for it. */
  budget?: number;
  /** The points and weights that the run was working through, in the format of `draw`. */
  sample?: Sample;
}

/** A saved run, checked. One with no evaluations has no matrices. */
export interface Resumed extends Omit<SavedRun, 'points' | 'values' | 'nonFinite' | 'later'> {
  question: QuestionKind;
  /** The leading rows of `points` that `logDensities` and `digest` describe. */
  checkedPoints?: Matrix;
  nonFinite?: Matrix;
  points?: Matrix;
  values?: Matrix;
}

export function plainMatrix({ data, rows, columns }: Matrix): PlainMatrix {
  const numbers = new Array<number>(data.length);
  // JSON has no −0. Nor has it NaN, which only rows of no weight may hold.
  for (let i = 0; i < data.length; i++) numbers[i] = Number.isFinite(data[i]) ? data[i] + 0 : 0;
  return { data: numbers, rows, columns };
}

export function plainNumbers(numbers: ArrayLike<number>): (number | null)[] {
  return Array.from(numbers, (x) => (Number.isFinite(x) ? x + 0 : null));
}

/** `given` is the law that the run was given, which is all that a resumed run will have. */
export function plainSample(
  {
    n: _,
    relativeErrors: _errors,
    tailProbes: _probes,
    isSearched: _searched,
    surrogate: _surrogate,
    references: _references,
    law,
    order,
    ...design
  }: Design,
  given?: Law,
): Sample {
  const foundEdges = law && given && !design.basePoints && String(law.support) !== String(given.support);
  if (foundEdges) design.truncated = true;
  // A sample lists its chains one after another.
  for (const key of ['points', 'basePoints', 'gradients'] as const) {
    if (order && design[key]) design[key] = selectRows(design[key], order);
  }
  if (order && design.factors) design.factors = selectEntries(design.factors, order);
  const fields = Object.entries({ version: SAMPLE_VERSION, ...design, distribution: law?.spec });
  const plain = (value: unknown) => {
    if (ArrayBuffer.isView(value)) return plainNumbers(value as Float64Array);
    const isMatrix = isRecord(value) && value.data instanceof Float64Array;
    return isMatrix ? plainMatrix(value as unknown as Matrix) : JSON.parse(JSON.stringify(value));
  };
  return Object.fromEntries(fields.flatMap(([key, value]) => (value === undefined ? [] : [[key, plain(value)]])));
}

const readRows: Check<Matrix | undefined> = (value, name) =>
  isRecord(value) && value.rows === 0 ? undefined : readMatrix(value, name);

function readNames(names: unknown, name: string, values?: Matrix): string[] {
  if (!Array.isArray(names) || names.some((key) => typeof key !== 'string') || new Set(names).size < names.length) {
    throw invalid(`${name}.names`, names, 'a list of distinct strings');
  }
  const { length } = names;
  const columns = values?.columns ?? length;
  requireSame(length, columns, `${name}.names has ${length} entries`, `${name}.values has ${columns} columns`);
  return [...names];
}

const readFailure: Check<Failure> = (value, name) => {
  const { point, code, message } = Object(value);
  return {
    point: listOf(finite)(point, `${name}.point`),
    code: text(code, `${name}.code`),
    message: text(message, `${name}.message`),
  };
};

/** A file's text. */
export const parseSavedRun = (content: string) => parseAppended(content) as SavedRun;

export const readSavedRun: Check<Resumed> = (given, name) => {
  if (!isRecord(given) || given.version === undefined) {
    throw invalid(name, given, "a saved run: an error's saved, or the result of save() in onProgress");
  }
  const version = requireKnownVersion('The saved run', integer(1)(given.version, `${name}.version`), SAVED_RUN_VERSION);
  const saved = withLater(given as unknown as SavedRun, name) as unknown as Record<string, unknown>;
  const field = <T>(key: string, check: Check<T>) => check(required(saved[key], `${name}.${key}`), `${name}.${key}`);
  if (!isRecord(saved.options)) throw invalid(`${name}.options`, saved.options, 'an object');
  const optional = <T>(key: string, check: Check<T>) => (saved[key] === undefined ? undefined : field(key, check));
  const [points, values] = ['points', 'values'].map((key) => field(key, readRows));
  const [rows, valueRows] = [points?.rows ?? 0, values?.rows ?? 0];
  requireSame(valueRows, rows, `${name}.values has ${valueRows} rows`, `${name}.points has ${rows}`);
  const scalar = field('scalar', boolean);
  if (scalar && values) requireSame(values.columns, 1, `${name}.values has ${values.columns} columns`, 'it is scalar');
  const { options, logDensities, sample, problem, target } = saved as unknown as SavedRun;
  return {
    version,
    question: optional('question', oneOf(...QUESTIONS)) ?? 'mean',
    problem,
    inputs: optional('inputs', listOf(text)),
    command: optional('command', text),
    failed: optional('failed', (list, label) =>
      Array.isArray(list) && list.length === 0 ? [] : listOf(readFailure)(list, label),
    ),
    target,
    checkedPoints: points && rowRange(points, 0, (given.points as PlainMatrix).rows),
    seed: field('seed', integer(0)),
    options,
    points,
    values,
    scalar,
    names: saved.names === undefined ? undefined : readNames(saved.names, name, values),
    logDensities,
    digest: optional('digest', listOf(finite)),
    nonFinite: optional('nonFinite', (value, label) => readRows(value, label) ?? zeros(0, 0)),
    budget: optional('budget', integer(2)),
    sample,
  };
};
