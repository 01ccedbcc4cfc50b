// From a point of an event to the nearest point of its region, the design point of reliability theory.

import { asRow, fromRows, indexRange } from '../core/matrix.js';
import type { Work } from '../core/work.js';
import { dot, maxOf, norm, plus, scaled } from '../linalg/vectors.js';
import { between } from '../optimize/surface.js';
import type { Scorer } from './scorer.js';

/** In standard deviations: how closely a boundary is placed, and the step of a difference. */
export const PRECISION = 0.2;
export const DIFFERENCE = 0.01;
/** A plain limit on the gradients of one pull. */
const MOST_STEPS = 4;
/** The shares of a turn that are tried. */
const TURNS = [1, 1 / 2, 1 / 4, 1 / 8];
/** A half-space any further out has a probability that underflows. */
const FURTHEST = 38;

/** Where the score is not linear, the event is sought at these distances along its slope. */
const ALONG_SLOPE = [4, 8, 12];

export interface Pulled {
  point: Float64Array;
  /** It is the design point of a flat boundary. */
  isFlat?: boolean;
  /** The way on from there leads into a known region. */
  isFlank?: boolean;
}

/** Moves points of the event towards the origin, and gives up on all that would take calls past `limit`. */
export class Puller {
  constructor(
    private readonly scorer: Pick<Scorer, 'spent' | 'threshold' | 'explore'>,
    private readonly limit: number,
    /** A pull must not stray into a region that is known. */
    private readonly isKnown: (point: Float64Array) => boolean = () => false,
  ) {}

  affords(calls: number): boolean {
    return this.scorer.spent + calls <= this.limit;
  }

