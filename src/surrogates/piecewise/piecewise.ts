// An adaptive piecewise polynomial on a line, after Gonnet (2010). The pieces with the largest errors get more nodes while
// they converge geometrically, and are otherwise split. Every earlier value stays as a check, so nothing seen is lost.
import { firstWhere, indexRange, type Matrix, scatterRows, selectEntries, zeros } from '../../core/matrix.js';
import { TUNING } from '../../core/tuning.js';
import type { Work } from '../../core/work.js';
import { massAtPole } from '../../uncertainty/allowances/pieces.js';
import type { Values } from '../../wasm/piecewise.js';
import { clipChart, type End, type Segment, wholeChart } from './chart.js';
import { JUDGED, Piece } from './piece.js';
import { type Survey, surveyOf, type Tail } from './survey.js';
import { areFinite } from './values.js';

/** Places on the chart of one piece. */
export interface Batch {
  piece: Piece;
  places: Float64Array;
}

export interface LineFunction {
  /** The values for each batch, or undefined if the integrand has none where they matter. Those far out may be NaN. */
  valuesAt(batches: Batch[]): Work<Values[] | undefined>;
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

/** A piece that refining can help: the output whose error is furthest above its goal, and by what factor. */
interface Open {
  piece: Piece;
  output: number;
  excess: number;
}

/** The next nodes. Each piece gets them itself, or in its two parts, or not at all if it is too near an end to split. */
interface Step {
  changes: { piece: Piece; parts: Piece[] }[];
  /** One for each part. */
  batches: Batch[];
}

export class Piecewise {
  /** In the order of their segments. */
  pieces: Piece[];
  readonly tails: Tail[] = [];
  spent = 0;
  /** The pieces as a whole, after the last step. */
  survey!: Survey;
  /** After each step, the least relative error so far and the error's width. */
  #history: { spent: number; error: number; width: number }[] = [];

  constructor(
    readonly segments: Segment[],
    private readonly f: LineFunction,
  ) {
    this.pieces = segments.map((segment) => new Piece(wholeChart(segment)));
  }

  get means(): number[] {
    return this.survey.means;
  }

  /** Takes in what the pieces have learnt. */
  review(): void {
    this.survey = surveyOf(this.pieces, this.tails, this.segments.length);
  }

  /** The interpolant of a single segment, at places in its unit interval. */
  at(places: Float64Array): Matrix {
    const values = zeros(places.length, this.means.length);
    const { columns } = values;
    for (const piece of this.pieces) {
      const { segment, side } = piece.chart;
      // A place may have rounded to the end, where a graded chart has no slope.
      const distances = places.map((place) => Math.max(segment.resolution[side], side === 0 ? place : 1 - place));
      const rows = indexRange(0, places.length).filter((i) => piece.holds(distances[i]));
      if (rows.length === 0) continue;
      const { fitted, factors } = piece.at(selectEntries(distances, rows));
      const data = fitted.map((value, k) => value / factors[Math.floor(k / columns)]);
      scatterRows(values, rows, { data, rows: rows.length, columns });
    }
    return values;
  }

  /** Gives the pieces that have no nodes `count` of them, and makes them the interpolant. False if values are lacking. */
  *start(count = JUDGED, pieces = this.pieces): Work<boolean> {
    const batches = pieces.flatMap((piece) =>
      piece.figures.length > 0 ? [] : { piece, places: piece.nextNodes(count) },
    );
    this.spent += count * batches.length;
    const values = batches.length > 0 ? yield* this.f.valuesAt(batches) : [];
    if (!values?.every(areFinite)) return false;
    for (const [b, { piece }] of batches.entries()) piece.addNodes(values[b]);
    this.pieces = pieces;
    this.review();
    return true;
  }

  /** Puts a tail in the place of all that lies within `cut` of an end. */
  *close(end: End, cut: number, tail: Tail): Work<boolean> {
    const pieces = this.pieces.flatMap((whole) => {
      if (whole.chart.segment !== end.segment) return whole;
      return (whole.width === 1 ? whole.split(0) : [whole]).flatMap((piece) => {
        const chart = clipChart(piece.chart, end, cut);
        return chart === piece.chart ? piece : chart ? piece.part(chart) : [];
      });
    });
    if (!(yield* this.start(JUDGED, pieces))) return false;
    this.tails.push(tail);
    this.startAfresh();
    return true;
  }

  /** Reviews the pieces after a change that makes their errors so far no guide to their progress. */
  startAfresh(): void {
    this.#history = [];
    this.review();
  }

  piecesOf(segment: Segment): Piece[] {
    const { pieces } = this;
    const firstFrom = (start: number) => firstWhere(pieces.length, (p) => pieces[p].chart.segment.ends[0] >= start);
    return pieces.slice(...segment.ends.map(firstFrom));
  }

  /** The piece that touches an end, unless a tail does. */
  pieceAt({ segment, side }: End): Piece | undefined {
    return this.piecesOf(segment).find(({ chart, width }) => chart.from === 0 && (chart.side === side || width === 1));
  }

