// Greedy cross interpolation in the tensor-train format (Savostyanov, 2014). Bond k lies between axes k and k + 1, and the
// output's number counts as a last axis. Each bond has pivots, which pair a prefix of a multi-index with a suffix. Core k
// holds the values at every prefix of bond k − 1, node of axis k and suffix of bond k. The interpolant is
// core 0 · P₀⁻¹ · core 1 · P₁⁻¹ ⋯, where P holds the values at a bond's own prefixes and suffixes.
import { indexRange } from '../../core/matrix.js';
import type { Work } from '../../core/work.js';
import { trainValues } from '../../wasm/interpolant.js';
import { newtonTable } from '../leja/axis.js';
import { type Grid, type Interpolant, type Interpolator, type MultiIndex, ROUNDING } from './grid.js';
import { Pivots } from './pivots.js';

/** The start or the end of a multi-index, with the product of its nodes' weights. */
interface Part {
  index: MultiIndex;
  weight: number;
}

/** A column of the matrix that joins a bond's two cores: a node of the second, and one of its suffixes. */
interface Column {
  node: number;
  suffix: number;
}

interface TestedColumn extends Column {
  /** The weighted error of the interpolant in one of its entries. */
  error: number;
}

const EMPTY: Part = { index: '', weight: 1 };
/** Entries of each bond that are tested in a step, at random. */
const TESTS = 4;
/** A step mends every error within this factor of the largest. */
const SPREAD = 8;
/** A pivot moves once along its row, to an error this many times larger. A far smaller pivot would magnify errors. */
const ROOK_GAIN = 16;
/** Random tests can all miss, so the interpolant has converged only after this many steps that find nothing. */
const QUIET_STEPS = 3;
/** An axis starts with this many nodes for each segment, and its error is judged on as many of the last surpluses. */
const FEWEST_NODES = 2;

const join = (first: Part, second: Part): Part => ({
  index: first.index + second.index,
  weight: first.weight * second.weight,
});

function inner(a: number[], b: number[]): number {
  let total = 0;
  for (let p = 0; p < a.length; p++) total += a[p] * b[p];
  return total;
}

export class TensorTrainInterpolator implements Interpolator {
  readonly name = 'tensorTrain';
  /** Of core k: the prefixes before it, the suffixes after it, and its values by prefix, node and suffix. */
  readonly #prefixes: Part[][] = [];
  readonly #suffixes: Part[][] = [];
  readonly #cores: number[][][][] = [];
  /** Each core's Newton coefficients by prefix, suffix and node, as far as they have been needed. */
  readonly #surpluses: number[][][][] = [];
  readonly #pivots: Pivots[] = [];
  #largest = 0;
  #quiet = 0;
  size = 0;

  /** The first pivot is `start` with the output `output`, and the value there should be large. */
  constructor(
    private readonly grid: Grid,
    private readonly start: { index: MultiIndex; output: number },
    private readonly uniform: () => number,
  ) {}

