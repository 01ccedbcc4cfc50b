// Declared types, once their sizes are known: making values of them, and laying those out flat.
import type { SizedType } from '../program/syntax.js';
import { Dense, isReal, known, requireSize, tabulate, type Value } from '../values/containers.js';
import { UNSET_INTEGER } from '../values/indexing.js';
import { rowsOf } from '../values/linear-algebra.js';
import type { Real } from '../values/trace.js';
import { compileExpression } from './expressions.js';
import type { Evaluate, Scope } from './scope.js';

export type Shape = SizedType<number>;

export function countOf(shape: Shape): number {
  if (shape.kind === 'array') return shape.size * countOf(shape.element);
  if (shape.kind === 'tuple') return shape.parts.reduce((count, part) => count + countOf(part), 0);
  return 'sizes' in shape ? shape.sizes.reduce((count, size) => count * size) : 1;
}

/** Those of the arrays and of the vector or matrix in them, up to any tuple. */
export function sizesOfShape(shape: Shape): number[] {
  return shape.kind === 'array' ? [shape.size, ...sizesOfShape(shape.element)] : 'sizes' in shape ? shape.sizes : [];
}

export const elementOf = (shape: Shape): Shape => (shape.kind === 'array' ? elementOf(shape.element) : shape);

export function compileShape(type: SizedType, name: string, scope: Scope): Evaluate<Shape> {
  const compile = (part: SizedType): Evaluate<Shape> => {
    if (part.kind === 'tuple') {
      const parts = part.parts.map(compile);
      return (frame) => ({ kind: 'tuple', parts: parts.map((each) => each(frame)) });
    }
    if (!('sizes' in part) && part.kind !== 'array') return () => part;
    const compiled = (part.kind === 'array' ? [part.size] : part.sizes).map((size) => compileExpression(size, scope));
    const sizes: Evaluate<number[]> = (frame) =>
      compiled.map((size) => requireSize(known(size(frame), 'a size'), name));
    if (part.kind !== 'array') return (frame) => ({ kind: part.kind, sizes: sizes(frame) });
    const element = compile(part.element);
    return (frame) => ({ kind: 'array', size: sizes(frame)[0], element: element(frame) });
  };
  const evaluate = compile(type);
  return (frame) => {
    const shape = evaluate(frame);
    requireSize(countOf(shape), name);
    return shape;
  };
}

/** A value whose entries come from `next`, in the order of `entriesOf`. */
function filled(shape: Shape, next: (kind: 'int' | 'real') => Real): Value {
  if (shape.kind === 'array') return tabulate(shape.size, () => filled(shape.element, next));
  if (shape.kind === 'tuple') return shape.parts.map((part) => filled(part, next));
  if (!('sizes' in shape)) return next(shape.kind);
  const [rows, columns = 1] = shape.kind === 'row_vector' ? [1, shape.sizes[0]] : shape.sizes;
  return new Dense(
    shape.kind,
    rows,
    columns,
    tabulate(rows * columns, () => next('real')),
  );
}

export const unassigned = (shape: Shape): Value =>
  filled(shape, (kind) => (kind === 'int' ? UNSET_INTEGER : Number.NaN));

export function valueFrom(shape: Shape, entries: ArrayLike<Real>, start = 0): Value {
  let next = start;
  return filled(shape, () => entries[next++]);
}

/** As nested arrays, with a matrix as a list of its rows. */
export function plainOf(value: Value): unknown {
  if (isReal(value)) return value;
  if (Array.isArray(value)) return value.map(plainOf);
  return value.kind === 'matrix' ? rowsOf(value) : value.entries.slice();
}

/** An entry's column in Stan's CSV files: what follows the variable's name, and its place in the order of `entriesOf`. */
export interface Column {
  suffix: string;
  place: number;
}

/** The first index runs fastest, but the parts of a tuple stay together. */
export function columnsOfShape(shape: Shape): Column[] {
  const cellsOf = (part: Shape): Column[] => {
    if (part.kind === 'array') {
      const stride = countOf(part.element);
      return cellsOf(part.element).flatMap(({ suffix, place }) =>
        tabulate(part.size, (i) => ({ suffix: `.${i + 1}${suffix}`, place: i * stride + place })),
      );
    }
    if (!('sizes' in part)) return [{ suffix: '', place: 0 }];
    const [rows] = part.sizes;
    const suffixAt = (k: number) =>
      part.kind === 'matrix' ? `.${(k % rows) + 1}.${Math.floor(k / rows) + 1}` : `.${k + 1}`;
    return tabulate(countOf(part), (place) => ({ suffix: suffixAt(place), place }));
  };
  const element = elementOf(shape);
  if (element.kind !== 'tuple') return cellsOf(shape);
  const inner = element.parts.flatMap((part, k) => {
    const start = countOf({ kind: 'tuple', parts: element.parts.slice(0, k) });
    return columnsOfShape(part).map(({ suffix, place }) => ({ suffix: `:${k + 1}${suffix}`, place: start + place }));
  });
  return cellsOf(shape).flatMap((cell) =>
    inner.map(({ suffix, place }) => ({ suffix: cell.suffix + suffix, place: cell.place + place })),
  );
}
