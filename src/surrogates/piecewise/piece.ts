// One piece of a piecewise interpolant: the values that are known in it, and its polynomial for each output.

import { transient } from '../../core/transient.js';
import { TUNING } from '../../core/tuning.js';
import {
  type Comparison,
  comparePiece,
  type Figures,
  figuresOf,
  fitPiece,
  type PackedChart,
  type Placed,
  type Polynomials,
  packChart,
  placeOnChart,
  type Values,
} from '../../wasm/piecewise.js';
import { type Chart, distanceAt, splitChart, widthOf } from './chart.js';
import { COUNTS, MARGIN, NODES, tableOf } from './nodes.js';
import { joinValues, noValues, valuesWhere } from './values.js';

/** A piece needs this many nodes before it can be called rough. */
export const JUDGED = 8;
/** Terms within this many units of rounding say nothing. */
export const ROUNDINGS = 8;
/** Divided differences of this order show x^α at the end for any α below it. */
const BEND_ORDER = 4;

export class Piece {
  /** For each output. A change makes a new list. */
  figures: Figures[] = [];
  isSplittable = true;
  /** The integrand failed at one of its next nodes. */
  lacksValues = false;
  nodes = noValues();
  readonly width: number;
  #polynomials!: Polynomials;

  /** `checks` are known values in the piece that are no nodes of it. */
  constructor(
    readonly chart: Chart,
    public checks = noValues(),
    readonly parent?: Piece,
  ) {
    this.width = widthOf(chart);
  }

