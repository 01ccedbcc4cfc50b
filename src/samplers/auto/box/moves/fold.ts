// Finds the poles inside the cube, and crowds the points towards them as a warp does towards a face.
import { columnOf, difference, indexRange, type Matrix, rowOf, selectRows } from '../../../../core/matrix.js';
import { TUNING } from '../../../../core/tuning.js';
import type { Work } from '../../../../core/work.js';
import { scaled } from '../../../../linalg/vectors.js';
import { boundsOf } from '../../../../spatial/sites.js';
import { largest } from '../../../../uncertainty/pareto.js';
import type { Domain } from '../../../points/domain.js';
import type { Move } from '../candidate.js';
import { type Folds, foldBy } from '../fold.js';
import { stretchOf } from '../narrow-segments.js';
import { correctionsOf, deviationsOf, medianOf, type Pilot, pilotOn } from '../pilot.js';
import { polynomialsOf } from '../polynomials.js';
import { pyramidsAround } from '../pyramids.js';
import { mostOutlying } from '../search/face-poles.js';
import { climbToPole, type Pole, poleAlong } from '../search/inner-poles.js';
import { isInInnerRing } from '../suspects.js';
import { type Transform, through } from '../transform.js';
import { OUT_OF_REACH } from '../warp.js';

/** Plain limits. More poles than this lie along a curve, which no map of single axes follows. */
const MOST = { poles: 4, power: 8 };
/** A climb takes about this many evaluations for each axis before it can tell a pole from a peak. */
const CLIMB_COST = 48;
/** A pole of order over its number of axes less this hides 0.1% of its mass within the spacing of doubles. */
const REACHABLE = 0.2;

/**
 * With the power p on k axes, r^−α becomes r^(p(k − α) − k), which should vanish at least as r does. The power 2 makes the
 * commonest pole analytic.
 */
function powerFor({ axes: { length }, order }: Pole): number {
  const isRoot = length === 1 && Math.abs(order - 1 / 2) < 0.01;
  return isRoot ? 2 : Math.min(MOST.power, 2 * Math.ceil((length + 1) / Math.max(0, length - order) / 2));
}

/** A pole that was found this near to a cut lies on it. */
const SAME_PLACE = 2 ** -22;

function foldsOf(poles: Pole[], { cuts, dimension }: Domain): Folds {
  return indexRange(0, dimension).map((j) => {
    const powers = new Map(cuts?.[j].map((cut) => [cut, 1]));
    for (const pole of poles.filter(({ axes }) => axes.includes(j))) {
      const cut = [...powers.keys()].find((known) => Math.abs(known - pole.place[j]) < SAME_PLACE) ?? pole.place[j];
      powers.set(cut, Math.max(powerFor(pole), powers.get(cut) ?? 1));
    }
    const sorted = [...powers.keys()].sort((a, b) => a - b);
    return { cuts: sorted, powers: sorted.map((cut) => powers.get(cut) as number) };
  });
}

/** The maps that lead from the domain's cube to one in which the poles are tame. */
function mapsAround(poles: Pole[], domain: Domain): Transform[] {
  const [{ place, axes }] = poles;
  if (poles.length === 1 && axes.length > 1) return [pyramidsAround(place, axes, domain)];
  const folds = foldsOf(poles, domain);
  const stretch = stretchOf(folds.map(({ cuts }) => cuts));
  return [foldBy(folds, domain), ...(stretch ? [stretch] : [])];
}

/** At an integrable pole the second largest value is at most about 16 times the 32nd. More than twice that is a peak. */
const STEEPEST = 32;
/** In more dimensions a climb along every axis would cost too much. */
const ALL_AXES_UP_TO = 3;

/** The one or two axes on which the points with the largest residuals share a box that holds few others. */
function tightAxes({ uniforms }: Pilot, rows: number[]): number[] {
  const spans = boundsOf(selectRows(uniforms, rows)).map(([low, high]) => high - low);
  const [first, second] = indexRange(0, spans.length).sort((a, b) => spans[a] - spans[b]);
  const isTight = (share: number) => share * uniforms.rows < 4 * rows.length;
  return isTight(spans[first]) ? [first] : isTight(spans[first] * spans[second]) ? [first, second] : [];
}

/** The point with the largest residual, if it lies inside and the residuals rise towards it as they do at a pole. */
function* suspectOf(pilot: Pilot): Work<{ output: number; row: number; sign: number; axes: number[] } | undefined> {
  const { resolved, innerPole } = TUNING.suspects;
  const { dimension } = pilot.domain;
  for (const [output, { values, unexplained }] of (yield* correctionsOf(pilot)).entries()) {
    if (unexplained < resolved.face) continue;
    const sizes = deviationsOf(values);
    const top = largest(sizes, 32);
    const row = sizes.indexOf(top[31]);
    const raw = largest(deviationsOf(pilot.columns[output], pilot.medians[output]), 32);
    if (!(top[30] > innerPole * top[0] && raw[30] < STEEPEST * raw[0]) || isInInnerRing(pilot, row)) continue;
    const highest = Array.from(top.subarray(24), (size) => sizes.indexOf(size));
    const axes = dimension > ALL_AXES_UP_TO ? tightAxes(pilot, highest) : indexRange(0, dimension);
    if (axes.length > 0) return { output, row, sign: Math.sign(values[row] - medianOf(values)), axes };
  }
  return undefined;
}

export const fold: Move = function* (best, context) {
  const { integrand, budget } = context;
  const { domain, sizes, design } = best.pilot;
  const d = domain.dimension;
  if (d < 2 || !domain.law.standardForm) return undefined;
  const end = budget.spent + TUNING.search.poleShare * budget.total;
  const poles: Pole[] = [];
  const start = mostOutlying(best.pilot);
  for (const [j, own] of (domain.cuts ?? []).entries()) {
    for (const cut of own) {
      const pole = budget.spent < end && (yield* poleAlong(cut, j, start, sizes, domain, integrand));
      if (pole) poles.push(pole);
    }
  }
  let { pilot } = best;
  let maps: Transform[] = [];
  for (let taken = 0; ; ) {
    if (poles.length > taken) {
      [maps, taken] = [mapsAround(poles, domain), poles.length];
      pilot = yield* pilotOn(maps.reduce(through, domain), budget.stage, context);
    }
    const room = (end - budget.spent) / 2;
    const suspect = room > CLIMB_COST * Math.min(d, ALL_AXES_UP_TO) && (yield* suspectOf(pilot));
    if (!suspect) break;
    const uniforms = maps.reduceRight((points, { apply }) => apply(points).uniforms, pilot.uniforms);
    const { output, row, sign, axes } = suspect;
    const step = 2 ** Math.floor(-Math.log2(design.n) / axes.length - 1);
    const { at } = yield* polynomialsOf(best.pilot);
    const heightsOf = (points: Matrix, values: Matrix) =>
      scaled(columnOf(difference(values, at(points)), output), sign);
    const climb = { start: rowOf(uniforms, row), axes, step, heightsOf, size: sizes[output], room, known: poles };
    const pole = yield* climbToPole(climb, domain, integrand);
    if (!pole) break;
    if (poles.length >= MOST.poles) return undefined;
    poles.push(pole);
  }
  if (poles.length === 0) return undefined;
  const isOutOfReach = poles.some(({ axes, order }) => axes.length - order < REACHABLE);
  return { pilot, isRemedy: true, diagnostics: { map: 'poles' }, warnings: isOutOfReach ? [OUT_OF_REACH] : [] };
};
