// From what the user typed to the arguments of `integrate` or `expectation`.
import type { Target } from 'lowvar';
import { compileExpression } from 'lowvar/io';
import { type Formula, readFormula } from '../formula.ts';
import { inField } from '../task.ts';
import type { ProblemText } from './problem-text.ts';

export type Interval = [from: number, to: number];

export type Problem = { variables: string[]; integrand: Formula } & (
  | { over: 'box'; bounds: Interval[] }
  | { over: 'normal' }
  | { over: 'target'; target: Target }
);

const MOST_VARIABLES = 16;

function readVariables(text: string): string[] {
  const variables = text.split(/[\s,]+/).filter(Boolean);
  if (variables.length === 0 || variables.length > MOST_VARIABLES) {
    throw new Error(`Name 1 to ${MOST_VARIABLES} variables, such as x, y.`);
  }
  // The compiler is the judge of names.
  compileExpression('0', variables);
  return variables;
}

function readInterval(text: string): Interval {
  const ends = [compileExpression(text, [])([])].flat();
  if (ends.length !== 2 || !(ends[0] < ends[1])) throw new Error(`${text} is not [low, high] with low below high.`);
  return ends as Interval;
}

function readBounds(text: string, dimension: number): Interval[] {
  const bracketed = /\[[^[\]]*\]/g;
  const intervals = (text.match(bracketed) ?? []).map(readInterval);
  if (/[^\s,×x*]/.test(text.replace(bracketed, '')) || ![1, dimension].includes(intervals.length)) {
    throw new Error('Give one interval for all the variables, as [0, 1], or one for each, as [0, pi] [0, inf].');
  }
  return Array.from({ length: dimension }, (_, j) => intervals[j] ?? intervals[0]);
}

export function readProblem(text: ProblemText): Problem {
  const { over } = text;
  const variables = inField('variables', () => readVariables(text.variables));
  const integrand = inField('integrand', () => readFormula(text.integrand, variables));
  const dimension = variables.length;
  if (over === 'normal') return { over, variables, integrand };
  if (over === 'box') {
    return { over, variables, integrand, bounds: inField('bounds', () => readBounds(text.bounds, dimension)) };
  }
  const logDensity = inField('logDensity', () => readFormula(text.logDensity, variables));
  return { over, variables, integrand, target: { dimension, logDensity } };
}
