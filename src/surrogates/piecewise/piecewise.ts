// An adaptive piecewise polynomial on a line, after Gonnet (2010). The pieces with the largest errors get more nodes while
// they converge geometrically, and are otherwise split. Every earlier value stays as a check, so nothing seen is lost.
import { indexRange, type Matrix, scatterRows, selectEntries, zeros } from '../../core/matrix.js';
import { pause, type Work } from '../../core/work.js';
import { sum } from '../../linalg/vectors.js';
import { distanceAt, locate, type Segment, splitChart, wholeChart } from './chart.js';
import { hasValue, JUDGED, MARGIN, Piece, splitPlace, type Value } from './piece.js';

/** Places in one piece. */
export interface Batch {
  piece: Piece;
  distances: ArrayLike<number>;
}

export interface LineFunction {
  /** The values for each batch, or undefined if the integrand has none where they matter. Those far out may be NaN. */
  valuesAt(batches: Batch[]): Work<Value[][] | undefined>;
}

export interface Limits {
  /** The most evaluations in all. */
  most: number;
  /** The evaluations after which an error that does not fall ends the refinement, if it is this many times its goal. */
  patience(excess: number): number;
  /** The error that output j may keep, given its value. */
  goal(value: number, j: number): number;
}

/** Why refinement ended. It has 'stalled' if its error is everywhere and does not fall, as that of noise. */
export type Ending = 'converged' | 'exhausted' | 'stalled' | 'failed';

/** A step refines every piece whose error is within this factor of the largest. */
const SPREAD = 8;
/** A rough piece's error is a poor guess, and may be the foot of a peak, so it counts for this much more. */
const ROUGH_MARGIN = 16;
/** An error is local if it lies in less than this width, as in one part after a first split. It gets more patience. */
const LOCAL = { width: 2 / 3, patience: 4 };
/** A piece's error is negligible if it is this many times below the mean for its width. That of noise seldom is. Chosen by trial. */
const NEGLIGIBLE = 6;

export class Piecewise {
  pieces: Piece[];
  spent = 0;
  /** After each step, the least relative error so far and the error's width. */
  readonly #history: { spent: number; error: number; width: number }[] = [];

  constructor(
    private readonly segments: Segment[],
    private readonly f: LineFunction,
  ) {
    this.pieces = segments.map((segment) => new Piece(wholeChart(segment), []));
  }

  /** What `start` spends. */
  get startingCost(): number {
    return sum(this.segments.map(({ endChecks }) => JUDGED + 2 * endChecks.length));
  }

  get means(): number[] {
    return this.#totals((piece, j) => piece.means[j]);
  }

  /** For each output, about the integral of its absolute value. */
  get sizes(): number[] {
    return this.#totals((piece, j) => Math.max(Math.abs(piece.means[j]), piece.masses[j]));
  }

  /** The largest error of an output, relative to its size. */
  get relativeError(): number {
    const { sizes } = this;
    return Math.max(...this.#totals((piece, j) => piece.errors[j]).map((error, j) => error && error / sizes[j]));
  }

  /** The share of the line on which the error is not negligible beside its mean. */
  get errorWidth(): number {
    const { sizes, pieces, segments } = this;
    const errors = pieces.map((piece) =>
      piece.errors.reduce((most, error, j) => Math.max(most, error && error / sizes[j]), 0),
    );
    const least = sum(errors) / segments.length / NEGLIGIBLE;
    return sum(pieces.map(({ width }, p) => (errors[p] >= least * width ? width : 0))) / segments.length;
  }

  /** Whether the error lies in a part of the line, as that of a jump or a peak does and that of noise seldom does. */
  get isErrorLocal(): boolean {
    return this.errorWidth < LOCAL.width;
  }

  /** The interpolant of a single segment, at places in its unit interval. */
  at(places: Float64Array): Matrix {
    const values = zeros(places.length, this.pieces[0].means.length);
    for (const piece of this.pieces) {
      const { segment, side } = piece.chart;
      // A place may have rounded to the end, where a graded chart has no slope.
      const distances = places.map((place) => Math.max(segment.resolution[side], side === 0 ? place : 1 - place));
      const [low, high] = [0, 1].map((t) => distanceAt(piece.chart, t));
      const rows = indexRange(0, places.length).filter((i) => distances[i] >= low && distances[i] <= high);
      if (rows.length === 0) continue;
      const { fitted, slopes } = piece.at(selectEntries(distances, rows));
      scatterRows(values, rows, {
        ...fitted,
        data: fitted.data.map((value, k) => value / slopes[Math.floor(k / fitted.columns)]),
      });
    }
    return values;
  }

  *start(): Work<boolean> {
    const values = yield* this.#evaluate(
      this.pieces.map((piece) => ({
        piece,
        distances: [...piece.nextNodes(JUDGED), ...piece.chart.segment.endChecks.flatMap((gap) => [gap, 1 - gap])],
      })),
    );
    values?.forEach((own, i) => {
      this.pieces[i].checks.push(...own.slice(JUDGED).filter(hasValue));
      this.pieces[i].addNodes(own.slice(0, JUDGED));
    });
    return values !== undefined;
  }

