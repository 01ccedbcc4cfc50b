// Poles inside the cube: along a break, or wherever a compass search (Kolda, Lewis and Torczon, 2003) closes in on one.
import { columnOf, fromRows, indexRange, type Matrix, stackRows } from '../../../../core/matrix.js';
import type { Work } from '../../../../core/work.js';
import { maxOf } from '../../../../linalg/vectors.js';
import type { Domain } from '../../../points/domain.js';
import { insideCube } from '../../../points/point-set.js';
import type { IntegrandAccess } from '../../../sampler.js';
import { keepsGrowing } from './face-poles.js';
import { excusedValuesAt } from './probes.js';

/** The integrand grows as r^−order, where r is the distance from `place` along `axes`. */
export interface Pole {
  place: Float64Array;
  axes: number[];
  order: number;
  /** How far off `place` may be. */
  blur: number;
}

/** The step is halved from level to level. The values are noted whenever it has shrunk by the factor `NOTED`. */
const LEVELS_A_NOTE = 5;
const NOTED = 2 ** LEVELS_A_NOTE;
/** At smaller steps the values may be those of rounding, in a box that lies far from 0. */
const BLURRED = 2 ** -34;
const LAST_STEP = 2 ** -57;
/** A plain limit for each level. */
const MOST_MOVES = 3;
/** Over so many levels the falls around a kink or on a slope shrink by 16, and those around a smooth top by 256. */
const BOUNDED = { levels: 4, shrinking: 10 };
/** The pole does not lie across an axis along which the values fall by less than this share of the most. */
const IDLE = 1 / 256;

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
    const valuesFrom = (first: number) => {
      const points = indexRange(first, 3).map((k) => start.with(axis, cut + side / 2 / NOTED ** k));
      return excusedValuesAt(fromRows(points), domain, integrand);
    };
    const near = yield* valuesFrom(1);
    const output = sizes.findIndex((size, j) => keepsGrowing(columnOf(near, j), size));
    const values = output >= 0 && columnOf(stackRows([near, yield* valuesFrom(4)]), output);
    if (values && keepsGrowing(values, sizes[output]))
      return {
        place: start.with(axis, cut),
        axes: [axis],
        blur: 0,
        order: orderOf([...values.filter(Number.isFinite)]),
      };
  }
  return undefined;
}

export interface Climb {
  start: Float64Array;
  /** There, if it is known. */
  height?: number;
  axes: number[];
  step: number;
  /** What is maximised, given the integrand at points of the cube, and its usual size. */
  heightsOf(uniforms: Matrix, values: Matrix): Float64Array;
  size: number;
  /** Evaluations. */
  room: number;
  known: Pole[];
}

/** Undefined as soon as the values level off, or the search comes to a face or to a known pole. */
export function* climbToPole(climb: Climb, domain: Domain, integrand: IntegrandAccess): Work<Pole | undefined> {
  const end = integrand.spent + climb.room;
  const seen = new Map<string, number>();
  function* heightsAt(points: Float64Array[]): Work<number[]> {
    const fresh = points.filter((point) => !seen.has(String(point)));
    if (fresh.length > 0) {
      const uniforms = insideCube(fromRows(fresh));
      const heights = climb.heightsOf(uniforms, yield* excusedValuesAt(uniforms, domain, integrand));
      // A formula gives NaN or an infinity on its pole.
      for (const [k, height] of heights.entries())
        seen.set(String(fresh[k]), Number.isFinite(height) ? height : Infinity);
    }
    return points.map((point) => seen.get(String(point)) as number);
  }
  let { start: place, axes, step } = climb;
  let top = climb.height ?? (yield* heightsAt([place]))[0];
  seen.set(String(place), top);
  const noted: number[] = [];
  const widestFalls: number[] = [];
  for (let moves = 0; step > LAST_STEP && integrand.spent + 2 * axes.length < end; ) {
    const around = axes.flatMap((j) =>
      [-step, step].map((move) => place.with(j, Math.max(0, Math.min(1, place[j] + move)))),
    );
    const heights = yield* heightsAt(around);
    const highest = maxOf(heights);
    // The integrand has a guard around its pole.
    if (highest === Infinity && step > BLURRED)
      return noted.length > 2 ? { place, axes, blur: step, order: orderOf(noted) } : undefined;
    const falls = axes.map((_, a) => Math.max(top, highest) - Math.min(heights[2 * a], heights[2 * a + 1]));
    const steepest = Math.max(0, falls.indexOf(maxOf(falls)));
    if (highest > top) {
      [place, top] = [around[heights.indexOf(highest)], highest];
      if (++moves <= Math.min(axes.length, MOST_MOVES)) continue;
    }
    const level = widestFalls.push(maxOf(falls)) - 1;
    const shrinking = widestFalls[level - BOUNDED.levels] / widestFalls[level];
    if (step > BLURRED && top < Infinity && shrinking > BOUNDED.shrinking) return undefined;
    if (level % LEVELS_A_NOTE === 0) {
      noted.push(Math.max(heights[2 * steepest], heights[2 * steepest + 1]));
      const isKnown = (pole: Pole) =>
        axes.every((j) => pole.axes.includes(j) && Math.abs(pole.place[j] - place[j]) < 2 * step);
      const isAtFace = axes.some((j) => Math.min(place[j], 1 - place[j]) < step);
      const hasLevelled = noted.length > 2 && !keepsGrowing(Float64Array.from(noted.slice(-3)), climb.size);
      if (hasLevelled && step < BLURRED) noted.pop();
      else if (hasLevelled || (level > 0 && (isAtFace || climb.known.some(isKnown)))) return undefined;
    }
    if (level >= BOUNDED.levels - 1 && step > BLURRED && falls[steepest] < Infinity)
      axes = axes.filter((_, a) => !(falls[a] < IDLE * falls[steepest]));
    [step, moves] = [step / 2, 0];
  }
  return noted.length > 3
    ? { place, axes, blur: top < Infinity ? 2 * step : 0, order: orderOf(noted.slice(0, 7)) }
    : undefined;
}
