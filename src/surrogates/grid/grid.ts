// The tensor grid of the axes' nodes. Interpolants ask it for values by multi-index, and no point is evaluated twice.
import { asColumn, columnOf, isAllFinite, joinColumns, type Matrix, rowOf, zeros } from '../../core/matrix.js';
import type { Work } from '../../core/work.js';
import type { Axis } from '../leja/axis.js';

/** The integrand at points of the unit cube, with a column for each output. Values may be non-finite. */
export type CubeFunction = (uniforms: Matrix) => Work<Matrix>;

/** A node's number on each axis, as the code units of a string. */
export type MultiIndex = string;

/** A function of the axes' own coordinates whose mean is known. */
export interface Interpolant {
  means: Float64Array;
  at(places: Matrix): Matrix;
}

/** An interpolant that improves as it is given evaluations. */
export interface Interpolator {
  name: 'sparse' | 'tensorTrain';
  /** The nodes that it has used. */
  readonly size: number;
  /** Takes one step, on at most `room` new evaluations. False if it has converged, or no step fits. */
  refine(room: number): Work<boolean>;
  interpolant(): Interpolant;
}

/** Surpluses and pivots below this share of the largest value are rounding. */
export const ROUNDING = 16 * Number.EPSILON;

export class Grid {
  /** Evaluations so far. */
  spent = 0;
  /** No interpolant can be trusted once a node was a pole or had no value. */
  isFinite = true;
  #known = new Map<MultiIndex, Float64Array>();

  /** Errors of output j are compared after multiplying by `scales[j]`. */
  constructor(
    readonly axes: Axis[],
    readonly f: CubeFunction,
    readonly scales: Float64Array,
  ) {}

  /** The first node of every axis. */
  get anchor(): MultiIndex {
    return '\0'.repeat(this.axes.length);
  }

  /** Puts another axis in place of axis j, and returns a function that undoes that. */
  replace(j: number, axis: Axis): () => void {
    const [before, known] = [this.axes[j], this.#known];
    [this.axes[j], this.#known] = [axis, new Map()];
    return () => {
      [this.axes[j], this.#known] = [before, known];
    };
  }

  /** Points of the unit cube in the axes' own coordinates. */
  placesOf(uniforms: Matrix): Matrix {
    if (this.axes.every(({ isUniform }) => isUniform)) return uniforms;
    return joinColumns(this.axes.map(({ sequence }, j) => asColumn(sequence.formulas.quantile(columnOf(uniforms, j)))));
  }

  *values(indices: MultiIndex[]): Work<Float64Array[]> {
    const { axes } = this;
    const missing = [...new Set(indices.filter((index) => !this.#known.has(index)))];
    if (missing.length > 0) {
      const uniforms = zeros(missing.length, axes.length);
      missing.forEach((index, i) => {
        for (let j = 0; j < axes.length; j++)
          uniforms.data[i * axes.length + j] = axes[j].nodes[index.charCodeAt(j)].uniform;
      });
      this.spent += missing.length;
      const values = yield* this.f(uniforms);
      this.isFinite &&= isAllFinite(values.data);
      for (const [i, index] of missing.entries()) this.#known.set(index, rowOf(values, i));
    }
    return indices.map((index) => this.#known.get(index) as Float64Array);
  }
}

export function withNode(index: MultiIndex, axis: number, node: number): MultiIndex {
  return index.slice(0, axis) + String.fromCharCode(node) + index.slice(axis + 1);
}
