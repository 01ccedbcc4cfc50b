// From flags to the library's methods.

import { readChoice } from '../io/expression/spec.js';
import type { MethodInput } from '../methods/index.js';
import type { MethodFlags } from './flags.js';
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
