// Objects whose keys name a function's outputs.
import { show } from '../errors.js';

const SHOWN_NAMES = 8;

/** An output may be called "length", so only an entry 0 marks an object as an array. */
export function isNamed(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null || Array.isArray(value) || ArrayBuffer.isView(value)) return false;
  return !(value instanceof Promise) && !('length' in value && 0 in value);
}

/** As `show`, with the entries of an object. */
export function showNamed(value: unknown): string {
  const entries = isNamed(value) ? Object.entries(value) : [];
  if (entries.length === 0) return show(value);
  const head = entries.slice(0, SHOWN_NAMES).map(([name, entry]) => `${name}: ${show(entry)}`);
  return `{ ${head.join(', ')}${entries.length > SHOWN_NAMES ? ', …' : ''} }`;
}
