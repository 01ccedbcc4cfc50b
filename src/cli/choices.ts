// From flags to the library's methods and distributions.
import { type Distribution, independent } from '../distributions/index.js';
import { readLaw } from '../distributions/read-law.js';
import { plural } from '../io/wording.js';
import type { MethodInput } from '../methods/index.js';
import type { MethodFlags } from './flags.js';
import { readChoice, readSpec } from './spec.js';
import { usage } from './usage.js';

/** `implied` is the method that --degree or --penalty mean when none is named. */
export function methodOf({ method, degree, penalty }: MethodFlags, implied: string): MethodInput {
  const shortcuts = Object.entries({ degree, penalty }).filter(([, value]) => value !== undefined);
  const choice = readChoice(method ?? (shortcuts.length > 0 ? implied : 'auto'));
  const twice = shortcuts.find(([name]) => name in choice);
  if (twice) throw usage(`Give the ${twice[0]} in --method or with --${twice[0]}, not both.`);
  const whole = { ...choice, ...Object.fromEntries(shortcuts) };
  return (Object.keys(whole).length === 1 && choice.type ? choice.type : whole) as MethodInput;
}

/** A list has one law for each coordinate in turn, and a law of one dimension holds for every coordinate. */
export function distributionOf(text: string, dimension: number): Distribution {
  const spec = readSpec(text);
  const parts = Array.isArray(spec)
    ? spec.map((part) => (typeof part === 'string' ? readChoice(part) : part))
    : [readChoice(text)];
  const found = parts.reduce((total, part) => total + readLaw(part, 'distribution').dimension, 0);
  if (found === dimension) return parts.length === 1 ? parts[0] : independent(parts);
  if (found === 1) return independent(new Array(dimension).fill(parts[0]));
  throw usage(`${text} has ${plural(found, 'dimension')}, but there ${dimension === 1 ? 'is' : 'are'} ${dimension}.`);
}
