// Stan's functions, by name. To add one, add a line to one of the tables.
import { isReal, mapEntries, type Value, zipEntries } from '../values/containers.js';
import type { Real } from '../values/trace.js';
import { ENTRYWISE } from './entrywise.js';
import type { LibraryFunction } from './library-function.js';
import { MATRICES } from './matrices.js';
import { REDUCTIONS } from './reductions.js';
import { SHAPES } from './shapes.js';

const WHOLE = new Map(Object.entries({ ...REDUCTIONS, ...SHAPES, ...MATRICES }));

function entrywise(name: string, count: number): LibraryFunction {
  const f = ENTRYWISE[name] as (...operands: Real[]) => Real;
  const what = name.endsWith('__') ? 'an operation on containers' : name;
  if (count === 1) return (a) => (isReal(a) ? f(a) : mapEntries(a, f));
  if (count === 2) return (a, b) => zipEntries(a, b, f, what);
  return (...values) => {
    // Each is spread to the shape of all, so that one walk meets their entries in step.
    const shape = values.reduce((a, b) => zipEntries(a, b, () => 0, what));
    const lists = values.map((value) => {
      const entries: Real[] = [];
      zipEntries(shape, value, (_, x) => entries.push(x), what);
      return entries.reverse();
    });
    return mapEntries(shape, () => f(...lists.map((list) => list.pop() as Real)));
  };
}

export function libraryFunction(name: string, count: number): ((...values: Value[]) => Value) | undefined {
  return Object.hasOwn(ENTRYWISE, name) ? entrywise(name, count) : WHOLE.get(name);
}
