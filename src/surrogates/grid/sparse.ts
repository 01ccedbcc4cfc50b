// Dimension-adaptive sparse interpolation (Chkifa, Cohen and Schwab, 2014): one node and one product of Newton
// functions for each multi-index of a downward closed set, which grows next to its largest terms.
import { zeros } from '../../core/matrix.js';
import type { Work } from '../../core/work.js';
import { sparseValues } from '../../wasm/interpolant.js';
import { newtonTable } from '../leja/axis.js';
import { type Grid, type Interpolant, type Interpolator, type MultiIndex, ROUNDING, withNode } from './grid.js';

interface Candidate {
  index: MultiIndex;
  /** The axes on which the index is not 0, and on each the term with that entry lower by 1. */
  axes: number[];
  parents: Term[];
  /** A guess at the size of its term. */
  priority: number;
}

interface Term extends Candidate {
  number: number;
  /** By axis, the term with that entry higher by 1. */
  children: (Term | undefined)[];
  /** The values at the node, then what is left of them after differencing along each of `axes`: last, the surpluses. */
  differences: number[];
  /** The term with the last of `axes` at 0. */
  stem?: Term;
  mean: number;
  norm: number;
}

/** A surplus can be small by chance, so a term keeps this share of the priority that it had as a candidate. */
const INHERITED = 1 / 64;
/** Each step adds this share of the terms, and at least `FEWEST_ADDED`, so that points are asked for in batches. */
const GROWTH = 1 / 8;
const FEWEST_ADDED = 8;

export class SparseInterpolator implements Interpolator {
  readonly name = 'sparse';
  readonly #terms: Term[] = [];
  #candidates: Candidate[];
  /** Of the weighted values. */
  #largest = 0;

  constructor(private readonly grid: Grid) {
    this.#candidates = [{ index: grid.anchor, axes: [], parents: [], priority: Infinity }];
  }

  get size(): number {
    return this.#terms.length;
  }

  *refine(room: number): Work<boolean> {
    const open = this.#candidates.filter(({ priority }) => priority > ROUNDING * this.#largest);
    const count = Math.min(room, open.length, Math.max(FEWEST_ADDED, Math.floor(GROWTH * this.size)));
    if (count <= 0) return false;
    const least = Float64Array.from(open, ({ priority }) => priority).sort()[open.length - count];
    const chosen: Candidate[] = [];
    this.#candidates = [];
    for (const each of open) (each.priority >= least && chosen.length < count ? chosen : this.#candidates).push(each);
    const values = yield* this.grid.values(chosen.map(({ index }) => index));
    for (const [i, candidate] of chosen.entries()) this.#offerChildren(this.#addTerm(candidate, values[i]));
    return true;
  }

  interpolant(): Interpolant {
    const { axes, scales } = this.grid;
    const terms = this.#terms;
    const outputs = scales.length;
    const table = newtonTable(
      axes,
      axes.map((_, j) => {
        let count = 0;
        for (let term: Term | undefined = terms[0]; term; term = term.children[j]) count++;
        return count;
      }),
    );
    const [parents, factors] = [new Int32Array(terms.length), new Int32Array(terms.length)];
    const surpluses = zeros(terms.length, outputs);
    const means = new Float64Array(outputs);
    for (let t = terms.length - 1; t >= 0; t--) {
      const { index, axes: own, stem, differences, mean } = terms[t];
      const last = own[own.length - 1];
      if (stem) [parents[t], factors[t]] = [stem.number, table.starts[last] + index.charCodeAt(last)];
      for (let j = 0; j < outputs; j++) {
        surpluses.data[t * outputs + j] = differences[own.length * outputs + j];
        means[j] += mean * differences[own.length * outputs + j];
      }
    }
    return { means, at: (places) => sparseValues(table, { parents, factors, surpluses }, places) };
  }

  /** The surplus is found one axis at a time, from the terms below on that axis, at a cost of the total degree. */
  #addTerm({ index, axes, parents, priority }: Candidate, values: Float64Array): Term {
    const { scales } = this.grid;
    const outputs = scales.length;
    const differences = Array.from(values);
    let [mean, norm] = [1, 1];
    let stem: Term | undefined;
    axes.forEach((axis, stage) => {
      const degree = index.charCodeAt(axis);
      const { earlier, nodes, segments } = this.grid.axes[axis];
      const [before, after] = [stage * outputs, (stage + 1) * outputs];
      for (let j = 0; j < outputs; j++) differences.push(differences[before + j]);
      stem = parents[stage];
      for (let k = degree - 1; k > 0; k--, stem = stem.parents[stage]) {
        if ((degree - k) % segments > 0) continue;
        const factor = earlier[degree][Math.floor(k / segments)];
        for (let j = 0; j < outputs; j++) differences[after + j] -= factor * stem.differences[after + j];
      }
      for (let j = 0; j < outputs; j++) differences[after + j] -= stem.differences[before + j];
      mean *= nodes[degree].mean;
      norm *= nodes[degree].norm;
    });
    let size = 0;
    for (let j = 0; j < outputs; j++) {
      size = Math.max(size, norm * scales[j] * Math.abs(differences[axes.length * outputs + j]));
      this.#largest = Math.max(this.#largest, norm * scales[j] * Math.abs(values[j]));
    }
    // The constant term says nothing of the variation, and with breaks nor does a segment's constant.
    const showsVariation = axes.length > 1 || index.charCodeAt(axes[0]) >= this.grid.axes[axes[0]]?.segments;
    const inherited = priority < Infinity ? INHERITED * priority : 0;
    const term = {
      index,
      axes,
      parents,
      priority: showsVariation ? Math.max(size, inherited) : Infinity,
      number: this.#terms.length,
      children: new Array(index.length),
      differences,
      stem,
      mean,
      norm,
    };
    for (const [stage, axis] of axes.entries()) parents[stage].children[axis] = term;
    this.#terms.push(term);
    return term;
  }

  /** A child becomes a candidate when the last of its parents becomes a term. */
  #offerChildren(term: Term): void {
    const { index } = term;
    for (let axis = 0; axis < index.length; axis++) {
      if (!term.parents.every((parent, stage) => term.axes[stage] === axis || parent.children[axis])) continue;
      const degree = index.charCodeAt(axis) + 1;
      if (!this.grid.axes[axis].has(degree + 1)) continue;
      const axes = degree > 1 ? term.axes : [...term.axes, axis].sort((a, b) => a - b);
      const parents = axes.map((j) =>
        j === axis ? term : (term.parents[term.axes.indexOf(j)].children[axis] as Term),
      );
      let priority = Infinity;
      for (const parent of parents) priority = Math.min(priority, parent.priority);
      this.#candidates.push({ index: withNode(index, axis, degree), axes, parents, priority });
    }
  }
}
