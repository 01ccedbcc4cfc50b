// The integrand at distances from an end that fall geometrically, as far as doubles resolve them. Rungs that contradict
// the pieces become their checks, unless what they show is a formula's rounding, as in (1 − cos x)/x².
import { indexRange } from '../../../core/matrix.js';
import { TUNING } from '../../../core/tuning.js';
import type { Work } from '../../../core/work.js';
import { maxAbs } from '../../../linalg/vectors.js';
import { distanceAt, type End, type Segment, wholeChart } from '../../../surrogates/piecewise/chart.js';
import { MARGIN, NODES } from '../../../surrogates/piecewise/nodes.js';
import { JUDGED, Piece, ROUNDINGS } from '../../../surrogates/piecewise/piece.js';
import type { Batch, Piecewise } from '../../../surrogates/piecewise/piecewise.js';
import { areFinite, sliceValues } from '../../../surrogates/piecewise/values.js';
import type { Values } from '../../../wasm/piecewise.js';
import type { LineNodes } from './nodes.js';

/** In halvings of the distance: the widest step, and the depth beyond which steps grow, so that 90 single ones reach any end. */
const DEPTHS = { step: 16, even: 48, all: 90 };
/** So many of the widest steps reach a probability of 4e-15. With so many, the last rung is as near as doubles go. */
export const TAIL_RUNGS = 3;
export const ALL_RUNGS = 7;
/** Rungs are handed over so many at a time, since rounding may lie behind a true feature. */
const HANDED = 8;
/** Over so many points, noise varies by about seven times its size. */
const TESTS = 12;
/** Rounding grows as a low power towards an end, so it cannot rise by this much from one halving to the next. */
const SUDDEN = 2 ** 12;
/** Rounding is avoided to this multiple of the distance at which it first shows. */
const SPOILT = 8;

export const endsOf = (segments: Segment[]): End[] =>
  segments.flatMap((segment) => ([0, 1] as const).map((side) => ({ segment, side })));

export const batchAt = ({ segment, side }: End, distances: number[]): Batch => ({
  piece: new Piece(wholeChart(segment, side)),
  places: Float64Array.from(distances),
});

/** One value at a time, in order. */
const rungsOf = (values: Values) => values.distances.map((_, row) => sliceValues(values, row, row + 1));

/** How a rung differs from its piece, for each output. */
interface Reading {
  piece: Piece;
  check: Values;
  residuals: number[];
  /** A residual over what may be expected of it. */
  excesses: number[];
}

export class Ladder {
  /** Whether it has handed anything over. */
  hasFound = false;
  /** Those that it started with. */
  readonly all: Values[];

  /** `rungs` run inwards, and have not been handed over. */
  constructor(
    private readonly piecewise: Piecewise,
    private readonly nodes: LineNodes,
    readonly end: End,
    readonly rungs: Values[],
  ) {
    this.all = rungs.slice();
  }

  /** Hands over any rungs that contradict the pieces, and says whether there were any. Tests may cost `room()`. */
  *review(goals: number[], room: () => number): Work<boolean> {
    let readings = this.#read(this.rungs);
    const matters = ({ piece, check, residuals, excesses }: Reading) =>
      piece.figures.some(({ error, floor }, j) => {
        const mass = Math.abs(residuals[j] * check.distances[0]) * this.end.segment.rungRatio;
        // Among so many rungs, noise makes a mere surprise.
        return excesses[j] > TUNING.line.surprise && mass > Math.max(floor, Math.min(goals[j], error));
      });
    if (!readings.some(matters)) return false;
    for (;;) {
      const first = readings.findIndex((reading) => reading?.excesses.some((excess) => excess > 1));
      const inner = this.rungs[first].distances[0];
      const outer = this.rungs[first - 1]?.distances[0] ?? MARGIN;
      if (room() > TESTS && outer > 3 * inner) {
        const [middle] = yield* this.#look([Math.sqrt(inner * outer)]);
        if (middle) {
          this.rungs.splice(first, 0, middle);
          readings = this.#read(this.rungs);
          continue;
        }
      }
      const j = readings[first].excesses.findIndex((excess) => excess > 1);
      // Rounding at the nodes may have bent the polynomial by more than it spoils this rung, so a nearer place is tried too.
      for (const nearer of [1, 1 / 4]) {
        if (room() < TESTS || !(yield* this.#isRounding(this.rungs[first], readings[first], j, nearer))) continue;
        for (const { outputs } of this.rungs) outputs[j] = Number.NaN;
        return (yield* this.review(goals, room)) || (yield* this.#coverRounding(inner, room()));
      }
      this.handOver(first + HANDED);
      return true;
    }
  }

  handOver(count = Infinity): void {
    const handed = this.rungs.splice(0, count);
    this.#read(handed).forEach(({ piece, check }) => {
      piece.addChecks(check);
    });
    this.hasFound = true;
    this.piecewise.startAfresh();
  }

  /** The polynomial of the last piece stands for the integrand where rounding spoils that, if it has resolved every output. */
  *#coverRounding(onset: number, room: number): Work<boolean> {
    const { piecewise, end } = this;
    const piece = piecewise.pieceAt(end);
    if (!piece?.figures.every((_, j) => piece.isResolved(j)) || onset > piece.width || room < 2 * JUDGED) return false;
    const cut = Math.min(SPOILT * onset, piece.width / SPOILT ** 2);
    const cover = new Piece({ ...wholeChart(end.segment, end.side), scale: cut, power: piece.chart.power });
    const distances = Array.from(cover.nextNodes(JUDGED), (place) => distanceAt(cover.chart, place));
    const { fitted, factors } = piece.at(
      Float64Array.from(distances, (own) => (piece.chart.side === end.side ? own : -own)),
    );
    const columns = piece.figures.length;
    cover.addNodes({ distances, outputs: Array.from(fitted, (value, k) => value / factors[Math.floor(k / columns)]) });
    const share = (cut / piece.width) ** (1 / piece.chart.power);
    const tail = cover.figures.map(({ mean }, j) => ({
      mean,
      error: TUNING.line.surprise * share * piece.figures[j].error,
    }));
    return yield* piecewise.close(end, cut, tail);
  }

