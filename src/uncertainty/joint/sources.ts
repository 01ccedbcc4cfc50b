// How an estimate's error is tied to those of others, as it is stored in `diagnostics.errorSources`. docs/results.md
// describes the format, and test/fixtures/stored/estimates-v1.json freezes it.

import type { Design, Draws } from '../../core/draws.js';
import { requireKnownVersion } from '../../core/errors.js';
import { extended } from '../../core/extended.js';
import { isArrayLike, isRecord } from '../../core/input/arrays.js';
import { type Check, finite, integer, invalid, listOf, nonNegative, text } from '../../core/input/options.js';
import type { Matrix } from '../../core/matrix.js';
import type { Estimate } from '../../core/result.js';
import { transient } from '../../core/transient.js';

const VERSION = 1;

export interface RunLabel {
  /** The same for the outputs of one run. */
  run: string;
  /** The same for runs that may have used the same points. */
  points: string;
}

/** The part of an error that comes from one run. Its sizes are in units of the estimate's standard error. */
export interface Source extends RunLabel {
  /** The error is Σ loadings[i] · z[i], for uncorrelated errors z of unit variance that the run's outputs share. */
  loadings: number[];
  /** For each z in turn, how far its interval reaches below and above. */
  reaches?: number[];
  /** A further error, whose correlation with those of the other outputs is unknown. */
  unknown: number;
}

export function withSources(estimate: Estimate, sources: Source[]): Estimate {
  return { ...estimate, diagnostics: extended(estimate.diagnostics, { errorSources: { version: VERSION, sources } }) };
}

/** A plain limit, so that a label costs little however large the run. */
const MOST_DIGESTED = 2 ** 16;

function hash(state: number, words: Int32Array, shift: number, factor: number): number {
  for (let i = 0; i < words.length; i++) state = Math.imul(state ^ (state >>> shift) ^ words[i], factor);
  return state;
}

/** Two multiplicative hashes of the bits of the first numbers. */
function digest(...lists: Float64Array[]): string {
  let [a, b] = [1, 2];
  for (const list of lists) {
    const words = new Int32Array(list.buffer, list.byteOffset, 2 * Math.min(list.length, MOST_DIGESTED));
    a = hash(a, words, 15, 0x85ebca6b | 0);
    b = hash(b, words, 13, 0x9e3779b1 | 0);
  }
  return (a >>> 0).toString(36) + (b >>> 0).toString(36);
}

const seedLabel = (seed: unknown) => (typeof seed === 'number' ? `seed ${seed}` : undefined);

/** Labels are digests, so that a seed still repeats a result to the last bit. */
export function labelRun({ diagnostics }: Design, draws: Draws, values: Matrix, estimates: Estimate[]): RunLabel {
  const figures = transient(2 * estimates.length);
  for (const [j, { value, stdError }] of estimates.entries()) [figures[2 * j], figures[2 * j + 1]] = [value, stdError];
  const draw = draws.points?.data ?? (draws.weighted ? draws.weights : values.data);
  return { run: digest(values.data, figures), points: seedLabel(diagnostics?.seed) ?? `draws ${digest(draw)}` };
}

const numbers: Check<number[]> = (value, name) =>
  Array.isArray(value) && value.every(Number.isFinite) ? value : listOf(finite)(value, name);

const readSource: Check<Source> = (value, name) => {
  if (!isRecord(value)) throw invalid(name, value, 'an object');
  return {
    run: text(value.run, `${name}.run`),
    points: text(value.points, `${name}.points`),
    loadings: numbers(value.loadings, `${name}.loadings`),
    reaches: value.reaches === undefined ? undefined : numbers(value.reaches, `${name}.reaches`),
    unknown: nonNegative(value.unknown, `${name}.unknown`),
  };
};

/** An estimate that lists no sources, such as a probability or the user's own, is a run by itself. */
export function sourcesOf({ value, stdError, diagnostics }: Estimate, owner: string): Source[] {
  const [stored, name] = [diagnostics.errorSources, `${owner}.diagnostics.errorSources`];
  if (stored === undefined) {
    // Only its place tells it from another with the same figures.
    const run = `${owner} ${digest(Float64Array.of(value, stdError))}`;
    return [{ run, points: seedLabel(diagnostics.seed) ?? run, loadings: [1], unknown: 0 }];
  }
  if (!isRecord(stored)) throw invalid(name, stored, 'an object');
  requireKnownVersion(name, integer(1)(stored.version, `${name}.version`), VERSION);
  if (isArrayLike(stored.sources) && stored.sources.length === 0) return [];
  // `evidence` states its seed only after the labels are made. Any later sources are those of earlier runs.
  const points = seedLabel(diagnostics.seed);
  return listOf(readSource)(stored.sources, `${name}.sources`).map((source, i) => ({
    ...source,
    ...(points && i === 0 && { points }),
  }));
}
