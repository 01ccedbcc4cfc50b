// The nodes and Newton functions of one coordinate. With breaks, each segment has polynomials of its own, and the
// segments take turns. Function k is 1 at node k and 0 at the earlier ones, and function 0 is 1 everywhere.
import { withRoom } from '../../core/growing.js';
import { joinVectors } from '../../core/matrix.js';
import { NEWTON_LENGTH, type NewtonTable } from '../../wasm/interpolant.js';
import type { LejaNode, NodeSequence } from './sequence.js';

export class Axis {
  readonly segments: number;
  /** Its places are the uniform numbers themselves. */
  readonly isUniform: boolean;
  /** As far as `has` was asked. */
  readonly nodes: LejaNode[] = [];
  #functions: Float64Array = new Float64Array(0);
  readonly #edges: number[];

  /** `breaks` lie in the unit interval, and need a uniform law. */
  constructor(
    readonly sequence: NodeSequence,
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
  surplus(k: number, value: number, surpluses: ArrayLike<number>): number {
    const { nodes, segments } = this;
    let rest = 0;
    for (let m = k - segments; m > 0; m -= segments) {
      rest += surpluses[m];
      if (m >= segments) rest *= (nodes[k].place - nodes[m - segments].place) * nodes[m].scale;
    }
    return k > 0 ? value - surpluses[0] - rest : value;
  }

  /** The first `count` functions, as the kernels read them. */
  functions(count: number): Float64Array {
    return this.#functions.subarray(0, NEWTON_LENGTH * count);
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
    const isOpenAbove = k === 0 || segment === segments - 1;
    const root = k < segments ? 0 : this.nodes[k - segments].place;
    const [from, to] = [segment === 0 ? -Infinity : low, isOpenAbove ? Infinity : high];
    this.#functions = withRoom(this.#functions, NEWTON_LENGTH * (k + 1));
    this.#functions.set([root, node.scale, from, to, node.place, node.mean, node.norm], NEWTON_LENGTH * k);
    this.nodes.push(node);
  }
}

/** The first `counts[j]` functions of each axis j. */
export function newtonTable(axes: Axis[], counts: number[]): NewtonTable {
  const [starts, segments] = [new Int32Array(axes.length + 1), new Int32Array(axes.length)];
  for (let j = 0; j < axes.length; j++) {
    starts[j + 1] = starts[j] + counts[j];
    segments[j] = axes[j].segments;
  }
  return { starts, segments, functions: joinVectors(axes.map((axis, j) => axis.functions(counts[j]))) };
}