  *refine(room: number): Work<boolean> {
    if (this.#cores.length === 0) return yield* this.#begin(room);
    const { axes, spent } = this.grid;
    const fits = (cost: number) => this.grid.spent + cost <= spent + room;
    if (!fits(TESTS * axes.length)) return false;
    const columns = yield* this.#test();
    const axisErrors = axes.map((_, k) => this.#axisError(k));
    const worst = Math.max(...axisErrors, ...columns.map(({ error }) => error));
    const least = Math.max(worst / SPREAD, ROUNDING * this.#largest);
    const before = this.size;
    for (const [k, axis] of axes.entries()) {
      // High degrees grow by an eighth, which keeps the number of steps small.
      const count = this.#count(k) + axis.segments * Math.ceil(this.#count(k) / axis.segments / 8);
      const cost = (count - this.#count(k)) * this.#prefixes[k].length * this.#suffixes[k].length;
      if (axisErrors[k] > least && fits(cost)) yield* this.#addNodes(k, count);
    }
    for (const [k, column] of columns.entries()) {
      const cost = this.#prefixes[k].length * this.#count(k) + this.#count(k + 1) * this.#suffixes[k + 1].length;
      if (column.error > least && fits(cost)) yield* this.#addPivot(k, column, fits(2 * cost));
    }
    this.#quiet = this.size > before ? 0 : this.#quiet + 1;
    return this.#quiet < QUIET_STEPS;
  }

  interpolant(): Interpolant {
    const { axes, scales } = this.grid;
    const last = axes.length - 1;
    const ranks = Int32Array.from([...axes.map((_, k) => this.#prefixes[k].length), scales.length]);
    const cores: number[] = [];
    let means = [1];
    for (const [k, { nodes }] of axes.entries()) {
      const solved = this.#surplusesOf(k).map((own) =>
        indexRange(0, this.#count(k)).map((i) => {
          const row = this.#pivots[k].solveRow(own.map((fibre) => fibre[i]));
          if (k < last) return row;
          // The core of the outputs is folded into the last one.
          return Array.from(scales, (_, j) => inner(row, this.#column(k + 1, j, 0)));
        }),
      );
      const before = means;
      means = indexRange(0, ranks[k + 1]).map((b) => {
        let mean = 0;
        solved.forEach((own, a) => {
          for (const row of own) cores.push(row[b]);
          mean += before[a] * own.reduceRight((total, row, i) => total + row[b] * nodes[i].mean, 0);
        });
        return mean;
      });
    }
    const table = newtonTable(
      axes,
      axes.map((_, k) => this.#count(k)),
    );
    const train = { ranks, cores: Float64Array.from(cores) };
    return { means: Float64Array.from(means), at: (places) => trainValues(table, train, places) };
  }

  #count(k: number): number {
    return this.#cores[k][0].length;
  }

  #node(k: number, i: number): Part {
    const { axes, scales } = this.grid;
    return { index: String.fromCharCode(i), weight: k < axes.length ? axes[k].nodes[i].weight : scales[i] };
  }

  #column(k: number, node: number, suffix: number): number[] {
    return this.#cores[k].map((own) => own[node][suffix]);
  }

  *#values(entries: Part[]): Work<number[]> {
    const values = yield* this.grid.values(entries.map(({ index }) => index.slice(0, -1)));
    return entries.map(({ index, weight }, i) => {
      const value = values[i][index.charCodeAt(index.length - 1)];
      this.#largest = Math.max(this.#largest, weight * Math.abs(value));
      return value;
    });
  }

  /** A train of rank 1, through the first pivot. */
  *#begin(room: number): Work<boolean> {
    const { axes, scales } = this.grid;
    const path = [...axes.map((_, k) => this.start.index.charCodeAt(k)), this.start.output];
    const counts = axes.map((axis, k) => Math.max(path[k] + 1, FEWEST_NODES * axis.segments));
    if (counts.reduce((cost, count) => cost + count) > room || !axes.every((axis, k) => axis.has(counts[k])))
      return false;
    const parts = path.map((i, k) => this.#node(k, i));
    const [corner] = yield* this.#values([parts.reduce(join)]);
    if (corner === 0) return false;
    for (const [k, count] of [...counts, scales.length].entries()) {
      this.#prefixes.push([parts.slice(0, k).reduce(join, EMPTY)]);
      this.#suffixes.push([parts.slice(k + 1).reduce(join, EMPTY)]);
      this.#cores.push([[]]);
      this.#surpluses.push([]);
      this.#pivots.push(new Pivots());
      this.#pivots[k].add([], [], corner);
      yield* this.#addNodes(k, count);
    }
    return true;
  }

  *#addNodes(k: number, count: number): Work<void> {
    const axis = this.grid.axes[k];
    const end = !axis || axis.has(count) ? count : axis.nodes.length;
    const nodes = indexRange(this.#count(k), end - this.#count(k)).map((i) => this.#node(k, i));
    const suffixes = this.#suffixes[k];
    const rows = this.#prefixes[k].flatMap((prefix) => nodes.map((node) => join(prefix, node)));
    const values = yield* this.#values(rows.flatMap((row) => suffixes.map((suffix) => join(row, suffix))));
    this.size += values.length;
    for (let row = 0; row < rows.length; row++) {
      this.#cores[k][Math.floor(row / nodes.length)].push(
        values.slice(row * suffixes.length, (row + 1) * suffixes.length),
      );
    }
  }

  /** For each bond, the column of the worst of a few random entries. */
  *#test(): Work<TestedColumn[]> {
    const pick = (count: number) => Math.floor(count * this.uniform());
    const tests = this.grid.axes.flatMap((_, k) =>
      Array.from({ length: TESTS }, () => {
        const [prefix, i] = [pick(this.#prefixes[k].length), pick(this.#count(k))];
        const [node, suffix] = [pick(this.#count(k + 1)), pick(this.#suffixes[k + 1].length)];
        const parts = [
          this.#prefixes[k][prefix],
          this.#node(k, i),
          this.#node(k + 1, node),
          this.#suffixes[k + 1][suffix],
        ];
        return { k, row: this.#cores[k][prefix][i], node, suffix, entry: parts.reduce(join) };
      }),
    );
    const values = yield* this.#values(tests.map(({ entry }) => entry));
    const columns: TestedColumn[] = [];
    tests.forEach(({ k, row, node, suffix, entry }, t) => {
      const fitted = inner(row, this.#pivots[k].solveColumn(this.#column(k + 1, node, suffix)));
      const error = entry.weight * Math.abs(values[t] - fitted);
      if (!(columns[k]?.error >= error)) columns[k] = { node, suffix, error };
    });
    return columns;
  }

  /** The pivot is the worst entry of the column. Its column and its row become part of the two cores. */
  *#addPivot(k: number, { node, suffix }: Column, mayMove: boolean): Work<void> {
    const nodesOf = (axis: number) => indexRange(0, this.#count(axis)).map((i) => this.#node(axis, i));
    const [own, next] = [nodesOf(k), nodesOf(k + 1)];
    const rows = this.#prefixes[k].flatMap((prefix) => own.map((part) => join(prefix, part)));
    const stored = this.#cores[k].flat();
    const suffixes = this.#suffixes[k + 1];
    const end = join(next[node], suffixes[suffix]);
    const column = yield* this.#values(rows.map((row) => join(row, end)));
    const atPivots = this.#column(k + 1, node, suffix);
    const solved = this.#pivots[k].solveColumn(atPivots);
    const errors = rows.map(({ weight }, i) => weight * Math.abs(column[i] - inner(stored[i], solved)));
    const best = errors.reduce((worst, error, i) => (error > errors[worst] ? i : worst), 0);
    const row = yield* this.#values(next.flatMap((part) => suffixes.map((last) => join(join(rows[best], part), last))));
    this.size += column.length + row.length;
    if (mayMove) {
      const across = this.#pivots[k].solveRow(stored[best]);
      const sizes = row.map((value, c) => {
        const [i, b] = [Math.floor(c / suffixes.length), c % suffixes.length];
        return next[i].weight * suffixes[b].weight * Math.abs(value - inner(across, this.#column(k + 1, i, b)));
      });
      const c = sizes.indexOf(Math.max(...sizes));
      if (sizes[c] > ROOK_GAIN * sizes[node * suffixes.length + suffix]) {
        this.size -= column.length + row.length;
        return yield* this.#addPivot(k, { node: Math.floor(c / suffixes.length), suffix: c % suffixes.length }, false);
      }
    }
    this.#pivots[k].add(stored[best], atPivots, column[best]);
    for (const [i, entries] of stored.entries()) entries.push(column[i]);
    this.#suffixes[k].push(end);
    this.#prefixes[k + 1].push(rows[best]);
    this.#cores[k + 1].push(next.map((_, i) => row.slice(i * suffixes.length, (i + 1) * suffixes.length)));
  }

  #surplusesOf(k: number): number[][][] {
    const axis = this.grid.axes[k];
    const known = this.#surpluses[k];
    this.#cores[k].forEach((values, a) => {
      known[a] ??= [];
      for (let b = 0; b < this.#suffixes[k].length; b++) {
        known[a][b] ??= [];
        const fibre = known[a][b];
        for (let i = fibre.length; i < values.length; i++) fibre.push(axis.surplus(i, values[i][b], fibre));
      }
    });
    return known;
  }

  /** The largest of the last terms along the axis, or 0 if it has no more nodes. */
  #axisError(k: number): number {
    const [axis, count] = [this.grid.axes[k], this.#count(k)];
    if (!axis.has(count + 1)) return 0;
    let error = 0;
    this.#surplusesOf(k).forEach((own, a) => {
      own.forEach((fibre, b) => {
        const weight = this.#prefixes[k][a].weight * this.#suffixes[k][b].weight;
        for (let i = count - FEWEST_NODES * axis.segments; i < count; i++) {
          error = Math.max(error, weight * axis.nodes[i].norm * Math.abs(fibre[i]));
        }
      });
    });
    return error;
  }
}
