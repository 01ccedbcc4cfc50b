// The tensor grid of the axes' nodes. Interpolants ask it for values by multi-index, which is a node's number on each
// axis. No point is evaluated twice.
import { withRoom } from '../../core/growing.js';
import { asColumn, columnOf, isAllFinite, joinColumns, type Matrix, selectRows, zeros } from '../../core/matrix.js';
import type { Work } from '../../core/work.js';
import { clampInside } from '../../distributions/support.js';
import type { Axis } from '../leja/axis.js';
import { IndexTable } from './index-table.js';

/** The integrand at points of the unit cube, with a column for each output. Values may be non-finite. */
export type CubeFunction = (uniforms: Matrix) => Work<Matrix>;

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
  #known: IndexTable;
  /** A row for each of the known indices. */
  #values: Float64Array = new Float64Array(0);

  /** Errors of output j are compared after multiplying by `scales[j]`. */
  constructor(
    readonly axes: Axis[],
    readonly f: CubeFunction,
    readonly scales: Float64Array,
  ) {
    this.#known = new IndexTable(axes.length);
  }

  /** Puts another axis in place of axis j, and returns a function that undoes that. */
  replace(j: number, axis: Axis): () => void {
    const before = [this.axes[j], this.#known, this.#values] as const;
    [this.axes[j], this.#known, this.#values] = [axis, new IndexTable(this.axes.length), new Float64Array(0)];
    return () => {
      [this.axes[j], this.#known, this.#values] = before;
    };
  }

  /** Points of the unit cube in the axes' own coordinates. One that has rounded onto a face still gets finite places. */
  placesOf(uniforms: Matrix): Matrix {
    const { axes } = this;
    if (axes.every(({ isUniform }) => isUniform)) return uniforms;
    const quantiles = ({ sequence }: Axis, own: Float64Array) => sequence.formulas.quantile(clampInside(own, [0, 1]));
    if (axes.every(({ sequence }) => sequence === axes[0].sequence)) {
      return { ...uniforms, data: quantiles(axes[0], uniforms.data.slice()) };
    }
    return joinColumns(axes.map((axis, j) => asColumn(quantiles(axis, columnOf(uniforms, j)))));
  }

  /** A row of values for each multi-index. They start `stride` entries apart, and their axes must have their nodes. */
  *values(indices: Int32Array, stride = this.axes.length): Work<Matrix> {
    const [first, outputs] = [this.#known.size, this.scales.length];
    const rows = this.#known.numbersOf(indices, stride);
    if (this.#known.size > first) {
      this.spent += this.#known.size - first;
      const { data } = yield* this.f(this.#uniformsFrom(first));
      this.isFinite &&= isAllFinite(data);
      this.#values = withRoom(this.#values, this.#known.size * outputs);
      this.#values.set(data, first * outputs);
    }
    return selectRows({ data: this.#values, rows: this.#known.size, columns: outputs }, rows);
  }

  #uniformsFrom(first: number): Matrix {
    const [{ size, entries }, d] = [this.#known, this.axes.length];
    const uniforms = zeros(size - first, d);
    const { data } = uniforms;
    for (let j = 0; j < d; j++) {
      const { nodes } = this.axes[j];
      for (let k = j; k < data.length; k += d) data[k] = nodes[entries[first * d + k]].uniform;
    }
    return uniforms;
  }
}
