import type { PolynomialFamily } from '../../core/law.js';
import type { SparseBasis } from '../../wasm/sweep.js';
import { recurrence } from './recurrence.js';

/** A product of polynomials: its parent's, times the one of `degree` in a later `coordinate`. */
export interface Term {
  parent?: Term;
  coordinate: number;
  degree: number;
  /** The number of coordinates in it. */
  order: number;
  coefficient: number;
  children?: Map<number, Term>;
  /** Its place in the list that it last joined. */
  index: number;
}

/** A plain limit, by which children are keyed. */
export const HIGHEST_DEGREE = 255;

export function constantTerm(): Term {
  return { parent: undefined, coordinate: -1, degree: 0, order: 0, coefficient: 0, children: undefined, index: 0 };
}

const keyOf = (coordinate: number, degree: number) => coordinate * (HIGHEST_DEGREE + 1) + degree;

export function childOf(parent: Term, coordinate: number, degree: number): Term {
  const key = keyOf(coordinate, degree);
  parent.children ??= new Map();
  let child = parent.children.get(key);
  if (!child) {
    child = { parent, coordinate, degree, order: parent.order + 1, coefficient: 0, children: undefined, index: 0 };
    parent.children.set(key, child);
  }
  return child;
}

/** Appends `term` to `list` unless it is there, after those of its ancestors that are not. */
export function include(list: Term[], term: Term): void {
  if (list[term.index] === term) return;
  if (term.parent) include(list, term.parent);
  term.index = list.push(term) - 1;
}

/**
 * The variance of the difference of two polynomials, each a list from its own tree with parents first; and the mean
 * order of that difference's terms.
 */
export function differenceOf(first: Term[], second: Term[]): { variance: number; order: number } {
  const twins = new Map<Term | undefined, Term | undefined>([[first[0], second[0]]]);
  const matched = new Set<Term | undefined>([second[0]]);
  let [variance, orders] = [0, 0];
  const add = ({ order }: Term, gap: number) => {
    variance += gap * gap;
    orders += order * gap * gap;
  };
  for (const term of first.slice(1)) {
    const twin = twins.get(term.parent)?.children?.get(keyOf(term.coordinate, term.degree));
    twins.set(term, twin);
    matched.add(twin);
    add(term, term.coefficient - (twin?.coefficient ?? 0));
  }
  for (const term of second) if (!matched.has(term)) add(term, term.coefficient);
  return { variance, order: orders / variance || 1 };
}

const recurrences: Partial<Record<PolynomialFamily, Float64Array>> = {};

/** `terms` is the list that was last built with `include`. */
export function basisOf(terms: Term[], families: PolynomialFamily[]): SparseBasis {
  const starts = new Int32Array(families.length + 1);
  for (const { coordinate, degree } of terms) starts[coordinate + 1] = Math.max(starts[coordinate + 1], degree);
  for (let j = 0; j < families.length; j++) starts[j + 1] += starts[j];
  const steps = new Float64Array(2 * starts[families.length]);
  families.forEach((family, j) => {
    recurrences[family] ??= Float64Array.from(recurrence(family, HIGHEST_DEGREE));
    steps.set(recurrences[family].subarray(0, 2 * (starts[j + 1] - starts[j])), 2 * starts[j]);
  });
  const [parents, factors] = [new Int32Array(terms.length), new Int32Array(terms.length)];
  for (let t = 1; t < terms.length; t++) {
    const { parent, coordinate, degree } = terms[t];
    parents[t] = (parent as Term).index;
    factors[t] = starts[coordinate] + degree - 1;
  }
  return { starts, recurrences: steps, parents, factors };
}
