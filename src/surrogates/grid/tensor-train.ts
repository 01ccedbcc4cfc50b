// Greedy cross interpolation in the tensor-train format (Savostyanov, 2014). The output's number counts as a last axis, so
// an entry is a multi-index and an output. Bond k lies before axis k, and parts each of its pivots into a prefix and a
// suffix. Core k holds the values at every prefix of bond k, node of axis k and suffix of bond k + 1. The interpolant is
// core 0 · P₁⁻¹ · core 1 · P₂⁻¹ ⋯, where P holds the values at a bond's own prefixes and suffixes.
import { TUNING } from '../../core/tuning.js';
import type { Work } from '../../core/work.js';
import { sum } from '../../linalg/vectors.js';
import {
  borderedFactors,
  type Core,
  type Cross,
  crossValues,
  extendCore,
  type Shape,
  type Span,
  sizeOf,
  solveTrain,
} from '../../wasm/cross.js';
import { trainValues } from '../../wasm/interpolant.js';
import { newtonTable } from '../leja/axis.js';
import { Entries, weightOf } from './entries.js';
import { type Grid, type Interpolant, type Interpolator, ROUNDING } from './grid.js';

interface Bond {
  /** Entries, one after another. */
  pivots: Int32Array;
  /** Of each pivot's two parts: the products of their nodes' weights. */
  prefixWeights: number[];
  suffixWeights: number[];
  /** Of P. */
  factors: Float64Array;
}

/** A column of the cross of cores k and k + 1, and the weighted error in one of its entries. */
interface Tested {
  column: number;
  error: number;
}

/** An axis starts with this many nodes for each segment, and its error is judged on as many of the last surpluses. */
const FEWEST_NODES = 2;

const EMPTY: Core = { rows: 0, nodes: 0, columns: 0, entries: new Float64Array(0) };

export class TensorTrainInterpolator implements Interpolator {
  readonly name = 'tensorTrain';
  #cores: Core[] = [];
  readonly #bonds: Bond[] = [];
  #largest = 0;
  #quiet = 0;
  size = 0;

  /** The entry `start` is the first pivot, and its value should be large. */
  constructor(
    private readonly grid: Grid,
    private readonly start: Int32Array,
    private readonly uniform: () => number,
  ) {}