  /** For each output, the error that it may keep: never more than its size, since what is unresolved may be the foot of a peak. */
  goals({ goal }: Pick<Limits, 'goal'>): number[] {
    const { sizes } = this;
    return this.means.map((mean, j) =>
      Math.max(Math.min(goal(mean, j), sizes[j]), Number.EPSILON * sizes[j], Number.MIN_VALUE),
    );
  }

  *refine(limits: Limits): Work<Ending> {
    for (;;) {
      const goals = this.goals(limits);
      const open = this.pieces.map((piece) => excessOf(piece, goals)).filter(({ excess }) => excess > 0);
      if (sum(open.map(({ excess }) => excess * excess)) <= 1) {
        this.#history.length = 0;
        return 'converged';
      }
      open.sort((a, b) => b.excess - a.excess);
      const total = sum(open.map(({ excess }) => excess));
      const usual = limits.patience(total / ROUGH_MARGIN);
      const { errorWidth } = this;
      const patience = errorWidth < LOCAL.width ? LOCAL.patience * Math.max(usual, 2 * JUDGED) : usual;
      if (this.#hasStalled(errorWidth) && this.spent >= patience) return 'stalled';
      // The first step past the patience is no larger than it must be.
      const allowed = this.spent < patience ? Math.max(JUDGED, patience - this.spent) : this.spent;
      let cost = 0;
      const steps: { piece: Piece; parts: Piece[] }[] = [];
      const batches: Batch[] = [];
      for (const { piece, excess, output } of open) {
        if (SPREAD * excess < open[0].excess) break;
        const parts = partsOf(piece, output);
        // Parts of a piece that was nearly done start near its degree, or the split would undo its accuracy.
        const least = piece.isResolved(output) ? piece.nodes.length / 2 : 0;
        const own = parts.map((part) => ({ piece: part, distances: part.nextNodes(least) }));
        cost += sum(own.map(({ distances }) => distances.length));
        if (this.spent + cost > limits.most || (cost > allowed && steps.length > 0)) break;
        steps.push({ piece, parts });
        batches.push(...own);
      }
      if (steps.length === 0) return 'exhausted';
      const values = yield* this.#evaluate(batches);
      if (!values) return 'failed';
      for (const { piece, parts } of steps) this.#takeStep(piece, parts, values.splice(0, parts.length));
      yield* pause();
    }
  }

  /** A piece whose new nodes lack a value stays as it is, with its guess at its error. */
  #takeStep(piece: Piece, parts: Piece[], values: Value[][]): void {
    if (!values.every((own) => own.every(hasValue))) {
      [piece.isSplittable, piece.lacksValues] = [false, true];
      return;
    }
    for (const [i, part] of parts.entries()) part.addNodes(values[i]);
    if (parts.length > 1) this.pieces.splice(this.pieces.indexOf(piece), 1, ...parts);
  }

  /** Whether the error has failed to halve, in size or in width, while the evaluations doubled. */
  #hasStalled(width: number): boolean {
    const error = Math.min(this.relativeError, this.#history.at(-1)?.error ?? Infinity);
    const now = { spent: this.spent, error, width };
    const then = this.#history.findLast(({ spent }) => 2 * spent <= now.spent) ?? this.#history[0];
    this.#history.push(now);
    return then !== undefined && 2 * now.error > then.error && 2 * now.width > then.width;
  }

  #totals(partOf: (piece: Piece, j: number) => number): number[] {
    const totals = this.pieces[0].means.map(() => 0);
    for (const piece of this.pieces) for (let j = 0; j < totals.length; j++) totals[j] += partOf(piece, j);
    return totals;
  }

  *#evaluate(batches: Batch[]): Work<Value[][] | undefined> {
    const count = sum(batches.map(({ distances }) => distances.length));
    this.spent += count;
    return count > 0 ? yield* this.f.valuesAt(batches) : [];
  }
}

/** The output whose error is furthest above its goal, and by what factor: 0 if refining cannot help. */
function excessOf(piece: Piece, goals: number[]): { piece: Piece; excess: number; output: number } {
  const { errors, floors, isRough, isSplittable, isAtResolution } = piece;
  const worst = { piece, excess: 0, output: 0 };
  for (let j = 0; j < errors.length; j++) {
    const canImprove = errors[j] > floors[j] && ((isSplittable && !isAtResolution[j]) || piece.shouldGrow(j));
    const excess = ((isRough[j] ? ROUGH_MARGIN : 1) * errors[j]) / goals[j];
    if (canImprove && excess > worst.excess) [worst.excess, worst.output] = [excess, j];
  }
  return worst;
}

/** The pieces that get the next nodes: the piece itself, or its two parts, or none if it is too near an end to split. */
function partsOf(piece: Piece, output: number): Piece[] {
  if (piece.shouldGrow(output)) return [piece];
  const charts = splitChart(piece.chart, splitPlace(), MARGIN, piece.chart.from === 0 && piece.bendsAtStart(output));
  piece.isSplittable = charts !== undefined;
  const [middle, ...known] = [...piece.nodes, ...piece.checks];
  const sideOf = ({ distance }: Value) => Number(locate(piece.chart, distance).t > splitPlace());
  return (charts ?? []).map((chart, side) => {
    const own = [middle, ...known.filter((value) => sideOf(value) === side)];
    const isTurned = chart.side !== piece.chart.side;
    return new Piece(chart, isTurned ? own.map((value) => ({ ...value, distance: 1 - value.distance })) : own, piece);
  });
}
