// One polynomial of a piecewise interpolant. On its chart's unit interval it follows the integrand times the chart's slope,
// so its mean is its part of the integral.

import { once } from '../../core/lazy.js';
import { asColumn, indexRange, type Matrix, zeros } from '../../core/matrix.js';
import { transient } from '../../core/transient.js';
import { insertionSort } from '../../linalg/vectors.js';
import { sparseValues } from '../../wasm/interpolant.js';
import { Axis, newtonTable } from '../leja/axis.js';
import { lejaSequence } from '../leja/sequence.js';
import { type Chart, distanceAt, type Located, locate, roundingAt, widthOf } from './chart.js';

/** The integrand's outputs at a place, each times the Jacobian of the segment. */
export interface Value {
  /** From the end of the segment that the piece's chart starts at. */
  distance: number;
  outputs: number[];
}

export const hasValue = ({ outputs }: Value) => outputs.every(Number.isFinite);

export function valueAt(distances: Float64Array, { data, columns }: Matrix, row: number): Value {
  const outputs: number[] = [];
  for (let j = 0; j < columns; j++) outputs.push(data[row * columns + j]);
  return { distance: distances[row], outputs };
}

/** No node is nearer to an end of its piece than this share of it. */
export const MARGIN = 2 ** -10;
/** The numbers of nodes that a piece has as it grows. */
const COUNTS = [4, 8, 12, 16, 20, 26, 32, 40];
const HIGHEST_COUNT = Math.max(...COUNTS);
/** A piece needs this many nodes before it can be called rough, and starts with as many if it has no parent. */
export const JUDGED = 8;
/** Terms that shrink by this factor with each degree are converging geometrically. At a jump or a kink they tend to 1. */
const GEOMETRIC = 1.3;
/** Terms within this many units of rounding say nothing. */
export const ROUNDINGS = 8;
/** Residuals are largest at the ends, and there a few times the last terms. One this many times larger is a surprise. */
const SURPRISE = 16;
/** Divided differences of this order show x^α at the end for any α below it. */
const BEND_ORDER = 4;
/** A polynomial that has its piece's mass to this share has no pole in it. */
const RESOLVED = 1e-3;
/** A pole is looked for in a piece this many times narrower than its segment, against an ancestor this much wider. Both were chosen by trial. */
const NARROW = 2 ** 4;
const ANCESTOR = 2 ** 20;

const axis = once(() => {
  const own = new Axis(lejaSequence({ family: 'legendre' }, MARGIN));
  own.has(HIGHEST_COUNT);
  return own;
});

/** For each number of terms, the kernel's description of the polynomial, and the nodes in order of place. */
const layouts = once(() =>
  COUNTS.map((count) => ({
    table: newtonTable([axis()], [count]),
    parents: new Int32Array(count),
    factors: Int32Array.from(indexRange(0, count)),
    order: indexRange(0, count).sort((a, b) => axis().nodes[a].place - axis().nodes[b].place),
  })),
);
const layoutOf = (count: number) => layouts()[COUNTS.indexOf(count)];

/** Rounding moves the nodes nearest an end a long way on a graded chart. This interpolates back to their proper places. */
function moveToNominalNodes(values: Float64Array, located: Located[]): void {
  const differences = [...values];
  for (let order = 1; order < values.length; order++) {
    for (let k = values.length - 1; k >= order; k--) {
      differences[k] = (differences[k] - differences[k - 1]) / (located[k].t - located[k - order].t);
    }
  }
  const at = (t: number) => differences.reduceRight((total, each, k) => each + (t - located[k].t) * total, 0);
  for (let k = 0; k < values.length; k++) values[k] += at(axis().nodes[k].place) - at(located[k].t);
}

/** Where a piece is split: at its first node, which both parts then have as a check on their ends. */
export const splitPlace = () => axis().nodes[0].place;

