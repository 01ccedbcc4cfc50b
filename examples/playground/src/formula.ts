// For the worker: typed formulas and lists of variables.
import { compileExpression } from 'lowvar/io';

export type Formula = (x: ArrayLike<number>) => number;

export function readFormula(text: string, variables: string[]): Formula {
  if (text === '') throw new Error('Type a formula, such as x^2.');
  const formula = compileExpression(text, variables);
  if (Array.isArray(formula(variables.map(() => 0)))) throw new Error('Give one formula here, not a list.');
  return formula as Formula;
}

export const linesOf = (text: string) =>
  text
    .split(/[\n;]/)
    .map((line) => line.trim())
    .filter(Boolean);
