// Poles inside the cube: along a break, or wherever a compass search (Kolda, Lewis and Torczon, 2003) closes in on one.
import { columnOf, fromRows, indexRange } from '../../../../core/matrix.js';
import type { Work } from '../../../../core/work.js';
import { maxOf } from '../../../../linalg/vectors.js';
import type { Domain } from '../../../points/domain.js';
import type { IntegrandAccess } from '../../../sampler.js';
import { keepsGrowing, valuesAt } from '../poles.js';

/** The integrand grows as r^−order, where r is the distance from `place` along `axes`. */
export interface Pole {
  place: Float64Array;
  axes: number[];
  order: number;
}

/** The values are noted whenever the step has shrunk by this factor. */
const NOTED = 32;
const LAST_STEP = 2 ** -54;
/** The pole does not lie across an axis along which the values fall by less than this share of the most. */
const IDLE = 1 / 64;

/** From the last rise of the values over that before it, each over two notes where there are enough. */
function orderOf(values: number[]): number {
  const span = values.length > 4 ? 2 : 1;
  const [first, middle, last] = [2, 1, 0].map((k) => values[values.length - 1 - k * span]);
  return Math.max(0, Math.log((last - middle) / (middle - first)) / Math.log(NOTED ** span) || 0);
}

/** Both sides of a cut are approached from `start`, at ever smaller gaps for as long as an output keeps growing. */
export function* poleAlong(
  cut: number,
  axis: number,
  start: Float64Array,
  sizes: number[],
  domain: Domain,
  integrand: IntegrandAccess,
): Work<Pole | undefined> {
  for (const side of [-cut, 1 - cut]) {
    const valuesTo = (count: number) => {
      const points = indexRange(1, count).map((k) => start.with(axis, cut + side / 2 / NOTED ** k));
      return valuesAt(fromRows(points), domain, integrand);
    };
    const near = yield* valuesTo(3);
    const output = sizes.findIndex((size, j) => keepsGrowing(columnOf(near, j), size));
    const values = output >= 0 && columnOf(yield* valuesTo(6), output);
    if (values && keepsGrowing(values, sizes[output]))
      return { place: start.with(axis, cut), axes: [axis], order: orderOf([...values.filter(Number.isFinite)]) };
  }
  return undefined;
}

export interface Climb {
  start: Float64Array;
  step: number;
  /** The output, the sign that makes its pole a maximum, and its usual size. */
  output: number;
  sign: number;
  size: number;
  /** Evaluations. */
  room: number;
  known: Pole[];
}

/** Undefined as soon as the values level off, or the search comes to a face or to a known pole. */
export function* climbToPole(climb: Climb, domain: Domain, integrand: IntegrandAccess): Work<Pole | undefined> {
  const { output, sign, size, known } = climb;
  const end = integrand.spent + climb.room;
  function* heightsAt(points: Float64Array[]): Work<Float64Array> {
    const values = columnOf(yield* valuesAt(fromRows(points), domain, integrand), output);
    // A formula gives NaN or an infinity on its pole.
    return values.map((value) => (Number.isFinite(value) ? sign * value : Infinity));
  }
  let { start: place, step } = climb;
  let axes = indexRange(0, place.length);
  let [top] = yield* heightsAt([place]);
  const noted: number[] = [];
  for (let moves = 0, nextNote = step; step > LAST_STEP; ) {
    if (integrand.spent + 2 * axes.length >= end) break;
    const around = axes.flatMap((j) => [-step, step].map((move) => place.with(j, place[j] + move)));
    const isInside = (point: Float64Array) => point.every((u) => u > 0 && u < 1);
    const heights = yield* heightsAt(around.map((point) => (isInside(point) ? point : place)));
    const highest = maxOf(heights);
    if (highest > top) {
      [place, top] = [around[heights.indexOf(highest)], highest];
      // A top that keeps receding is that of a slope.
      if (++moves > 4 * axes.length) return undefined;
      continue;
    }
    if (step <= nextNote) {
      const falls = axes.map((_, a) => Math.min(top, highest) - Math.min(heights[2 * a], heights[2 * a + 1]));
      const steepest = falls.indexOf(maxOf(falls));
      noted.push(Math.max(heights[2 * steepest], heights[2 * steepest + 1]));
      if (noted.length > 1) axes = axes.filter((_, a) => !(falls[a] < IDLE * falls[steepest]));
      const isKnown = (pole: Pole) =>
        axes.every((j) => pole.axes.includes(j) && Math.abs(pole.place[j] - place[j]) < 2 * step);
      const isAtFace = axes.some((j) => Math.min(place[j], 1 - place[j]) < step);
      const hasLevelled = noted.length > 2 && !keepsGrowing(Float64Array.from(noted.slice(-3)), size);
      // Near the spacing of doubles the values are those of rounding.
      if (hasLevelled && step < 2 ** -36) noted.pop();
      else if (hasLevelled || (noted.length > 1 && (isAtFace || known.some(isKnown)))) return undefined;
      nextNote /= NOTED;
    }
    [step, moves] = [step / 2, 0];
  }
  return noted.length > 3 ? { place, axes, order: orderOf(noted.slice(0, 7)) } : undefined;
}