  *refine(room: number): Work<boolean> {
    if (this.#cores.length === 0) return yield* this.#begin(room);
    const [{ axes, spent }, cores] = [this.grid, this.#cores];
    const { tests, spread, growth, quietSteps } = TUNING.tensorTrain;
    const fits = (cost: number) => this.grid.spent + cost <= spent + room;
    if (!fits(tests * axes.length)) return false;
    const tested = yield* this.#test();
    const axisErrors = axes.map((_, k) => this.#axisError(k));
    const worst = Math.max(...axisErrors, ...tested.map(({ error }) => error));
    const least = Math.max(worst / spread, ROUNDING * this.#largest);
    const before = this.size;
    let planned = 0;
    const counts = axes.map((axis, k) => {
      const { rows, nodes, columns } = cores[k];
      const added = axis.segments * Math.ceil((growth * nodes) / axis.segments);
      if (!(axisErrors[k] > least && fits(planned + rows * added * columns))) return nodes;
      planned += rows * added * columns;
      return axis.has(nodes + added) ? nodes + added : axis.nodes.length;
    });
    yield* this.#addNodes(counts);
    for (const [k, { column, error }] of tested.entries()) {
      const cost = cores[k].rows * cores[k].nodes + cores[k + 1].nodes * cores[k + 1].columns;
      if (error > least && fits(cost)) yield* this.#addPivot(k, column, fits(2 * cost));
    }
    this.#quiet = this.size > before ? 0 : this.#quiet + 1;
    return this.#quiet < quietSteps;
  }

  interpolant(): Interpolant {
    const { axes } = this.grid;
    const crosses = axes.map((_, k) => this.#cross(k));
    const counts = crosses.map(({ left }) => left.nodes);
    const table = newtonTable(axes, counts);
    const train = solveTrain(crosses, table);
    return { means: train.means, at: (places) => trainValues(table, train, places) };
  }

  #cross(k: number): Cross {
    return { left: this.#cores[k], factors: this.#bonds[k + 1].factors, right: this.#cores[k + 1] };
  }

  *#evaluate(entries: Entries): Work<Entries> {
    this.#largest = Math.max(this.#largest, yield* entries.evaluate());
    return entries;
  }

  /** A train of rank 1, through the first pivot. */
  *#begin(room: number): Work<boolean> {
    const { grid, start } = this;
    const { axes, scales } = grid;
    const counts = axes.map((axis, k) => Math.max(start[k] + 1, FEWEST_NODES * axis.segments));
    if (sum(counts) > room || !axes.every((axis, k) => axis.has(counts[k]))) return false;
    const { values } = yield* this.#evaluate(new Entries(grid, 1).join(0, start, 0, start, 0));
    if (values[0] === 0) return false;
    for (let k = 0; k <= start.length; k++) {
      this.#bonds.push({ pivots: new Int32Array(0), prefixWeights: [], suffixWeights: [], factors: values });
      this.#record(k, start);
    }
    this.#cores = Array.from(start, () => EMPTY);
    yield* this.#addNodes([...counts, scales.length]);
    return true;
  }

  /** Adds a pivot to bond k's lists. */
  #record(k: number, pivot: Int32Array): void {
    const bond = this.#bonds[k];
    const pivots = new Int32Array(bond.pivots.length + pivot.length);
    pivots.set(bond.pivots);
    pivots.set(pivot, bond.pivots.length);
    bond.pivots = pivots;
    bond.prefixWeights.push(weightOf(this.grid, pivot, 0, 0, k));
    bond.suffixWeights.push(weightOf(this.grid, pivot, 0, k, pivot.length));
  }

  /** The shape of core k with its bonds' present pivots. */
  #shape(k: number, nodes = this.#cores[k].nodes): Shape {
    return { rows: this.#bonds[k].prefixWeights.length, nodes, columns: this.#bonds[k + 1].suffixWeights.length };
  }

  #extend(k: number, added: Float64Array, nodes = this.#cores[k].nodes): void {
    const axis = this.grid.axes.at(k);
    const basis = axis && { functions: axis.functions(nodes), segments: axis.segments };
    this.#cores[k] = extendCore(this.#cores[k], this.#shape(k, nodes), added, basis);
    this.size += added.length;
  }

  /** Gives core k `counts[k]` nodes. */
  *#addNodes(counts: number[]): Work<void> {
    const [cores, bonds] = [this.#cores, this.#bonds];
    const costs = counts.map((count, k) => sizeOf(this.#shape(k, count - cores[k].nodes)));
    if (sum(costs) === 0) return;
    const entries = new Entries(this.grid, sum(costs));
    for (const [k, count] of counts.entries()) {
      entries.block(k, bonds[k].pivots, cores[k].nodes, count, bonds[k + 1].pivots);
    }
    const { values } = yield* this.#evaluate(entries);
    for (let k = 0, first = 0; k < counts.length; first += costs[k++]) {
      if (costs[k] > 0) this.#extend(k, values.subarray(first, first + costs[k]), counts[k]);
    }
  }

  /** For each cross, the column of the worst of a few random entries. */
  *#test(): Work<Tested[]> {
    const [{ axes }, { tests }, bonds] = [this.grid, TUNING.tensorTrain, this.#bonds];
    const pick = (count: number) => Math.floor(count * this.uniform());
    const entries = new Entries(this.grid, tests * axes.length);
    const tested = axes.map((_, k) => {
      const { left, right } = this.#cross(k);
      const spans: Span[] = [];
      while (spans.length < tests) {
        const [a, i, j, b] = [pick(left.rows), pick(left.nodes), pick(right.nodes), pick(right.columns)];
        entries
          .join(k, bonds[k].pivots, a, bonds[k + 2].pivots, b)
          .at(k, i)
          .at(k + 1, j);
        spans.push({ row: a * left.nodes + i, column: j * right.columns + b, count: 1 });
      }
      return spans;
    });
    yield* this.#evaluate(entries);
    return tested.map((spans, k) => {
      const { i, error } = entries.worst(crossValues(this.#cross(k), spans), k * tests);
      return { column: spans[i % tests].column, error };
    });
  }

  /** The pivot is the worst entry of a column of cross k. Its column and its row become part of the two cores. */
  *#addPivot(k: number, column: number, mayMove: boolean): Work<void> {
    const { grid } = this;
    const cross = this.#cross(k);
    const { left, right } = cross;
    const [prefixes, suffixes] = [this.#bonds[k].pivots, this.#bonds[k + 2].pivots];
    const [height, width] = [left.rows * left.nodes, right.nodes * right.columns];
    const end = new Entries(grid, 1).join(0, suffixes, 0, suffixes, column % right.columns);
    const suffix = end.at(k + 1, Math.floor(column / right.columns)).entry(0);
    const down = yield* this.#evaluate(new Entries(grid, height).block(k, prefixes, 0, left.nodes, suffix));
    const row = down.worst(crossValues(cross, [{ row: 0, column, count: height }])).i;
    const pivot = down.entry(row);
    const along = yield* this.#evaluate(new Entries(grid, width).block(k + 1, pivot, 0, right.nodes, suffixes));
    if (mayMove) {
      const fitted = crossValues(cross, [{ row, column: 0, count: width, isAlongRow: true }]);
      const { i, error } = along.worst(fitted);
      if (error > TUNING.tensorTrain.rookGain * along.error(column, fitted[column])) {
        return yield* this.#addPivot(k, i, false);
      }
    }
    this.#bonds[k + 1].factors = borderedFactors(cross, row, column, down.values[row]);
    this.#record(k + 1, pivot);
    this.#extend(k, down.values);
    this.#extend(k + 1, along.values);
  }

  /** The largest of the last terms along the axis, or 0 if it has no more nodes. */
  #axisError(k: number): number {
    const [axis, { rows, nodes, columns, entries }] = [this.grid.axes[k], this.#cores[k]];
    if (!axis.has(nodes + 1)) return 0;
    const [{ prefixWeights }, { suffixWeights }] = [this.#bonds[k], this.#bonds[k + 1]];
    let error = 0;
    for (let a = 0; a < rows; a++) {
      for (let i = nodes - FEWEST_NODES * axis.segments; i < nodes; i++) {
        const weight = prefixWeights[a] * axis.nodes[i].norm;
        for (let b = 0, first = ((rows + a) * nodes + i) * columns; b < columns; b++) {
          error = Math.max(error, weight * suffixWeights[b] * Math.abs(entries[first + b]));
        }
      }
    }
    return error;
  }
}
