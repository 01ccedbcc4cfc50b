// What mixtures and products share.
import type { Matrix } from '../matrix.js';
import type { Law } from './law.js';

/** The entry `key` of every law, or undefined if one lacks it. */
export function fromAll<Key extends keyof Law>(laws: Law[], key: Key): NonNullable<Law[Key]>[] | undefined {
  const entries = laws.map((law) => law[key]);
  return entries.includes(undefined as Law[Key]) ? undefined : (entries as NonNullable<Law[Key]>[]);
}

/** A live total of the parts' calls, if any part counts them. */
export function totalCalls(laws: Law[]): Law['calls'] {
  if (!laws.some((law) => law.calls)) return undefined;
  const total = (key: keyof NonNullable<Law['calls']>) => ({
    enumerable: true,
    get: () => laws.reduce((count, law) => count + (law.calls?.[key] ?? 0), 0),
  });
  const counters = { logDensity: total('logDensity'), gradient: total('gradient'), differences: total('differences') };
  return Object.defineProperties({}, counters) as Law['calls'];
}

export function indexRange(start: number, length: number): number[] {
  return Array.from({ length }, (_, i) => start + i);
}

/** Copies row i of `block` to row `rows[i]` of `target`. */
export function scatterRows(target: Matrix, rows: ArrayLike<number>, { data, columns }: Matrix): void {
  for (let i = 0; i < rows.length; i++) {
    for (let j = 0; j < columns; j++) target.data[rows[i] * columns + j] = data[i * columns + j];
  }
}
