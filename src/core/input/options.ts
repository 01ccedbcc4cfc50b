import { LowvarError, show } from '../errors.js';
import { indexRange } from '../matrix.js';
import { isArrayLike, isRecord } from './arrays.js';
import { type Conversions, intendedName, logarithmName } from './spelling.js';

/** Validates one value from a user and returns it in the form the code wants. `name` goes into the error. */
export type Check<T> = (value: unknown, name: string) => T;

export type Checked<Checks> = { [Key in keyof Checks]?: Checks[Key] extends Check<infer T> ? T : never };

export function invalid(name: string, value: unknown, expected: string): LowvarError {
  return new LowvarError('INVALID_INPUT', `${name} is ${show(value)}; expected ${expected}.`);
}

function adviceFor(given: string, known: readonly string[], conversions: Conversions): string {
  if (Object.hasOwn(conversions, given)) return `${conversions[given]} `;
  const [intended, logarithm] = [intendedName(given, known), logarithmName(given, known)];
  if (intended) return `Did you mean '${intended}'? `;
  return logarithm ? `Did you mean '${logarithm}'? It takes the natural logarithm of what you gave. ` : '';
}

function unknownName(what: string, given: string, known: readonly string[], conversions = {}): LowvarError {
  const advice =
    known.length === 0
      ? 'It takes no options.'
      : `${adviceFor(given, known, conversions)}The choices are ${known.join(', ')}.`;
  return new LowvarError('UNKNOWN_OPTION', `${what} ${show(given)} is unknown. ${advice}`);
}

/**
 * Checks every entry of an options object; `undefined` counts as absent. `checks` must cover exactly the declared
 * options, so the public type and the validation cannot drift apart. `owner` prefixes names, as in "stein.degree".
 */
export function readOptions<Options extends object, Checks extends Record<keyof Options, Check<unknown>>>(
  options: Options | undefined,
  checks: Checks,
  owner: string,
  conversions?: Conversions,
): Checked<Checks> {
  if (options === undefined) return {};
  if (!isRecord(options)) throw invalid(owner || 'options', options, 'an object');
  const result: Record<string, unknown> = {};
  for (const key of Object.keys(options)) {
    const value = options[key];
    if (value === undefined) continue;
    if (!Object.hasOwn(checks, key))
      throw unknownName(`The ${owner && `${owner} `}option`, key, Object.keys(checks), conversions);
    result[key] = checks[key as keyof Options](value, owner ? `${owner}.${key}` : key);
  }
  return result as Checked<Checks>;
}

/** `why` completes "… is required": who needs it, or how to supply it. */
export function required<T>(value: T | undefined, name: string, why = ''): T {
  if (value === undefined) throw new LowvarError('MISSING_INPUT', `${name} is required${why && ` ${why}`}.`);
  return value;
}

type Factories = Record<string, (options: never) => unknown>;

/** An entry of a table of factories: its name, or `{ type: name, ...options }`. */
export type Choice<Table extends Factories> =
  keyof Table | { [Name in keyof Table]: { type: Name } & NonNullable<Parameters<Table[Name]>[0]> }[keyof Table];

export function choose<Table extends Factories>(table: Table): Check<ReturnType<Table[keyof Table]>> {
  return (choice, name) => {
    const { type, ...options } = isRecord(choice) ? choice : { type: choice };
    if (typeof type !== 'string') throw invalid(name, choice, 'a name, or { type: name, ...options }');
    if (!Object.hasOwn(table, type)) throw unknownName(`The ${name}`, type, Object.keys(table));
    return table[type](options as never) as ReturnType<Table[keyof Table]>;
  };
}

export function numberWhere(accepts: (value: number) => boolean, expected: string): Check<number> {
  return (value, name) => {
    if (typeof value !== 'number' || !accepts(value)) throw invalid(name, value, expected);
    return value;
  };
}

export const finite = numberWhere(Number.isFinite, 'a finite number');
export const positive = numberWhere((x) => x > 0 && x < Infinity, 'a positive number');
export const nonNegative = numberWhere((x) => x >= 0 && x < Infinity, 'a number that is not negative');
export const fraction = numberWhere((x) => x > 0 && x < 1, 'a number strictly between 0 and 1');

export function integer(least: number): Check<number> {
  return numberWhere((x) => Number.isSafeInteger(x) && x >= least, `a whole number of at least ${least}`);
}

export const boolean: Check<boolean> = (value, name) => {
  if (typeof value !== 'boolean') throw invalid(name, value, 'true or false');
  return value;
};

export const text: Check<string> = (value, name) => {
  if (typeof value !== 'string' || value === '') throw invalid(name, value, 'a string');
  return value;
};

export function oneOf<const Value extends string | number>(...choices: Value[]): Check<Value> {
  return (value, name) => {
    if (choices.includes(value as Value)) return value as Value;
    if (typeof value === 'string') throw unknownName(`The ${name}`, value, choices.map(String));
    throw invalid(name, value, `one of ${choices.join(', ')}`);
  };
}

export function listOf<T>(check: Check<T>): Check<T[]> {
  return (value, name) => {
    if (!isArrayLike(value) || value.length === 0) throw invalid(name, value, 'a non-empty array');
    return indexRange(0, value.length).map((i) => check(value[i], `${name}[${i}]`));
  };
}

/** A function of the user's. What it returns is checked where it is called. */
export const callback: Check<(...parameters: unknown[]) => unknown> = (value, name) => {
  if (typeof value !== 'function') throw invalid(name, value, 'a function');
  return value as (...parameters: unknown[]) => unknown;
};
