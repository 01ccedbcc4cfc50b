// All the poles inside the cube that a map of its axes can follow: points, and lines or planes across axes.
import { asRow, columnOf, difference, type Matrix, rowOf } from '../../../../core/matrix.js';
import { TUNING } from '../../../../core/tuning.js';
import type { Work } from '../../../../core/work.js';
import { scaled } from '../../../../linalg/vectors.js';
import type { Context } from '../candidate.js';
import type { Pilot } from '../pilot.js';
import { polynomialsOf } from '../polynomials.js';
import { mostOutlying } from './face-poles.js';
import { type Climb, climbToPole, type Pole, poleAlong } from './inner-poles.js';
import { ALL_AXES_UP_TO, poleSuspectOf } from './pole-suspects.js';

/** Plain limits. */
const [MOST_POLES, MOST_FAILURES] = [4, 2];
/** A climb takes about this many evaluations for each axis before it can tell a pole from a peak. */
const CLIMB_COST = 48;
/** A pole is a ridge if there is another this far off, and one that runs along an axis if it has moved by less than the square. */
const ASIDE = 2 ** -7;

/** The pole itself if it is a point, the lines that cross in it if they run along axes, or undefined for a slanting ridge. */
function* partsOf(pole: Pole, climb: Climb, pilot: Pilot, { integrand }: Context): Work<Pole[] | undefined> {
  const { place, axes } = pole;
  const lines: Pole[] = [];
  for (const j of axes.length > 1 ? axes : []) {
    const others = axes.filter((axis) => axis !== j);
    const start = place.with(j, place[j] + (place[j] < 1 / 2 ? ASIDE : -ASIDE));
    // No number of these steps lands on a diagonal.
    const aside = { ...climb, start, height: undefined, axes: others, step: ASIDE * Math.SQRT1_2, known: [] };
    const ridge = yield* climbToPole({ ...aside, room: CLIMB_COST * others.length }, pilot.domain, integrand);
    if (ridge && others.some((axis) => Math.abs(ridge.place[axis] - place[axis]) > ASIDE ** 2)) return undefined;
    // Where two lines cross, an infinite value on one may have ended the climb to the other.
    const line =
      ridge && (yield* climbToPole({ ...aside, start: ridge.place, room: climb.room / 2 }, pilot.domain, integrand));
    if (ridge) lines.push(line ?? ridge);
  }
  return lines.length > 0 ? lines : [pole];
}

export function* locatePoles(pilot: Pilot, context: Context): Work<Pole[]> {
  const { integrand, budget } = context;
  const { domain, sizes, uniforms } = pilot;
  const [endAtCuts, end] = [TUNING.search.share, TUNING.search.poleShare].map(
    (own) => budget.spent + own * budget.total,
  );
  const poles: Pole[] = [];
  const base = mostOutlying(pilot);
  const along = (cut: number, axis: number) => poleAlong(cut, axis, base, sizes, domain, integrand);
  for (const [axis, cuts] of (domain.cuts ?? []).entries()) {
    for (const cut of cuts) {
      const pole = budget.spent < endAtCuts && (yield* along(cut, axis));
      if (pole) poles.push(pole);
    }
  }
  const failures: Pick<Pole, 'place' | 'axes'>[] = [];
  // A polynomial ripples around a pole, so once there is one, some climbs towards another may fail.
  while (poles.length < MOST_POLES && failures.length <= (poles.length > 0 ? MOST_FAILURES : 0)) {
    const room = (end - budget.spent) / 2;
    const hasRoom = room > CLIMB_COST * Math.min(domain.dimension, ALL_AXES_UP_TO);
    const suspect = hasRoom && (yield* poleSuspectOf(pilot, [...poles, ...failures]));
    if (!suspect) break;
    const { output, row, sign, axes } = suspect;
    const { at } = yield* polynomialsOf(pilot);
    const heightsOf = (points: Matrix, values: Matrix) =>
      scaled(columnOf(difference(values, at(points)), output), sign);
    const start = rowOf(uniforms, row);
    const [height] = heightsOf(asRow(start), asRow(rowOf(pilot.values, row)));
    const step = 2 ** Math.floor(-Math.log2(uniforms.rows) / axes.length - 1);
    const climb = { start, height, axes, step, heightsOf, size: sizes[output], room, known: poles };
    const pole = yield* climbToPole(climb, domain, integrand);
    const parts = pole && (yield* partsOf(pole, climb, pilot, context));
    if (!parts) failures.push({ place: start, axes });
    // From its own place, a line's order can be measured closely.
    for (const part of parts ?? []) {
      const [axis] = part.axes;
      const measured = part.axes.length === 1 && part.blur < Number.EPSILON && (yield* along(part.place[axis], axis));
      poles.push(measured || part);
    }
  }
  return poles;
}