export class Piece {
  /** By output: the piece's part of the integral, a guess at its error, and what rounding alone would make of that. */
  means: number[] = [];
  errors: number[] = [];
  floors: number[] = [];
  /** The median size on the chart, which a pole between the nodes does not sway. */
  masses: number[] = [];
  /** By output, whether the error is falling too slowly for a higher degree to help. */
  isRough: boolean[] = [];
  /** By output, whether the error could be rounding at the node nearest an end, which a smaller piece would magnify. */
  isAtResolution: boolean[] = [];
  isSplittable = true;
  /** The integrand failed at one of its next nodes. */
  lacksValues = false;
  readonly width: number;
  readonly nodes: Value[] = [];
  /** A row for each node, and a column for each output. */
  #surpluses = zeros(0, 0);

  /** `checks` are known values in the piece that are no nodes of it. */
  constructor(
    readonly chart: Chart,
    readonly checks: Value[],
    readonly parent?: Piece,
  ) {
    this.width = widthOf(chart);
  }

  isResolved(j: number): boolean {
    return Math.max(this.errors[j], this.floors[j]) <= RESOLVED * this.masses[j];
  }

  /** Whether more nodes would serve output j better than a split. */
  shouldGrow(j: number): boolean {
    return !this.lacksValues && this.nodes.length < HIGHEST_COUNT && (this.nodes.length < JUDGED || !this.isRough[j]);
  }

  /** The places of the next nodes: at least up to `least` in all. */
  nextNodes(least = 0): number[] {
    const had = this.nodes.length;
    const count = COUNTS.find((each) => each > had && each >= least) as number;
    return axis()
      .nodes.slice(had, count)
      .map(({ place }) => distanceAt(this.chart, place));
  }

  addNodes(added: Value[]): void {
    const count = this.nodes.push(...added);
    const outputs = added[0].outputs.length;
    this.#surpluses = zeros(count, outputs);
    const located = this.nodes.map(({ distance }) => locate(this.chart, distance));
    for (let j = 0; j < outputs; j++) this.#fit(j, located);
    if (this.checks.length === 0) return;
    const [distances, known] = [transient(this.checks.length), transient(this.checks.length * outputs)];
    for (let i = 0; i < distances.length; i++) {
      distances[i] = this.checks[i].distance;
      for (let j = 0; j < outputs; j++) known[i * outputs + j] = this.checks[i].outputs[j];
    }
    this.compare(distances, { data: known, rows: distances.length, columns: outputs });
  }

