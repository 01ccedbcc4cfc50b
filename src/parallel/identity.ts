// What makes a run the same run: its options, and the values of a law or of bounds that are the user's own code.
// Saved runs hold these descriptions, so they must not change within a format version.

import { LowvarError } from '../core/errors.js';
import { isArrayLike } from '../core/input/arrays.js';
import type { Law } from '../core/law.js';
import { indexRange, type Matrix, rowOf, selectRows, zeros } from '../core/matrix.js';
import type { Region } from '../pipeline/region/region.js';
import { plainNumbers, type QuestionKind, type Resumed } from './saved-run.js';

/** Plain limits on the size of a saved run. They are part of its format. */
const LONGEST_DESCRIPTION = 200;
export const CHECKED_POINTS = 64;
const LAW_FUNCTIONS = ['logDensity', 'gradient', 'logDensityAndGradient', 'fromUniform', 'sample', 'quantile'];

export interface Identity {
  question: QuestionKind;
  seed: number;
  options: Record<string, string>;
  inputs?: string[];
}

const ASKED: Record<QuestionKind, string> = {
  mean: 'a mean',
  probability: 'a probability',
  sensitivity: 'Sobol indices',
  summary: 'a summary',
  evidence: 'an evidence',
};

/** The parts of a problem that may be functions, which its options cannot describe. */
export interface OwnCode {
  law?: Law;
  region?: Region;
}

function describe(value: unknown, ancestors: unknown[]): string {
  if (typeof value === 'function') return 'function';
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value !== 'object' || value === null) return String(value);
  if (value instanceof Date) return String(value.getTime());
  if (ancestors.includes(value)) return 'circular';
  const path = [...ancestors, value];
  const list = value instanceof ArrayBuffer ? new Uint8Array(value) : value;
  if (isArrayLike(list) || list instanceof Map || list instanceof Set) {
    return `[${Array.from(list as ArrayLike<unknown>, (entry) => describe(entry, path)).join(',')}]`;
  }
  const record = value as Record<string, unknown>;
  // The user's own law may keep any state, such as counters and caches, beside what lowvar reads.
  const ownLaw = record.type === undefined && LAW_FUNCTIONS.some((key) => typeof record[key] === 'function');
  const keys = ownLaw ? ['dimension', 'start', 'support', ...LAW_FUNCTIONS] : Object.keys(record);
  const given = keys.filter((key) => record[key] !== undefined).sort();
  return `{${given.map((key) => `${key}:${describe(record[key], path)}`).join(',')}}`;
}

/** A long text is cut, and ends in two 32-bit hashes of the whole. */
function shorten(text: string): string {
  if (text.length <= LONGEST_DESCRIPTION) return text;
  const hashes = [0x01000193, 0x5bd1e995].map((multiplier) => {
    let hash = text.length;
    for (let i = 0; i < text.length; i++) {
      hash = Math.imul(hash ^ text.charCodeAt(i), multiplier);
      hash ^= hash >>> 15;
    }
    return (hash >>> 0).toString(16);
  });
  return `${text.slice(0, LONGEST_DESCRIPTION)}…${hashes.join('-')}`;
}

export function describeOptions(options: object): Record<string, string> {
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  return Object.fromEntries(given.map(([key, value]) => [key, shorten(describe(value, []))]));
}

/** The log density at up to `CHECKED_POINTS` evenly spaced rows, for a law that its options do not determine. */
export function describeDensity(law: Law | undefined, points: Matrix | undefined): (number | null)[] | undefined {
  if (!law?.logDensities || law.spec || !points?.rows) return undefined;
  const stride = Math.ceil(points.rows / CHECKED_POINTS);
  const rows = Array.from({ length: Math.ceil(points.rows / stride) }, (_, i) => i * stride);
  return plainNumbers(law.logDensities(selectRows(points, rows)));
}

/** A sum of positive terms for each of up to `CHECKED_POINTS` runs of rows. A change in any number shows in one. */
function sums(rows: number, numbersAt: (row: number) => ArrayLike<number>): number[] {
  const stride = Math.ceil(rows / CHECKED_POINTS);
  const totals = new Array<number>(Math.ceil(rows / stride)).fill(0);
  for (let row = 0; row < rows; row++) {
    Array.from(numbersAt(row)).forEach((x, j) => {
      const size = Math.asinh(Math.cbrt(Math.min(Math.abs(x) || 0, Number.MAX_VALUE)));
      totals[Math.floor(row / stride)] += (j + 1) * (x < 0 ? 2 : 1) * size;
    });
  }
  return totals;
}

/** Of a region's bounds at `points`, or else of the map of a law with no density at as many points of a fixed lattice. */
export function digestOf({ law, region }: OwnCode, points: Matrix | undefined): number[] | undefined {
  if (!points?.rows) return undefined;
  if (region) return sums(points.rows, (row) => region.endsAt(rowOf(points, row)));
  if (!law?.fromUniform || law.spec || law.logDensities) return undefined;
  const lattice = zeros(Math.max(CHECKED_POINTS, points.rows), law.fromUniform.dimension);
  const steps = indexRange(0, lattice.columns).map((j) => Math.sqrt(4 * j + 2));
  for (let i = 0; i < lattice.rows; i++) rowOf(lattice, i).set(steps.map((step) => ((i + 1) * step) % 1 || 0.5));
  const mapped = law.fromUniform.apply(lattice);
  return sums(mapped.rows, (row) => rowOf(mapped, row));
}

export function mismatch(difference: string): LowvarError {
  return new LowvarError('SAVED_RUN_MISMATCH', `The saved run cannot be resumed: ${difference}`);
}

/** Engines differ in the last bits of exp and log. */
export const differs = (now: number | null, before: number | null) =>
  now === null || before === null ? now !== before : !(Math.abs(now - before) <= 1e-10 * (1 + Math.abs(before)));

/** `options` come from `describeOptions`. A module's settings are compared only if both runs used a module. */
export function requireSameRun(saved: Resumed, { question, seed, options, inputs }: Identity, code: OwnCode): void {
  const advice = 'Repeat its options, or leave out resume to start afresh.';
  if (saved.question !== question) {
    throw mismatch(
      `it was made for ${ASKED[saved.question]}, whose points are not those for ${ASKED[question]}. lowvar estimate reads a summary and indices from any saved run.`,
    );
  }
  if (saved.inputs && inputs && String(saved.inputs) !== String(inputs))
    throw mismatch(`its inputs were ${saved.inputs.join(', ')}, and are now ${inputs.join(', ')}. ${advice}`);
  if (saved.seed !== seed) throw mismatch(`its seed was ${saved.seed}, and is now ${seed}. ${advice}`);
  for (const key of Object.keys({ ...saved.options, ...options })) {
    const [before, now] = [saved.options[key], options[key]];
    if (before === now || (key === 'integrand' && !(before && now))) continue;
    throw mismatch(`its option ${key} was ${before ?? 'not given'}, and is now ${now ?? 'not given'}. ${advice}`);
  }
  const { logDensities, digest } = saved;
  const changed = (now: (number | null)[] | undefined, before: (number | null)[]) =>
    now?.some((entry, i) => differs(entry, before[i])) ?? true;
  if (digest && changed(digestOf(code, saved.checkedPoints), digest)) {
    const what = code.region ? 'a function in bounds gives other ends' : 'the distribution maps to other points';
    throw mismatch(`${what} than it did. ${advice}`);
  }
  if (logDensities && code.law && changed(describeDensity(code.law, saved.checkedPoints), logDensities)) {
    throw mismatch(`the log density at its points is not what it was. ${advice}`);
  }
}
