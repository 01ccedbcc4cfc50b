// Weighted Leja nodes (Narayan and Jakeman, 2014), and the Newton polynomials on them. Each new node maximises
// a weight × the last polynomial, so the nodes are nested and interpolation on any number of them is stable.
import type { ContinuousMarginal, Marginal } from '../../core/law.js';
import { maxOf, norm } from '../../linalg/vectors.js';
import { normalQuantile } from '../../random/special.js';
import { nextLeja } from '../../wasm/leja.js';
import { mapSpecial } from '../../wasm/special.js';
import { type Formulas, formulasOf } from './marginals.js';

/** A node, and the Newton polynomial that is 1 there and 0 at the earlier ones. */
export interface LejaNode {
  /** The node's place in the unit interval, and under the law. */
  uniform: number;
  place: number;
  /** The root of the law's envelope at the node, relative to its largest. */
  weight: number;
  /** The polynomial is the one before it times (t − the place before) · scale. */
  scale: number;
  /** Its mean and its root mean square under the law. */
  mean: number;
  norm: number;
}

/** Places that nodes are chosen from: a plain limit, 16 for each of the most nodes. */
const CANDIDATES = 2048;
export const MOST_NODES = 128;
/** Off centre, so that no surplus vanishes by symmetry and no node is a round number, where poles tend to lie. */
const FIRST_UNIFORM = 0.53;
/** A polynomial this much larger in the mean than on the candidates has its mass beyond them, where no node can go. */
const MOST_GROWTH = 100;

/** The nodes of one axis. */
export interface NodeSequence {
  family: Marginal['family'];
  formulas: Pick<Formulas, 'quantile'>;
  /** Undefined beyond the last node. */
  node(k: number): LejaNode | undefined;
}

export class LejaSequence implements NodeSequence {
  readonly family: Marginal['family'];
  readonly formulas: Formulas;
  readonly #nodes: LejaNode[] = [];
  readonly #uniforms: Float64Array;
  readonly #places: Float64Array;
  readonly #weights: Float64Array;
  /** The last polynomial at the candidates, without its own scale, and in the law's orthonormal basis. */
  readonly #values = new Float64Array(CANDIDATES).fill(1);
  #coefficients: Float64Array = Float64Array.of(1);
  /** The rows of the Jacobi matrix so far: the diagonal, and the entries before it. */
  readonly #diagonal: number[];
  readonly #beside = [0];
  #isComplete = false;

  /** The law has probability `margin` beyond the outermost node that may be chosen. */
  constructor(marginal: ContinuousMarginal, margin: number) {
    const reach = -normalQuantile(margin);
    const deviates = this.#values.map((_, i) => reach * ((2 * i) / (CANDIDATES - 1) - 1));
    this.family = marginal.family;
    this.formulas = formulasOf(marginal);
    this.#diagonal = [this.formulas.recurrence(0)[0]];
    this.#uniforms = mapSpecial('normalCdf', deviates);
    this.#places = this.formulas.quantile(this.#uniforms);
    const logs = this.formulas.logEnvelope(this.#places).map((log) => (Number.isNaN(log) ? -Infinity : log));
    const highest = maxOf(logs);
    this.#weights = mapSpecial(
      'exp',
      logs.map((log) => (log - highest) / 2),
    );
    this.#add(
      this.#uniforms.findIndex((u) => u > FIRST_UNIFORM),
      1,
    );
  }

  node(k: number): LejaNode | undefined {
    while (k >= this.#nodes.length && !this.#isComplete) this.#extend();
    return this.#nodes[k];
  }

  #extend(): void {
    const [values, weights] = [this.#values, this.#weights];
    const { place: root, scale: lastScale } = this.#nodes[this.#nodes.length - 1];
    const best = nextLeja(values, this.#places, weights, lastScale, root);
    const scale = 1 / values[best];
    this.#coefficients = this.#times(root, scale);
    this.#isComplete = this.#nodes.length === MOST_NODES || !(norm(this.#coefficients) < MOST_GROWTH * weights[best]);
    if (!this.#isComplete) this.#add(best, scale);
  }

  /** The coefficients of the last polynomial times (t − root) · scale. Multiplying by t applies the Jacobi matrix. */
  #times(root: number, scale: number): Float64Array {
    const [before, diagonal, beside] = [this.#coefficients, this.#diagonal, this.#beside];
    const [entry, square] = this.formulas.recurrence(before.length);
    diagonal.push(entry);
    beside.push(Math.sqrt(square));
    const after = new Float64Array(before.length + 1);
    for (let k = 0; k < before.length; k++) {
      const own = scale * before[k];
      if (k > 0) after[k - 1] += beside[k] * own;
      after[k] += (diagonal[k] - root) * own;
      after[k + 1] += beside[k + 1] * own;
    }
    return after;
  }

  #add(i: number, scale: number): void {
    const [uniform, place, weight] = [this.#uniforms[i], this.#places[i], this.#weights[i]];
    this.#nodes.push({ uniform, place, weight, scale, mean: this.#coefficients[0], norm: norm(this.#coefficients) });
  }
}

/** A plain limit on the sequences that are kept, at 64 kB each. */
const MOST_KEPT = 32;
const kept = new Map<string, LejaSequence>();

/** Axes with the same law share a sequence, within a run and between runs. */
export function lejaSequence(marginal: ContinuousMarginal, margin: number): LejaSequence {
  const key = JSON.stringify([marginal, margin]);
  const sequence = kept.get(key) ?? new LejaSequence(marginal, margin);
  if (!kept.has(key) && kept.size === MOST_KEPT) kept.clear();
  kept.set(key, sequence);
  return sequence;
}