  /** Interpolates output j at all the nodes, and judges the result. */
  #fit(j: number, located: Located[]): void {
    const { nodes, chart } = this;
    const { data, rows: count, columns: outputs } = this.#surpluses;
    const leja = axis();
    const { order } = layoutOf(count);
    const values = transient(count);
    for (let k = 0; k < count; k++) values[k] = nodes[k].outputs[j] * located[k].slope;
    if (chart.power > 1) moveToNominalNodes(values, located);
    for (let k = 0; k < count; k++) data[k * outputs + j] = leja.surplus(k, values[k], data, j, outputs);
    let mean = 0;
    for (let k = count - 1; k >= 0; k--) mean += data[k * outputs + j] * leja.nodes[k].mean;
    const term = (k: number) => Math.abs(data[k * outputs + j]) * leja.nodes[k].norm;
    const lastTerms = (end: number) => Math.max(term(end - 1), term(end - 2));
    // Rounding x changes the integral by at most the variation of the integrand times that rounding.
    const move = (i: number) =>
      Math.abs(nodes[order[i + 1]].outputs[j] - nodes[order[i]].outputs[j]) *
      roundingAt(chart, nodes[order[i]].distance);
    let moves = 0;
    for (let i = 0; i < count - 1; i++) moves += move(i);
    for (let k = 0; k < count; k++) values[k] = Math.abs(values[k]);
    const sizes = insertionSort(values);
    const [half, first] = [count >> 1, order[0]];
    this.means[j] = mean;
    this.masses[j] = sizes[half];
    this.floors[j] = ROUNDINGS * (Number.EPSILON * sizes[count - 1] + moves);
    this.errors[j] = lastTerms(count);
    this.isRough[j] = this.errors[j] > Math.max(this.floors[j], lastTerms(half) / GEOMETRIC ** half);
    const noise = (move(0) * located[first].slope) / nodes[first].distance;
    this.isAtResolution[j] = this.errors[j] < noise && this.isResolved(j);
  }

  /** The polynomial at these distances, with their places on the chart and its slopes there. */
  at(distances: Float64Array): { fitted: Matrix; places: Float64Array; slopes: Float64Array } {
    const [places, slopes] = [transient(distances.length), transient(distances.length)];
    for (let i = 0; i < places.length; i++) ({ t: places[i], slope: slopes[i] } = locate(this.chart, distances[i]));
    const { table, parents, factors } = layoutOf(this.nodes.length);
    const fitted = sparseValues(table, { parents, factors, surpluses: this.#surpluses }, asColumn(places));
    return { fitted, places, slopes };
  }

  /**
   * The polynomial and the chart's slope at values that it has not seen, and those of them that contradict its guess at
   * its error. Each of these stands for the stretch to the nearest node, and raises the guess to that.
   */
  compare(distances: Float64Array, outputs: Matrix): { fitted: Matrix; slopes: Float64Array; surprises: Value[] } {
    const { rows, columns } = outputs;
    const { fitted, places, slopes } = this.at(distances);
    const expected = this.errors.map((error, j) => SURPRISE * Math.max(error, this.floors[j]));
    const surprises: Value[] = [];
    for (let i = 0; i < rows; i++) {
      let reach = 0;
      for (let j = 0; j < columns; j++) {
        const residual = Math.abs(outputs.data[i * columns + j] * slopes[i] - fitted.data[i * columns + j]);
        if (!(residual > expected[j])) continue;
        reach ||= 2 * Math.min(...this.nodes.map((_, k) => Math.abs(places[i] - axis().nodes[k].place)));
        if (reach * residual <= this.errors[j]) continue;
        [this.errors[j], this.isRough[j], this.isAtResolution[j]] = [reach * residual, true, false];
      }
      if (reach > 0) surprises.push(valueAt(distances, outputs, i));
    }
    return { fitted, slopes, surprises };
  }

  /** The power of the width by which output j's mass shrinks as the piece does. It is below 1 only at a pole. */
  shrinking(j: number): number {
    if (this.isResolved(j)) return 1;
    let power: number;
    if (this.chart.from === 0) {
      const [near, next] = layoutOf(this.nodes.length).order.map((k) => this.nodes[k]);
      power = 1 + Math.log(Math.abs(next.outputs[j] / near.outputs[j])) / Math.log(next.distance / near.distance);
    } else {
      let [wider, largest]: [Piece, number] = [this, this.masses[j]];
      while (wider.parent && wider.width < ANCESTOR * this.width) {
        wider = wider.parent;
        largest = Math.max(largest, wider.masses[j]);
      }
      power = Math.log(largest / this.masses[j]) / Math.log(wider.width / this.width);
    }
    // In a wide piece, the flank of a peak looks the same.
    return this.width * NARROW < 1 && power < 1 ? Math.max(0, power) : 1;
  }

  /** Whether output j bends most sharply at the chart's start, as it does at a singular end. */
  bendsAtStart(j: number): boolean {
    const rows = layoutOf(this.nodes.length).order;
    const places = rows.map((k) => axis().nodes[k].place);
    let differences = rows.map((k) => this.nodes[k].outputs[j] * locate(this.chart, this.nodes[k].distance).slope);
    for (let order = 1; order <= BEND_ORDER; order++) {
      const before = differences;
      differences = before.slice(1).map((value, i) => (value - before[i]) / (places[i + order] - places[i]));
    }
    return differences.every((difference) => Math.abs(difference) <= Math.abs(differences[0]));
  }
}