  /** For each output, the error that it may keep: never more than its size, since what is unresolved may be the foot of a peak. */
  goals({ goal }: Pick<Limits, 'goal'>): number[] {
    const { means, sizes } = this.survey;
    return means.map((mean, j) =>
      Math.max(Math.min(goal(mean, j), sizes[j]), Number.EPSILON * sizes[j], Number.MIN_VALUE),
    );
  }

  *refine(limits: Limits): Work<Ending> {
    for (;;) {
      const step = this.#nextStep(limits);
      if (typeof step === 'string') return step;
      const values = step.batches.length > 0 ? yield* this.f.valuesAt(step.batches) : [];
      if (!values) return 'failed';
      this.#take(step, values);
    }
  }

  #nextStep(limits: Limits): Step | Ending {
    const { roughMargin, localPatience } = TUNING.line;
    const { open, total, squares } = openPieces(this.pieces, this.goals(limits));
    if (squares <= 1) {
      this.#history = [];
      return 'converged';
    }
    const usual = limits.patience(total / roughMargin);
    const patience = this.survey.isErrorLocal ? localPatience * Math.max(usual, 2 * JUDGED) : usual;
    open.sort((a, b) => b.excess - a.excess);
    const isStalled = this.#hasStalled() && this.spent >= patience;
    // A split raises the error until its parts have grown, so the worst piece is let finish.
    if (isStalled && !open[0].piece.shouldGrow(open[0].output)) return 'stalled';
    // The first step past the patience is no larger than it must be.
    const allowed = this.spent < patience ? Math.max(JUDGED, patience - this.spent) : this.spent;
    const step = this.#stepFor(open, isStalled ? 0 : allowed, limits.most);
    return step.changes.length > 0 ? step : 'exhausted';
  }

  /** Refines the worst pieces, on `allowed` evaluations unless the first alone needs more. */
  #stepFor(open: Open[], allowed: number, most: number): Step {
    const step: Step = { changes: [], batches: [] };
    const before = this.spent;
    for (const { piece, excess, output } of open) {
      if (TUNING.line.spread * excess < open[0].excess) break;
      const parts = piece.shouldGrow(output) ? [piece] : piece.split(output);
      // Parts of a piece that was nearly done start near its degree, or the split would undo its accuracy.
      const least = piece.isResolved(output) ? piece.nodes.distances.length / 2 : 0;
      const batches = parts.map((part) => ({ piece: part, places: part.nextNodes(least) }));
      const spent = batches.reduce((total, { places }) => total + places.length, this.spent);
      if (spent > most || (spent - before > allowed && step.changes.length > 0)) break;
      this.spent = spent;
      step.changes.push({ piece, parts });
      step.batches.push(...batches);
    }
    return step;
  }

  /** A piece whose new nodes lack a value stays as it is, with its guess at its error. */
  #take({ changes }: Step, values: Values[]): void {
    for (const { piece, parts } of changes) {
      const own = values.splice(0, parts.length);
      if (!own.every(areFinite)) {
        piece.isSplittable = false;
        piece.lacksValues = true;
        continue;
      }
      for (let i = 0; i < parts.length; i++) parts[i].addNodes(own[i]);
      if (parts.length > 1) this.pieces.splice(this.pieces.indexOf(piece), 1, ...parts);
    }
    this.review();
  }

  /** Whether the error has failed to halve, in size or in width, while the evaluations doubled. */
  #hasStalled(): boolean {
    const { relativeError, errorWidth } = this.survey;
    const error = Math.min(relativeError, this.#history.at(-1)?.error ?? Infinity);
    const now = { spent: this.spent, error, width: errorWidth };
    const then = this.#history.findLast(({ spent }) => 2 * spent <= now.spent);
    this.#history.push(now);
    return then !== undefined && 2 * now.error > then.error && 2 * now.width > then.width;
  }
}

/** With the sum of their excesses, and of their squares. */
function openPieces(pieces: Piece[], goals: number[]): { open: Open[]; total: number; squares: number } {
  const all = { open: [] as Open[], total: 0, squares: 0 };
  for (const piece of pieces) {
    const worst = { piece, output: 0, excess: 0 };
    for (let j = 0; j < goals.length; j++) {
      const { error, floor, mass, isRough } = piece.figures[j];
      // The bar will allow for what a pole at an end hides, so the refinement must too.
      const hidden = piece.chart.from === 0 ? massAtPole({ mass, shrinking: piece.shrinking(j) }) : 0;
      const excess = Math.max((isRough ? TUNING.line.roughMargin : 1) * error, hidden) / goals[j];
      if (!(excess > worst.excess && error > floor && (piece.shouldGrow(j) || piece.maySplit(j)))) continue;
      worst.excess = excess;
      worst.output = j;
    }
    if (worst.excess > 0) all.open.push(worst);
    all.total += worst.excess;
    all.squares += worst.excess * worst.excess;
  }
  return all;
}
