// The point of each region that is nearest the origin of normal space, and what it says of the inputs.

import type { DesignPoint } from '../core/diagnostics.js';
import { underNames } from '../core/input/named.js';
import { asColumn, asRow, fromRows, indexRange, rowOf, toRows, transpose } from '../core/matrix.js';
import type { Work } from '../core/work.js';
import { pivotedCholesky, solveFactored } from '../linalg/cholesky.js';
import { addMultiple, dot, evenWeights, norm, plus, scaled } from '../linalg/vectors.js';
import { multiply } from '../wasm/linalg.js';
import type { NormalSpace } from './normal-space.js';
import { DIFFERENCE, PRECISION } from './puller.js';
import type { Scorer } from './scorer.js';

/** The score's linear model at a point: it passes the threshold where normal · z > distance, at `slope` for each unit. */
interface Tangent {
  normal: Float64Array;
  distance: number;
  slope: number;
}

/** Plain limits on the tangents of one region, and on the sweeps of a projection. */
const MOST_STEPS = 20;
const SWEEPS = 50;
/** In standard deviations: the longest step, and the distance within which two points are of one region. */
const LONGEST_STEP = 2;
const SAME_REGION = 1;
/** A region is taken for the half-space that begins this share of the way to its design point. */
const BRINK = 3 / 4;

/** The point nearest the origin that lies beyond all the tangents, by Hildreth's (1957) method. */
function nearestBeyond(tangents: Tangent[]): Float64Array {
  const point = new Float64Array(tangents[0].normal.length);
  const pushes = new Float64Array(tangents.length);
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    for (const [k, { normal, distance }] of tangents.entries()) {
      const change = Math.max(-pushes[k], distance - dot(normal, point));
      pushes[k] += change;
      addMultiple(point, change, normal);
    }
  }
  return point;
}

/**
 * Hasofer and Lind's steps, which keep the earlier tangents that still lie above the score, so that they also settle in a
 * corner (Kelley, 1960). `side` is −1 to seek the nearest point outside the event. Nothing if they do not settle.
 */
function* settle(scorer: Scorer, start: Float64Array, side: number, limit: number): Work<Float64Array | undefined> {
  const d = start.length;
  function* marginsAt(points: Float64Array[]): Work<Float64Array> {
    return (yield* scorer.explore(fromRows(points))).map((score) => side * (score - scorer.threshold));
  }
  let [point, stride] = [start, Infinity];
  let tangents: Tangent[] = [];
  for (let step = 0; step < MOST_STEPS && stride > DIFFERENCE && scorer.spent + d + 4 <= limit; step++) {
    const shifted = indexRange(0, d).map((j) => point.with(j, point[j] + DIFFERENCE / 10));
    const margins = yield* marginsAt([...shifted, point]);
    const gradient = margins.slice(0, d).map((margin) => (margin - margins[d]) / (DIFFERENCE / 10));
    const slope = norm(gradient);
    if (slope === 0 && step > 0) {
      // Where margins tie in a corner, no one coordinate raises the least of them.
      point = point.map((x, j) => x + DIFFERENCE * Math.sin(j + step));
      continue;
    }
    if (!(slope > 0 && slope < Infinity)) return undefined;
    const normal = scaled(gradient, 1 / slope);
    const distance = dot(normal, point) - margins[d] / slope;
    tangents = tangents.filter((old) => old.slope * (dot(old.normal, point) - old.distance) > margins[d]);
    tangents.push({ normal, distance, slope });
    const move = plus(nearestBeyond(tangents), point, -1);
    stride = norm(move);
    point = plus(point, move, Math.min(1, LONGEST_STEP / stride));
  }
  if (!(stride < 2 * PRECISION)) return undefined;
  // Noise gives a steep slope in any direction, on which the steps settle anywhere.
  const { normal } = tangents[tangents.length - 1];
  const outwards = norm(point) > PRECISION ? scaled(point, 1 / norm(point)) : normal;
  // A narrow band ends before the longer step does.
  const steps = [PRECISION, 3 * DIFFERENCE, -PRECISION];
  const [beyond, justBeyond, short] = yield* marginsAt(steps.map((step) => plus(point, outwards, step)));
  return Math.max(beyond, justBeyond) > 0 && short <= 0 ? point : undefined;
}

