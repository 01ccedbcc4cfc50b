// The way to a proposal where modes mislead, as in a funnel, a shell or a curved ridge: tempered particles find the mass.

import type { Interval } from '../../../core/law.js';
import { TUNING } from '../../../core/tuning.js';
import type { Work } from '../../../core/work.js';
import { callCosts, callsLeft, whileAffordable } from '../../../distributions/calls.js';
import type { DensityLaw } from '../../../distributions/pointwise.js';
import { axisAligned, entanglements, scaleOf } from '../../../linalg/ellipsoid.js';
import { diagonalOf } from '../../../linalg/moments.js';
import { evenWeights, maxOf } from '../../../linalg/vectors.js';
import type { ModeSearch } from '../../../optimize/modes.js';
import type { Mode } from '../../../optimize/surface.js';
import { cautiousDegrees, evened, lawOf, type Proposal } from '../../../proposals/components.js';
import { normalOf } from '../../../proposals/em.js';
import { type Tempered, temper } from '../../../proposals/tempering/smc.js';
import type { Random } from '../../../random/random.js';
import { laplaceMixture } from '../laplace.js';
import { landmarks, MISSED_FALL } from './first.js';
import { MOST_TRANSPORT_DIMENSIONS } from './pilots.js';

/** In each stage. */
const CHAINS = { fewest: 24, most: 160 };
/** About what a chain costs on a long way. */
const CALLS_PER_CHAIN = 1400;
/** In free coordinates, a Student law of this scale is about uniform on an interval. */
const UNIFORM_SCALE = 1.5;

/** The law that tempering starts from: even on the intervals of the support, and elsewhere wide around `home`. */
function baseAround(home: Mode, support: Interval[]): Proposal {
  const isInterval = (j: number) => support[j].every(Number.isFinite);
  const centre = home.mean.map((y, j) => (isInterval(j) ? 0 : y));
  const scales = diagonalOf(scaleOf(home)).map((variance, j) =>
    isInterval(j) ? UNIFORM_SCALE : TUNING.tempering.widening * Math.sqrt(variance),
  );
  return lawOf([{ ...axisAligned(centre, scales), df: cautiousDegrees(1), weight: 1 }]);
}

const chainsFor = (law: DensityLaw, kept: number) =>
  Math.min(CHAINS.most, Math.floor((callsLeft(law) - kept) / CALLS_PER_CHAIN));

export const canTemper = (law: DensityLaw, kept: number): boolean =>
  law.dimension <= MOST_TRANSPORT_DIMENSIONS && chainsFor(law, kept) >= CHAINS.fewest;

/** Undefined if the particles collapse, or if they cannot get there and leave `kept` of the calls. */
export function temperedParticles(
  law: DensityLaw,
  search: ModeSearch,
  kept: number,
  random: Random,
): Work<Tempered | undefined> {
  const { modes, surface, cutBy } = search;
  const places = landmarks(search, MISSED_FALL).map(({ mean }) => mean);
  const base = baseAround(modes[0], law.support);
  const known = cutBy === 'neck' ? undefined : lawOf(evened(laplaceMixture(modes, cautiousDegrees(law.dimension))));
  const chains = Math.max(CHAINS.fewest, chainsFor(law, kept));
  const affords = (calls: number) => callsLeft(law) >= calls * callCosts(law).density;
  return whileAffordable(
    law,
    temper({ base, logTarget: surface.logps, chains, known, landmarks: places, affords }, random),
    kept,
  );
}

/** In more dimensions than this, particles creep along a ridge too slowly for their standstill to show that they have arrived. */
const MOST_RIDGE_DIMENSIONS = 10;
/** On a ridge, some coordinate is this many times as wide alone as given the others. */
const RIDGE_RATIO = 3;

export function isOnLongRidge({ points }: Tempered): boolean {
  if (points.columns <= MOST_RIDGE_DIMENSIONS) return false;
  const normal = normalOf({ points, weights: evenWeights(points.rows) });
  return !normal || maxOf(entanglements(normal)) > RIDGE_RATIO;
}

/** The share of the mass that `n` points of a proposal are not expected to meet, given f/(Z q) at draws of the target. */
export function unseenShare(ratios: Float64Array, n: number): number {
  let hits = 0;
  const count = ratios
    .toSorted()
    .reverse()
    .findIndex((ratio) => {
      hits += n / ratio / ratios.length;
      return hits > 1;
    });
  return count < 0 ? 1 : count / ratios.length;
}
