// A rare switch opens a region of the event that the score's slope does not lead to. So each is turned on in turn, and the
// slope of the other inputs is followed from there.
import { asRow, fromRows, indexRange, type Matrix, rowOf } from '../core/matrix.js';
import type { Work } from '../core/work.js';
import { dot, norm, plus } from '../linalg/vectors.js';
import { Puller } from './puller.js';
import type { Scorer } from './scorer.js';

/** As in the search, a region 2 standard deviations further out is left. A switch that shortens the way by under 2% changes nothing. */
const [FURTHER, MOST_ALIKE] = [2, 0.98];

/** The point, moved along a switch's direction to where that is on. */
const switchedOn = (point: Float64Array, on: Float64Array) => plus(point, on, 1 - dot(point, on) / dot(on, on));

/** The nearest point of the event with each switch on, for as many as `calls` afford, the likeliest first. */
export function* switchAnchors(scorer: Scorer, calls: number): Work<Float64Array[]> {
  const limit = scorer.spent + calls;
  const anchors: Float64Array[] = [];
  for (const on of scorer.switches.toSorted((a, b) => norm(a) - norm(b))) {
    if (scorer.spent >= limit) break;
    if ((yield* scorer.explore(asRow(on)))[0] > scorer.threshold) {
      anchors.push(on);
      continue;
    }
    const held = {
      get spent() {
        return scorer.spent;
      },
      threshold: scorer.threshold,
      explore: (points: Matrix) =>
        scorer.explore(fromRows(indexRange(0, points.rows).map((i) => switchedOn(rowOf(points, i), on)))),
    };
    const found = yield* new Puller(held, limit).follow(new Float64Array(scorer.dimension));
    if (found) anchors.push(switchedOn(found.point, on));
  }
  return anchors;
}

/** The `anchors`, and those of the switches that are about as near and lie in none of their half-spaces. */
export function withSwitches(anchors: Float64Array[], switched: Float64Array[]): Float64Array[] {
  const nearest = Math.min(...[...anchors, ...switched].map(norm));
  const isNew = (point: Float64Array) =>
    anchors.every((anchor) => dot(point, anchor) < MOST_ALIKE * dot(anchor, anchor));
  return [...anchors, ...switched.filter((point) => norm(point) < nearest + FURTHER && isNew(point))];
}
