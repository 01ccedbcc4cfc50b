// A search for regions of the event that the levels missed: there were too many, or the score only rises close to them.
// Points from a much wider law land in all regions alike; each that is new is then pulled in towards the origin.

import { asRow, fromRows, indexRange } from '../core/matrix.js';
import { transient } from '../core/transient.js';
import { addMultiple, dot, norm, scaled } from '../linalg/vectors.js';
import { between } from '../optimize/surface.js';
import type { Random } from '../random/random.js';
import { MOST_REGIONS } from './regions.js';
import type { Scorer } from './scorer.js';

/** Moves points of the event towards the origin, and gives up on all that would take calls past `limit`. */
class Puller {
  constructor(
    private readonly scorer: Scorer,
    private readonly limit: number,
  ) {}

  affords(calls: number): boolean {
    return this.scorer.spent + calls <= this.limit;
  }

  inEvent(point: Float64Array): boolean {
    return this.affords(1) && this.scorer.explore(asRow(point))[0] > this.scorer.threshold;
  }

  /** By bisection, the point of the event on the way from `point` to `goal` that is nearest the goal. */
  #slide(point: Float64Array, goal: Float64Array): Float64Array {
    while (norm(point.map((x, j) => x - goal[j])) > 0.2) {
      const middle = between(point, goal, 0.5);
      if (this.inEvent(middle)) point = middle;
      else goal = middle;
    }
    return point;
  }

  /** Many regions depend on a few coordinates, which are then large: try keeping only the largest 1, 2, 4 or 8. */
  #sparsify(point: Float64Array): Float64Array {
    const sizes = point.map(Math.abs).sort().reverse();
    for (let count = 1; count <= 8 && count < point.length; count *= 2) {
      const sparse = point.map((x) => (Math.abs(x) >= sizes[count - 1] ? x : 0));
      if (this.inEvent(sparse)) return count > 1 ? this.#oneAtATime(sparse) : sparse;
    }
    return point;
  }

  /** Hasofer and Lind's step: the nearest point of a flat boundary lies along the gradient. */
  #alongGradient(point: Float64Array): Float64Array | undefined {
    const d = point.length;
    if (d === 1 || !this.affords(d + 2)) return undefined;
    const shifted = indexRange(0, d).map((j) => point.with(j, point[j] + 0.01));
    const scores = this.scorer.explore(fromRows([...shifted, point]));
    const gradient = scores.slice(0, d).map((score) => score - scores[d]);
    const aim = scaled(gradient, norm(point) / norm(gradient));
    return aim.every(Number.isFinite) && this.inEvent(aim) ? this.#slide(aim, new Float64Array(d)) : undefined;
  }

  /** For corners and flat scores, where the gradient is no guide. */
  #oneAtATime(point: Float64Array): Float64Array {
    for (let j = 0; j < point.length; j++) {
      if (point[j] === 0) continue;
      const goal = point.with(j, 0);
      point = this.inEvent(goal) ? goal : this.#slide(point, goal);
    }
    return point;
  }

  /** Stops early within `near` of the origin, from where cross-entropy can do the rest. */
  pull(start: Float64Array, near: number): Float64Array {
    let point = this.#slide(this.#sparsify(start), new Float64Array(start.length));
    for (let step = 0; step < 4 && norm(point) > near; step++) {
      const next = this.#alongGradient(point);
      if (!next) return this.#oneAtATime(point);
      point = next;
    }
    return point;
  }
}

/** How far along the way to `centre` its half-space may be taken to begin. */
const brinkOf = (centre: Float64Array) => Math.max(1 - 0.7 / norm(centre), 0.75);

const isBeyond = (point: Float64Array, centre: Float64Array) =>
  norm(centre) > 1 && dot(point, centre) > dot(centre, centre) * brinkOf(centre);

type Variates = Record<'normal' | 'uniform', () => number>;

/** A point of the wide law, moved out of the half-spaces that are known, so that no call is spent on those. */
function widePoint(spread: number, reach: number, known: Float64Array[], d: number, next: Variates): Float64Array {
  const point = transient(d);
  // Beyond this reach there is no probability to find, and the user's model may make no sense.
  for (let j = 0; j < d; j++) point[j] = reach * Math.tanh((spread * next.normal()) / reach);
  for (const centre of known) {
    if (!isBeyond(point, centre)) continue;
    // Just short of a known region lie its neighbours, which are the easiest to mistake for it.
    const share = brinkOf(centre) * (1 - next.uniform() ** 2 / 2);
    addMultiple(point, share - dot(point, centre) / dot(centre, centre), centre);
  }
  return point;
}

export interface Findings {
  /** A point close to the origin in each region that may matter. */
  anchors: Float64Array[];
  /** Those of the new regions that were still turning up when the calls ran out. As many again may be left. */
  latest: Float64Array[];
}

/** A flat region is hit by about one wide point in ten, and a corner by one in a hundred. */
const QUIET = { unsure: 30, done: 400 };

/**
 * `known` are the centres that the levels found, and `distance` is −Φ⁻¹ of the event's probability, or a guess above it.
 * At most `budget` calls are spent.
 */
export function searchRegions(
  scorer: Scorer,
  known: Float64Array[],
  distance: number,
  budget: number,
  random: Random,
): Findings {
  const puller = new Puller(scorer, scorer.spent + budget);
  const anchors: Float64Array[] = [];
  const discoveries: { attempt: number; anchor: Float64Array }[] = [];
  const isNew = (point: Float64Array, centres: Float64Array[]) => !centres.some((centre) => isBeyond(point, centre));
  const next = { normal: random.oneAtATime('normals'), uniform: random.oneAtATime() };
  let attempt = 0;
  for (let quiet = 0; quiet < QUIET.done && anchors.length < MOST_REGIONS && puller.affords(8); attempt++, quiet++) {
    // Known regions get an anchor too, in case their fit is poor, but new ones have the first call on the budget.
    const avoided = attempt < QUIET.unsure || attempt % 2 === 0 ? [...known, ...anchors] : anchors;
    const spread = Math.max(1.5, distance);
    const point = widePoint(spread, 1.5 * distance + 2, avoided, scorer.dimension, next);
    if (!(puller.inEvent(point) && isNew(point, anchors))) continue;
    const anchor = puller.pull(point, distance + 1);
    if (norm(anchor) > distance + 2 || !isNew(anchor, anchors)) continue;
    if (isNew(anchor, known)) discoveries.push({ attempt, anchor });
    anchors.push(anchor);
    distance = Math.min(distance, Math.max(1, norm(anchor)));
    quiet = 0;
  }
  const recent = discoveries.filter((discovery) => discovery.attempt >= attempt - QUIET.unsure);
  // One region that turned up late is no sign of more.
  return { anchors, latest: discoveries.length > 1 ? recent.map(({ anchor }) => anchor) : [] };
}