/** Regions in normal space: their design points, nearest first, and whether the origin lies in the event. */
export interface Regions {
  nearest: Float64Array[];
  holdsOrigin: boolean;
}

/** Improves on each of `starts` while `calls` last. A start stands where the score's slope is no guide. */
export function* locateRegions(
  scorer: Scorer,
  starts: Float64Array[],
  calls: number,
  isCommon: boolean,
): Work<Regions> {
  const limit = scorer.spent + calls;
  const origin = asRow(new Float64Array(scorer.dimension));
  const holdsOrigin = isCommon && calls >= 1 && (yield* scorer.explore(origin))[0] > scorer.threshold;
  const nearest: Float64Array[] = [];
  const isNew = (point: Float64Array) => nearest.every((other) => norm(plus(point, other, -1)) > SAME_REGION);
  const byDistance = (a: Float64Array, b: Float64Array) => norm(a) - norm(b);
  const unsettled: Float64Array[] = [];
  for (const start of holdsOrigin ? [origin.data] : starts.toSorted(byDistance)) {
    const point = yield* settle(scorer, start, holdsOrigin ? -1 : 1, limit);
    if (point && isNew(point)) nearest.push(point);
    if (!point && !holdsOrigin) unsettled.push(start);
  }
  const { nearestHit } = scorer;
  // Slopes lead past a jump of the score, and so past the points that it brings into the event.
  if (
    nearestHit &&
    !holdsOrigin &&
    nearest.length > 0 &&
    nearest.every((z) => norm(z) > norm(nearestHit) + PRECISION)
  ) {
    unsettled.push(...nearest.splice(0, Infinity, nearestHit));
  }
  const isBehind = (point: Float64Array) => nearest.some((other) => dot(point, other) > BRINK * dot(other, other));
  // The centre of a region that curves round the origin lies short of it.
  const least = nearest.length > 0 ? Math.min(...nearest.map(norm)) : 0;
  for (const start of unsettled) {
    const point = scaled(start, Math.max(1, least / norm(start) || 1));
    if (norm(point) < Infinity && isNew(point) && !isBehind(point)) nearest.push(point);
  }
  return { nearest: nearest.sort(byDistance), holdsOrigin };
}

/**
 * Der Kiureghian's (2005) importance vector, squared: the direction to `z` as a sum of the directions in which the inputs
 * rise. With independent inputs those are the axes, and it holds the squared direction cosines.
 */
function importanceAt(z: Float64Array, space: NormalSpace): Float64Array {
  const images = space.apply(fromRows([...indexRange(0, z.length).map((j) => z.with(j, z[j] + DIFFERENCE)), z]));
  const byInput = transpose(images);
  const rises = indexRange(0, byInput.rows).map((i) => {
    const values = rowOf(byInput, i);
    const rise = values.slice(0, -1).map((value) => value - values[z.length]);
    // An input that is flat here, as a discrete one is, goes by its own coordinate.
    return norm(rise) > 0 && norm(rise) < Infinity ? scaled(rise, 1 / norm(rise)) : rise.map((_, j) => Number(j === i));
  });
  const directions = fromRows(rises);
  const gram = pivotedCholesky(multiply(directions, transpose(directions)));
  const { data } = solveFactored(gram, multiply(directions, asColumn(z)));
  return norm(data) > 0 ? scaled(data, 1 / norm(data)).map((cosine) => cosine ** 2) : evenWeights(data.length);
}

export function describeRegions({ nearest, holdsOrigin }: Regions, space: NormalSpace): DesignPoint[] {
  // Only the entry point's type knows whether there are names.
  const byInput = (entries: number[]) => underNames(space.names, entries) as number[];
  return nearest.map((z) => ({
    point: byInput(toRows(space.apply(asRow(z.slice())))[0]),
    beta: holdsOrigin ? -norm(z) : norm(z),
    importance: byInput(Array.from(importanceAt(z, space))),
  }));
}
