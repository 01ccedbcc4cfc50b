import type { Law } from '../core/law.js';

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