  *#look(distances: number[]): Work<Values[]> {
    return rungsOf((yield* this.nodes.look([batchAt(this.end, distances)]))[0]).filter(areFinite);
  }

  /** Rungs that lie in a tail, and so in no piece, have no reading. */
  #read(rungs: Values[]): Reading[] {
    const { segment, side } = this.end;
    const readings: Reading[] = [];
    for (const piece of this.piecewise.piecesOf(segment)) {
      const within = (distance: number) => (piece.chart.side === side ? distance : Number(piece.width < 1) - distance);
      const rows = indexRange(0, rungs.length).filter((row) => piece.holds(within(rungs[row].distances[0])));
      if (rows.length === 0) continue;
      const { fitted, factors } = piece.at(Float64Array.from(rows.map((row) => within(rungs[row].distances[0]))));
      rows.forEach((row, i) => {
        const { distances, outputs } = rungs[row];
        const [distance] = distances;
        const slope = factors[i];
        // A formula rounds the point once more, and at a pole that changes the value as much.
        const blur = (ROUNDINGS * segment.resolution[side]) / distance;
        const residuals = outputs.map((value, j) => value - fitted[i * outputs.length + j] / slope);
        const excesses = piece.figures.map(({ error, floor }, j) => {
          const blurred = blur * Math.min(Math.abs(outputs[j]), Math.abs(outputs[j] - residuals[j]));
          const expected = (TUNING.line.surprise * Math.max(error, floor)) / slope + blurred;
          return Math.abs(residuals[j]) / expected;
        });
        readings[row] = { piece, check: { distances: [within(distance)], outputs }, residuals, excesses };
      });
    }
    return readings;
  }

  /**
   * Whether output j's residuals rise and fall beside a rung by more than one peak could, after Moré and Wild (2011). The
   * smaller they are beside the value, the finer is the grain of the rounding, and the shorter the stretch.
   */
  *#isRounding(
    { distances, outputs }: Values,
    { residuals, excesses }: Reading,
    j: number,
    nearer: number,
  ): Work<boolean> {
    if (excesses[j] > SUDDEN) return false;
    const span = Math.sqrt(Math.sqrt(Math.min(1, Math.abs(residuals[j] / outputs[j])))) / 4;
    const places = indexRange(0, TESTS).map((i) => distances[0] * (1 - (span * (i + NODES[i])) / TESTS) * nearer);
    const beside = this.#read(yield* this.#look(places)).flatMap((reading) => reading.residuals[j]);
    const variation = beside.reduce((total, own, i) => total + Math.abs(own - (beside[i - 1] ?? own)), 0);
    return variation > 2 * maxAbs(beside);
  }
}

/** The halvings between the outer rungs of a ladder that has so many. */
export const stepOf = (rungs: number) => Math.min(DEPTHS.step, Math.ceil(DEPTHS.all / rungs));

/** A ladder of at most `most` rungs at each end. It stops where the integrand first fails. */
export function* climb(piecewise: Piecewise, nodes: LineNodes, most: number): Work<Ladder[]> {
  const ends = endsOf(piecewise.segments);
  const step = stepOf(most);
  const even = Math.max(DEPTHS.even, most / 4);
  const batches = ends.map((end) => {
    const distances: number[] = [];
    const nearest = 4 * end.segment.resolution[end.side];
    for (let depth = step; distances.length < most; depth += Math.round(step * Math.max(1, (depth / even) ** 2))) {
      // No round number, where poles tend to lie and formulas happen to be exact.
      const distance = NODES[2] * 2 ** -depth;
      if (distance < 2 * nearest) break;
      distances.push(distance);
    }
    if (most >= ALL_RUNGS && nearest < 1) distances[Math.min(distances.length, most - 1)] = nearest;
    return batchAt(end, distances);
  });
  return (yield* nodes.look(batches)).map((values, e) => {
    const rungs = rungsOf(values);
    const failure = rungs.findIndex((rung) => !areFinite(rung));
    return new Ladder(piecewise, nodes, ends[e], failure < 0 ? rungs : rungs.slice(0, failure));
  });
}
