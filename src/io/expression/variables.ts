// Variables as they are typed, x=0..1 or x~normal(0, 1), as the domain of a run.
import { LowvarError, show } from '../../core/errors.js';
import { listOf, readOptions, text } from '../../core/input/options.js';
import { type Distribution, independent, type Target } from '../../distributions/index.js';
import { readLaw } from '../../distributions/read-law.js';
import type { BoundFunction, RegionBounds } from '../../pipeline/region/bounds.js';
import { plural } from '../wording.js';
import { compileExpression, constantOf, isVariableName } from './compile.js';
import { readChoice, readSpec } from './spec.js';
import { parse } from './syntax.js';

export interface Variables {
  /** In the order of the coordinates, as `compileExpression` takes them. */
  names: string[];
  /** One of the three, to spread into a run's options. */
  domain: { bounds?: RegionBounds; distribution?: Distribution; target?: Target };
}

const refusal = (message: string) => new LowvarError('INVALID_INPUT', message);

/** A list has one law for each coordinate in turn, and a law of one dimension holds for every coordinate. */
export function distributionOf(text: string, dimension: number): Distribution {
  const spec = readSpec(text);
  const parts = Array.isArray(spec)
    ? spec.map((part) => (typeof part === 'string' ? readChoice(part) : part))
    : [readChoice(text)];
  const found = parts.reduce((total, part) => total + readLaw(part, 'distribution').dimension, 0);
  if (found === dimension) return parts.length === 1 ? parts[0] : independent(parts);
  if (found === 1) return independent(new Array(dimension).fill(parts[0]));
  throw refusal(`${text} has ${plural(found, 'dimension')}, but there ${dimension === 1 ? 'is' : 'are'} ${dimension}.`);
}

/** A formula that is a constant stays one, even if a variable is called e or pi. */
function readEnd(text: string, earlier: string[]): number | BoundFunction {
  const node = parse(text);
  try {
    return constantOf(node, text);
  } catch (error) {
    if (earlier.length === 0 || node.type === 'ArrayExpression') throw error;
    return compileExpression(text, earlier) as BoundFunction;
  }
}

function readVariable(argument: string, earlier: string[], advice: string) {
  const [, left, sign, right] = /^([^=~]+)([=~])(.+)$/s.exec(argument) ?? [];
  const names = left?.split(',').map((name) => name.trim());
  const ends = right?.split('..');
  if (
    !names?.every(isVariableName) ||
    (sign === '=' && (ends.length !== 2 || !ends.every((end) => /^\s*[^.\s]|^\.\d/.test(end))))
  ) {
    throw refusal(
      `${show(argument.trim())} is not a variable. Write x=0..1 for a range, or "x~normal(0, 1)" for a distribution.${advice}`,
    );
  }
  if (sign === '~') return { names, law: distributionOf(right.trim(), names.length) };
  if (right.includes('...')) throw refusal(`${show(argument)} has three dots. Write a range as 0..1 or 0..0.5.`);
  return { names, range: ends.map((end) => readEnd(end, earlier)) };
}

/** `advice` follows the message for a text that is no variable. */
export function variablesOf(variables: string[], logDensity?: string, advice = ''): Variables {
  const names: string[] = [];
  const read = variables.map((argument) => {
    const variable = readVariable(argument, [...names], advice);
    for (const name of variable.names) {
      if (names.includes(name)) throw refusal(`The variable ${name} is given twice.`);
      names.push(name);
    }
    return variable;
  });
  const laws = read.flatMap(({ law }) => law ?? []);
  const bounds = read.flatMap(({ names, range }) => (range ? names.map(() => range) : [])) as RegionBounds;
  if (laws.length > 0) {
    if (laws.length < read.length)
      throw refusal('Give every variable a range, or every one a distribution such as "x~uniform(0, 1)".');
    if (logDensity !== undefined) throw refusal('With `logDensity`, give each variable a range, such as x=-inf..inf.');
    return { names, domain: { distribution: laws.length === 1 ? laws[0] : independent(laws) } };
  }
  if (logDensity === undefined) return { names, domain: { bounds } };
  if (read.flatMap(({ range }) => range ?? []).some((end) => typeof end === 'function')) {
    throw refusal(
      'With `logDensity`, a range cannot depend on other variables. Make the density -inf outside the region.',
    );
  }
  const target = {
    dimension: names.length,
    logDensity: compileExpression(logDensity, names),
    support: bounds,
  } as Target;
  return { names, domain: { target } };
}

/** Reads texts such as 'x=0..1' and 'y~normal(0, 2)'. With the formula `logDensity`, ranges are the support of a target. */
export function readVariables(variables: readonly string[], options?: { logDensity?: string }): Variables {
  const { logDensity } = readOptions(options, { logDensity: text }, 'options');
  return variablesOf(listOf(text)(variables, 'variables'), logDensity);
}