  *#inEvent(point: Float64Array): Work<boolean> {
    if (this.isKnown(point) || !this.affords(1)) return false;
    return (yield* this.scorer.explore(asRow(point)))[0] > this.scorer.threshold;
  }

  /** By bisection, the point of the event on the way from `point` to `goal` that is nearest the goal. */
  *#slide(point: Float64Array, goal: Float64Array = new Float64Array(point.length)): Work<Float64Array> {
    while (norm(plus(point, goal, -1)) > PRECISION) {
      const middle = between(point, goal, 0.5);
      if (yield* this.#inEvent(middle)) point = middle;
      else goal = middle;
    }
    return point;
  }

  /** Many regions depend on a few coordinates, which are then large: try keeping only the largest 1, 2, 4 or 8. */
  *#sparsify(point: Float64Array, within: number): Work<Float64Array | undefined> {
    const largest = indexRange(0, point.length).sort((a, b) => Math.abs(point[b]) - Math.abs(point[a]));
    // With few coordinates a gradient costs no more.
    for (let count = 1; count <= 8 && 8 * count < point.length; count *= 2) {
      const sparse = point.map((x, j) => (largest.indexOf(j) < count ? x : 0));
      if (!(yield* this.#inEvent(sparse))) continue;
      if (count > 1) return yield* this.#oneAtATime(sparse);
      // A bisection takes its calls one at a time, so it is not begun if it could only end too far out.
      const inner = norm(sparse) > within ? scaled(sparse, within / norm(sparse)) : sparse;
      return inner === sparse || (yield* this.#inEvent(inner)) ? yield* this.#slide(inner) : sparse;
    }
    return undefined;
  }

  /** For corners and flat scores, where the gradient is no guide. */
  *#oneAtATime(point: Float64Array): Work<Float64Array> {
    for (let j = 0; j < point.length; j++) {
      if (point[j] === 0) continue;
      const goal = point.with(j, 0);
      point = (yield* this.#inEvent(goal)) ? goal : yield* this.#slide(point, goal);
    }
    return point;
  }

  /** Hasofer and Lind's step: the direction and the distance of the boundary, if the score were linear around `point`. */
  *#tangent(point: Float64Array): Work<{ direction: Float64Array; distance: number } | undefined> {
    const d = point.length;
    if (!this.affords(d + 3)) return undefined;
    const shifted = indexRange(0, d).map((j) => point.with(j, point[j] + DIFFERENCE));
    const scores = yield* this.scorer.explore(fromRows([...shifted, point]));
    const rises = scores.slice(0, d).map((score) => score - scores[d]);
    const direction = scaled(rises, 1 / norm(rises));
    const distance = dot(direction, point) + (DIFFERENCE * (this.scorer.threshold - scores[d])) / norm(rises);
    return direction.every(Number.isFinite) ? { direction, distance } : undefined;
  }

  /** The design point, if the boundary is where a tangent predicts it. */
  *#confirm(direction: Float64Array, distance: number): Work<Float64Array | undefined> {
    if (!(distance > 0 && distance < FURTHEST && this.affords(2))) return undefined;
    const sides = [1, -1].map((side) => scaled(direction, distance + (side * PRECISION) / 2));
    const [inside, outside] = yield* this.scorer.explore(fromRows(sides));
    const { threshold } = this.scorer;
    return inside > threshold && outside <= threshold ? scaled(direction, distance) : undefined;
  }

  /** A nearer point of the boundary. Where that curves away, a full turn to `aim` overshoots, so the best of several is taken. */
  *#turn(point: Float64Array, aim: Float64Array): Work<Float64Array | undefined> {
    const turns = TURNS.map((share) => between(point, aim, share))
      .map((turned) => scaled(turned, norm(point) / norm(turned)))
      .filter((turned) => norm(turned) > 0 && !this.isKnown(turned));
    if (turns.length === 0 || !this.affords(turns.length)) return undefined;
    const scores = yield* this.scorer.explore(fromRows(turns));
    return maxOf(scores) > this.scorer.threshold ? yield* this.#slide(turns[scores.indexOf(maxOf(scores))]) : undefined;
  }

  /**
   * A point within `near` of the origin is good enough where gradients are no guide, or need not be paid for. With
   * `knowsFlanks` the sides of the known regions need no mapping, so the first slope that leads into one ends the pull.
   */
  *pull(start: Float64Array, near: number, knowsFlanks = false): Work<Pulled> {
    const sparse = yield* this.#sparsify(start, knowsFlanks ? near : Infinity);
    if (sparse && norm(sparse) <= near) return { point: sparse };
    let point = sparse ?? start;
    for (let step = 0; step < MOST_STEPS; step++) {
      const tangent = yield* this.#tangent(point);
      if (knowsFlanks && tangent && this.isKnown(scaled(tangent.direction, near - 1))) return { point, isFlank: true };
      const flat = tangent && (yield* this.#confirm(tangent.direction, tangent.distance));
      if (flat) return { point: flat, isFlat: true };
      // Deep inside a region, the score's slope says little of its boundary.
      if (step === 0) point = yield* this.#slide(point);
      if (step === 0 && tangent) continue;
      const aim = tangent && scaled(tangent.direction, norm(point));
      // At a design point the slope leads straight away from the origin.
      if (aim && norm(plus(aim, point, -1)) < 2 * PRECISION) break;
      if (aim && this.isKnown(aim)) return { point, isFlank: true };
      const next = aim && (yield* this.#turn(point, aim));
      if (!next) return { point: norm(point) > near ? yield* this.#oneAtATime(point) : point };
      if (norm(next) > norm(point) - PRECISION) return { point: next };
      point = next;
    }
    return { point };
  }

  /** The design point that the slope at `start` leads to, which need not be in the event. */
  *follow(start: Float64Array): Work<Pulled | undefined> {
    const tangent = yield* this.#tangent(start);
    if (!tangent) return undefined;
    const flat = yield* this.#confirm(tangent.direction, tangent.distance);
    if (flat) return { point: flat, isFlat: true };
    for (const distance of ALONG_SLOPE) {
      const far = scaled(tangent.direction, distance);
      if (yield* this.#inEvent(far)) return yield* this.pull(far, Infinity);
    }
    return undefined;
  }
}
