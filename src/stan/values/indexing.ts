// Reading and writing parts of containers. Indices count from 1.
import { select } from './arithmetic.js';
import {
  Dense,
  isReal,
  known,
  mapEntries,
  matrix,
  rowVector,
  showSizes,
  tabulate,
  type Value,
  vector,
  zipEntries,
} from './containers.js';
import { mistake } from './faults.js';
import { and, atMost, demand, equal } from './logic.js';
import { type Real, Traced } from './trace.js';

/** One position, a list of them, or a range, which without `to` runs to the end. */
export type Selector = Real | Real[] | { from: number; to?: number };

const EVERY: Selector = { from: 1 };

/** What an integer holds before it is assigned. */
export const UNSET_INTEGER = -(2 ** 31);

function offsetOf(position: number, size: number, name: string): number {
  if (position >= 1 && position <= size) return position - 1;
  const index = position === UNSET_INTEGER ? 'an integer that was never assigned' : position;
  throw mistake(`${name} is indexed by ${index}, but its size is ${size}.`);
}

function offsetsOf(selector: Selector, size: number, name: string): number[] {
  if (isPosition(selector) || Array.isArray(selector)) {
    return [selector].flat().map((position) => offsetOf(known(position, 'a list of indices'), size, name));
  }
  const { from, to = size } = selector;
  if (to >= from) offsetOf(to, size, name);
  return tabulate(Math.max(0, to - from + 1), (i) => offsetOf(from + i, size, name));
}

const isPosition = (selector: Selector): selector is Real => typeof selector === 'number' || selector instanceof Traced;

/** Where an index depends on a parameter: for each position, the condition that it is the one. */
function candidates(position: Traced, size: number, name: string): Real[] {
  demand(and(atMost(1, position), atMost(position, size)), () => `An index of ${name} is out of range.`);
  return tabulate(size, (i) => equal(position, i + 1));
}

export const selectValue = (condition: Real, ifTrue: Value, ifFalse: Value): Value =>
  zipEntries(ifTrue, ifFalse, (x, y) => select(condition, x, y), 'a branch on a parameter');

/** The size that the selector at `depth` ranges over. A matrix takes two selectors, which start at `first`. */
function sizeAt(base: Dense | Value[], depth: number, first: number): number {
  if (Array.isArray(base)) return base.length;
  return base.kind !== 'matrix' ? base.entries.length : depth === first ? base.rows : base.columns;
}

/** The first selector of this level that depends on a parameter, or −1. */
function tracedDepth(base: Dense | Value[], selectors: Selector[], depth: number): number {
  if (selectors[depth] instanceof Traced) return depth;
  return base instanceof Dense && selectors[depth + 1] instanceof Traced ? depth + 1 : -1;
}

function denseParts(base: Dense, first: Selector, second: Selector, name: string): number[] {
  if (base.kind !== 'matrix') return offsetsOf(first, base.entries.length, name);
  const rows = offsetsOf(first, base.rows, name);
  return offsetsOf(second, base.columns, name).flatMap((j) => rows.map((i) => i + j * base.rows));
}

/** The place among the entries, if the selectors pick one entry. */
function densePlace(base: Dense, first: Selector, second: Selector, name: string): number | undefined {
  if (typeof first !== 'number') return undefined;
  if (base.kind !== 'matrix') return offsetOf(first, base.entries.length, name);
  if (typeof second !== 'number') return undefined;
  return offsetOf(first, base.rows, name) + offsetOf(second, base.columns, name) * base.rows;
}

function readDense(base: Dense, first: Selector, second: Selector, name: string): Value {
  const place = densePlace(base, first, second, name);
  if (place !== undefined) return base.entries[place];
  const entries = denseParts(base, first, second, name).map((k) => base.entries[k]);
  if (base.kind === 'row_vector' || isPosition(first)) return rowVector(entries);
  if (base.kind === 'vector' || isPosition(second)) return vector(entries);
  const rows = offsetsOf(first, base.rows, name).length;
  return matrix(rows, offsetsOf(second, base.columns, name).length, (i, j) => entries[i + j * rows]);
}

/** The part that the selectors from `depth` on pick. It may share memory with `base`. */
export function readAt(base: Value, selectors: Selector[], name: string, depth = 0): Value {
  if (depth === selectors.length || isReal(base)) return base;
  const traced = tracedDepth(base, selectors, depth);
  if (traced >= 0) {
    const conditions = candidates(selectors[traced] as Traced, sizeAt(base, traced, depth), name);
    return conditions
      .map((_, i) => readAt(base, selectors.with(traced, i + 1), name, depth))
      .reduce((others, part, i) => selectValue(conditions[i], part, others));
  }
  const selector = selectors[depth];
  if (base instanceof Dense) return readDense(base, selector, selectors[depth + 1] ?? EVERY, name);
  if (typeof selector === 'number')
    return readAt(base[offsetOf(selector, base.length, name)], selectors, name, depth + 1);
  return offsetsOf(selector, base.length, name).map((i) => readAt(base[i], selectors, name, depth + 1));
}

function requireSameSizes(old: Value, value: Value, name: string): void {
  if (Array.isArray(old) && Array.isArray(value) && old.length === value.length) {
    for (let i = 0; i < old.length; i++) requireSameSizes(old[i], value[i], name);
  } else if (!isReal(old) && showSizes(old) !== showSizes(value)) {
    throw mistake(`A value of size ${showSizes(value)} is assigned to ${name}, where the size is ${showSizes(old)}.`);
  }
}

export const copyOf = (value: Value): Value => (isReal(value) ? value : mapEntries(value, (x) => x));

/**
 * Writes `value`, which it may keep, into the part that the selectors pick, wherever `condition` holds. Returns `base`,
 * or what replaces it if there is no selector left.
 */
export function writeAt(
  base: Value,
  selectors: Selector[],
  value: Value,
  condition: Real,
  name: string,
  depth = 0,
): Value {
  if (depth === selectors.length || isReal(base)) {
    requireSameSizes(base, value, name);
    return condition === 1 ? value : selectValue(condition, value, base);
  }
  const traced = tracedDepth(base, selectors, depth);
  const selector = selectors[depth];
  if (traced >= 0) {
    candidates(selectors[traced] as Traced, sizeAt(base, traced, depth), name).forEach((isOne, i) => {
      if (isOne !== 0) writeAt(base, selectors.with(traced, i + 1), value, and(condition, isOne), name, depth);
    });
  } else if (base instanceof Dense) {
    const second = selectors[depth + 1] ?? EVERY;
    const place = densePlace(base, selector, second, name);
    if (place !== undefined) base.entries[place] = select(condition, value as Real, base.entries[place]);
    else {
      requireSameSizes(readDense(base, selector, second, name), value, name);
      denseParts(base, selector, second, name).forEach((k, i) => {
        base.entries[k] = select(condition, (value as Dense).entries[i], base.entries[k]);
      });
    }
  } else if (typeof selector === 'number') {
    const i = offsetOf(selector, base.length, name);
    base[i] = writeAt(base[i], selectors, value, condition, name, depth + 1);
  } else {
    const [offsets, parts] = [offsetsOf(selector, base.length, name), value as Value[]];
    if (offsets.length !== parts.length) requireSameSizes(offsets, parts, name);
    offsets.forEach((i, k) => {
      base[i] = writeAt(base[i], selectors, parts[k], condition, name, depth + 1);
    });
  }
  return base;
}