  get #packed(): PackedChart {
    return packChart(this.chart.segment, this.chart);
  }

  isResolved(j: number): boolean {
    const { error, floor, mass } = this.figures[j];
    return Math.max(error, floor) <= TUNING.line.resolved * mass;
  }

  /** Whether more nodes would serve output j better than a split. */
  shouldGrow(j: number): boolean {
    const count = this.nodes.distances.length;
    return !this.lacksValues && count < NODES.length && (count < JUDGED || !this.figures[j].isRough);
  }

  /** Whether a split could help output j. */
  maySplit(j: number): boolean {
    return this.isSplittable && !(this.figures[j].isEndNoise && this.isResolved(j));
  }

  /** The places of the next nodes: at least up to `least` in all. */
  nextNodes(least: number): Float64Array {
    const had = this.nodes.distances.length;
    let next = 0;
    while (COUNTS[next] <= had || COUNTS[next] < least) next++;
    return NODES.subarray(had, COUNTS[next]);
  }

  /** The points of the line at (place − start) / share on the chart. */
  place(places: Float64Array, start = 0, share = 1): Placed {
    const placed = placeOnChart(this.#packed, places, start, share);
    placed.points = this.chart.segment.quantiles?.(placed.points) ?? placed.points;
    return placed;
  }

  addNodes(added: Values): void {
    const { geometric, surprise } = TUNING.line;
    this.nodes = joinValues(this.nodes, added);
    const table = tableOf(this.nodes.distances.length);
    const standards = { roundings: ROUNDINGS, decline: geometric ** (table.count / 2), surprise };
    this.#polynomials = fitPiece(this.#packed, table, this.nodes, this.checks, standards);
    this.figures = figuresOf(this.#polynomials);
  }

  addChecks(added: Values): void {
    this.checks = joinValues(this.checks, added);
    this.addNodes(noValues());
  }

  holds(distance: number): boolean {
    return this.width === 1 || (distance >= distanceAt(this.chart, 0) && distance <= distanceAt(this.chart, 1));
  }

  /** A piece on a part of this one's stretch, with the values that are known there. */
  part(chart: Chart): Piece {
    const part = new Piece(chart, undefined, this.parent);
    const known = joinValues(this.nodes, this.checks);
    part.checks = valuesWhere(known, (row) => part.holds(known.distances[row]));
    return part;
  }

  /** The polynomials at these distances, and as `factors` the chart's slopes there. */
  at(distances: Float64Array): Comparison {
    const factors = transient(distances.length).fill(1);
    const ignored = transient(distances.length * this.figures.length);
    return comparePiece(this.#polynomials, { distances, factors }, ignored, 1, Infinity);
  }

  /**
   * The polynomials at the piece's `share` of a sample, whose results are `raw`. A value that contradicts a guess at an
   * error raises it, and stays as a check.
   */
  compare(placed: Placed, raw: Float64Array, share: number): Comparison {
    const comparison = comparePiece(this.#polynomials, placed, raw, share, TUNING.line.surprise);
    const columns = this.figures.length;
    for (const row of comparison.surprises) {
      this.checks.distances.push(placed.distances[row]);
      for (let j = 0; j < columns; j++) this.checks.outputs.push(raw[row * columns + j] * placed.factors[row]);
    }
    if (comparison.surprises.length > 0) this.figures = figuresOf(this.#polynomials);
    return comparison;
  }

  /**
   * The two parts that suit output j, or none if the piece is too near an end. It is split at its first node, which both
   * parts then have as a check on their ends.
   */
  split(j: number): Piece[] {
    const { chart } = this;
    // An error in so small an extent is that of a check very near the end.
    const grades = chart.from === 0 && (this.figures[j].extent < MARGIN || this.#bendsAtStart(j));
    const charts = splitChart(chart, NODES[0], MARGIN, grades);
    this.isSplittable = charts !== undefined;
    const known = joinValues(this.nodes, this.checks);
    const middle = distanceAt(chart, NODES[0]);
    return (charts ?? []).map((part, side) => {
      const isBeyond = (distance: number) => distance > middle || distance < 0;
      const own = valuesWhere(known, (row) => row === 0 || Number(isBeyond(known.distances[row])) === side);
      if (part.side !== chart.side) own.distances = own.distances.map((own) => (own < 0 ? -own : 1 - own));
      return new Piece(part, own, this);
    });
  }

  /** The power of the width by which output j's mass shrinks as the piece does. It is below 1 only at a pole. */
  shrinking(j: number): number {
    const { narrow, ancestor } = TUNING.line;
    // In a wide piece, the flank of a peak looks the same.
    if (this.width * narrow >= 1 || this.isResolved(j)) return 1;
    let power: number;
    if (this.chart.from === 0) {
      const { distances } = this.nodes;
      const [near, next] = this.#polynomials.table.order;
      const rise = Math.abs(this.#outputAt(next, j) / this.#outputAt(near, j));
      power = 1 + Math.log(rise) / Math.log(distances[next] / distances[near]);
    } else {
      const { mass } = this.figures[j];
      let [wider, largest]: [Piece, number] = [this, mass];
      while (wider.parent && wider.width < ancestor * this.width) {
        wider = wider.parent;
        largest = Math.max(largest, wider.figures[j].mass);
      }
      power = Math.log(largest / mass) / Math.log(wider.width / this.width);
    }
    return power < 1 ? Math.max(0, power) : 1;
  }

  #outputAt(node: number, j: number): number {
    return this.nodes.outputs[node * this.figures.length + j];
  }

  /** Whether output j bends most sharply at the start of a chart that touches its end, as it does at a singular end. */
  #bendsAtStart(j: number): boolean {
    const { order } = this.#polynomials.table;
    const places = order.map((k) => NODES[k]);
    // The chart's slope is in proportion to distance / place.
    let differences = order.map((k) => this.#outputAt(k, j) * (distanceAt(this.chart, NODES[k]) / NODES[k]));
    for (let degree = 1; degree <= BEND_ORDER; degree++) {
      const before = differences;
      differences = before.slice(1).map((value, i) => (value - before[i]) / (places[i + degree] - places[i]));
    }
    return differences.every((difference) => Math.abs(difference) <= Math.abs(differences[0]));
  }
}
