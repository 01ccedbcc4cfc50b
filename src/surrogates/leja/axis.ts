// The nodes and Newton functions of one coordinate. With breaks, each segment has polynomials of its own, and the
// segments take turns. Function k is 1 at node k and 0 at the earlier ones, and function 0 is 1 everywhere.
import type { NewtonTable } from '../../wasm/interpolant.js';
import type { LejaNode, LejaSequence } from './sequence.js';

export class Axis {
  readonly segments: number;
  /** Its places are the uniform numbers themselves. */
  readonly isUniform: boolean;
  /** As far as `has` was asked. */
  readonly nodes: LejaNode[] = [];
  /** Row k holds the earlier functions of its own segment at node k. Of the others, only function 0 is not 0 there. */
  readonly earlier: Float64Array[] = [];
  readonly #steps: number[] = [];
  readonly #edges: number[];

  /** `breaks` lie in the unit interval, and need a uniform law. */
  constructor(
    readonly sequence: LejaSequence,
    breaks: number[] = [],
  ) {
    this.#edges = [0, ...breaks, 1];
    this.segments = breaks.length + 1;
    this.isUniform = sequence.family === 'legendre';
    this.has(1);
  }

  /** Whether there are as many as `count` nodes. */
  has(count: number): boolean {
    for (let k = this.nodes.length; k < count; k++) {
      const standard = this.sequence.node(Math.floor(k / this.segments));
      if (!standard) return false;
      this.#add(k, standard);
    }
    return true;
  }

  /** The coefficient of function k in the interpolant, from the value at node k and the earlier coefficients. */
  surplus(k: number, value: number, surpluses: ArrayLike<number>, first = 0, stride = 1): number {
    const [earlier, { segments }] = [this.earlier[k], this];
    const segment = k % segments;
    if (segment > 0) value -= surpluses[first];
    for (let m = 0; m < earlier.length; m++) value -= earlier[m] * surpluses[first + (segment + m * segments) * stride];
    return value;
  }

  /** The first `count` functions, as the kernels read them. */
  steps(count: number): number[] {
    return this.#steps.slice(0, 4 * count);
  }

  #add(k: number, standard: LejaNode): void {
    const { segments } = this;
    const segment = k % segments;
    const [low, high] = this.#edges.slice(segment, segment + 2);
    const width = high - low;
    const mass = k === 0 ? 1 : width;
    const node = {
      uniform: low + width * standard.uniform,
      place: low + width * standard.place,
      weight: standard.weight,
      scale: standard.scale / width,
      mean: mass * standard.mean,
      norm: Math.sqrt(mass) * standard.norm,
    };
    const earlier = new Float64Array(Math.floor(k / segments)).fill(1);
    for (let m = 1, i = segment + segments; i < k; m++, i += segments) {
      earlier[m] = earlier[m - 1] * (node.place - this.#steps[4 * i]) * this.#steps[4 * i + 1];
    }
    const isOpenAbove = k === 0 || segment === segments - 1;
    const root = this.nodes[k - segments]?.place ?? 0;
    this.#steps.push(root, node.scale, segment === 0 ? -Infinity : low, isOpenAbove ? Infinity : high);
    this.nodes.push(node);
    this.earlier.push(earlier);
  }
}

/** The first `counts[j]` functions of each axis j. */
export function newtonTable(axes: Axis[], counts: number[]): NewtonTable {
  const starts = new Int32Array(axes.length + 1);
  for (let j = 0; j < axes.length; j++) starts[j + 1] = starts[j] + counts[j];
  return {
    starts,
    segments: Int32Array.from(axes, (axis) => axis.segments),
    steps: Float64Array.from(axes.flatMap((axis, j) => axis.steps(counts[j]))),
  };
}
