// Choosing columns by name or pattern.
import { closest } from 'fastest-levenshtein';
import { LowvarError, show } from '../core/errors.js';
import { cleanName, listNames } from './wording.js';

/** Stan's files write theta.1.2 where its interfaces show theta[1,2]. */
export const dotted = (name: string) =>
  name
    .replace(/\[([\d,*? ]+)\]/g, (_, indices: string) => `.${indices.replaceAll(' ', '').replaceAll(',', '.')}`)
    .replaceAll(', ', ',');

/** What may follow the name of an array, a tuple or a complex number. */
const ELEMENT = String.raw`(?:[.:]\d+|\.real|\.imag|\[.*\])*`;
const ELEMENT_SUFFIX = /(?:\.\d+)+$|\[.*\]$/;

/** The name of the array that a column belongs to. */
export const arrayOf = (name: string) => name.replace(ELEMENT_SUFFIX, '');

/** Equal for names that differ only in case or in how indices are written. */
export const nameKey = (name: string) => dotted(cleanName(name)).toLowerCase();

function toRegExp(pattern: string, flags: string): RegExp {
  const body = dotted(cleanName(pattern))
    .replace(/[\\^$.+()[\]{}|]/g, '\\$&')
    .replace(/\*+/g, '.*')
    .replaceAll('?', '.');
  // The name of an array stands for its elements.
  return new RegExp(`^${body}${ELEMENT}$`, flags);
}

/** Accepts every name that `select` could return for one of the patterns. */
export function looseMatcher(patterns: string[]): (name: string) => boolean {
  const tests = patterns.map((pattern) => toRegExp(pattern, 'i'));
  return (name) => tests.some((test) => test.test(dotted(name)));
}

/** In the order of the patterns, then of the file. Case matters only where it tells columns apart. */
export function select<T extends { name: string }>(
  columns: T[],
  patterns: string[],
  option: string,
  { source, names }: { source: string; names: string[] },
): T[] {
  const matches = patterns.flatMap((pattern) => {
    const exact = columns.filter(({ name }) => name === pattern);
    if (exact.length > 0) return exact;
    for (const flags of ['', 'i']) {
      const test = toRegExp(pattern, flags);
      const found = columns.filter(({ name }) => test.test(dotted(name)));
      if (found.length > 0) return found;
    }
    throw new LowvarError(
      'UNKNOWN_OPTION',
      `\`${option}\` ${show(pattern)} matches no column of ${source}. Did you mean '${closest(pattern, names)}'? The columns are ${listNames(names, 12)}.`,
    );
  });
  return [...new Set(matches)];
}

export function selectOne<T extends { name: string }>(
  table: { source: string; names: string[]; columns: T[] },
  pattern: string,
  option: string,
): T {
  const found = select(table.columns, [pattern], option, table);
  if (found.length === 1) return found[0];
  const names = listNames(found.map(({ name }) => name));
  throw new LowvarError('INVALID_INPUT', `\`${option}\` must name one column, but it matches ${names}.`);
}

function withoutSharedEnds(names: string[]): string[] {
  let parts = names.map((name) => [...nameKey(name)]);
  const allShare = (at: number) => parts.every((part) => part.length > 0 && part.at(at) === parts[0].at(at));
  while (allShare(0)) parts = parts.map((part) => part.slice(1));
  while (allShare(-1)) parts = parts.map((part) => part.slice(0, -1));
  return parts.map((part) => part.join(''));
}

/** Puts grad_b, grad_a in the order of a, b. Where the names do not show the pairs, the order given is kept. */
export function inOrderOf<T extends { name: string }>(points: T[], gradients: T[]): T[] {
  const [wanted, given] = [points, gradients].map((columns) => withoutSharedEnds(columns.map(({ name }) => name)));
  const order = wanted.map((key) => given.indexOf(key));
  return new Set([-1, ...order]).size === gradients.length + 1 ? order.map((j) => gradients[j]) : gradients;
}
