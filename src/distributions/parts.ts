// What mixtures and products share.
import type { Law } from '../core/law.js';

/** The entry `key` of every law, or undefined if one lacks it. */
export function fromAll<Key extends keyof Law>(laws: Law[], key: Key): NonNullable<Law[Key]>[] | undefined {
  const entries = laws.map((law) => law[key]);
  return entries.includes(undefined as Law[Key]) ? undefined : (entries as NonNullable<Law[Key]>[]);
}
