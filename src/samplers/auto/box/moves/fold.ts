// Crowds the points towards the poles inside the cube, as a warp does towards a face.
import { fromRows, indexRange, isAllFinite } from '../../../../core/matrix.js';
import type { Work } from '../../../../core/work.js';
import { sum } from '../../../../linalg/vectors.js';
import type { Domain } from '../../../points/domain.js';
import type { Context, Move } from '../candidate.js';
import { type Folds, foldBy, leastGap, NO_POLE } from '../fold.js';
import { stretchOf } from '../narrow-segments.js';
import { pilotOn } from '../pilot.js';
import { pyramidsAround } from '../pyramids.js';
import type { Pole } from '../search/inner-poles.js';
import { locatePoles } from '../search/locate-poles.js';
import { excusedValuesAt } from '../search/probes.js';
import { type Transform, through } from '../transform.js';
import { OUT_OF_REACH } from '../warp.js';

/** On k axes, a pole of an order above k less this hides over 0.1% of its mass within the spacing of doubles. */
const REACHABLE = 0.2;

/** An order is known to about this much. */
const SLACK = 0.08;

/**
 * With the power p on k axes, r^−α becomes r^(p(k − α) − k), which should vanish at least as r does. The power 2 makes the
 * commonest pole analytic.
 */
function powerFor({ axes: { length }, order }: Pole): number {
  const isRoot = length === 1 && Math.abs(order - 1 / 2) < SLACK / 8;
  return isRoot ? 2 : 4 * (length - order + SLACK) >= length + 1 ? 4 : 8;
}

/** A pole that was found this near to a cut lies on it. */
const SAME_PLACE = 2 ** -22;

function foldsOf(poles: Pole[], { cuts, dimension }: Domain): Folds {
  return indexRange(0, dimension).map((j) => {
    const ends = new Map(cuts?.[j].map((cut) => [cut, NO_POLE]));
    for (const pole of poles.filter(({ axes }) => axes.includes(j))) {
      const cut = [...ends.keys()].find((known) => Math.abs(known - pole.place[j]) < SAME_PLACE) ?? pole.place[j];
      const known = ends.get(cut);
      // Only across a line does the integrand rise as a power of the gap on one axis.
      const order = pole.axes.length > 1 ? (known?.order ?? 0) : powerFor(pole) === 2 ? 1 / 2 : Math.min(1, pole.order);
      ends.set(cut, { power: Math.max(known?.power ?? 1, powerFor(pole)), order, blur: known?.blur ?? pole.blur });
    }
    const sorted = [...ends].sort(([a], [b]) => a - b);
    return { cuts: sorted.map(([cut]) => cut), ends: sorted.map(([, end]) => end) };
  });
}

/** The maps that lead from the domain's cube to one in which the poles are tame. */
function mapsAround(poles: Pole[], domain: Domain): Transform[] {
  const [{ place, axes, blur }] = poles;
  if (poles.length === 1 && axes.length > 1)
    return [pyramidsAround(place, axes, leastGap(roundingOf(poles[0], domain), blur), domain)];
  const folds = foldsOf(poles, domain);
  const stretch = stretchOf(folds.map(({ cuts }) => cuts));
  return [foldBy(folds, domain), ...(stretch ? [stretch] : [])];
}

const roundingOf = ({ axes }: Pole, { resolution }: Domain) =>
  Math.max(Number.EPSILON, ...axes.flatMap((j) => resolution.slice(2 * j, 2 * j + 2)));

/** Whether the integrand has values as near to each pole as points will come. It may have a guard there. */
function* areApproachable(poles: Pole[], domain: Domain, { integrand }: Context): Work<boolean> {
  const points = poles.flatMap((pole) => {
    const [{ place, axes, blur }, rounding] = [pole, roundingOf(pole, domain)];
    return [-1, 1].map((side) => place.with(axes[0], place[axes[0]] + side * leastGap(rounding, blur)));
  });
  return isAllFinite((yield* excusedValuesAt(fromRows(points), domain, integrand)).data);
}

/** What lies nearer to a pole than a point may, times the share by which that may be misjudged. An analytic fit does not go there. */
function blurredShareOf(pole: Pole, domain: Domain): number {
  const { axes, order, blur } = pole;
  const rounding = roundingOf(pole, domain);
  const gap = leastGap(rounding, blur);
  const mass = gap ** Math.max(REACHABLE, axes.length - order);
  return powerFor(pole) === 2 && blur === 0 ? rounding : (mass * Math.max(rounding, blur)) / gap;
}

export const fold: Move = function* ({ pilot }, context) {
  const { domain } = pilot;
  const poles =
    domain.dimension > 1 && domain.law.standardForm && context.budget.affords(1)
      ? yield* locatePoles(pilot, context)
      : [];
  if (poles.length === 0 || !(yield* areApproachable(poles, domain, context))) return undefined;
  const warnings = poles.some(({ axes, order }) => axes.length - order < REACHABLE) ? [OUT_OF_REACH] : [];
  const blurredShare = sum([domain.blurredShare ?? 0, ...poles.map((pole) => blurredShareOf(pole, domain))]);
  const mapped = { ...mapsAround(poles, domain).reduce(through, domain), warnings, blurredShare };
  return {
    pilot: yield* pilotOn(mapped, context.budget.stage, context),
    isRemedy: true,
    diagnostics: { map: 'poles' },
  };
};
