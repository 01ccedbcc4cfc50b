// What becomes of the Voronoi cells when each point is left out in turn. It takes one tessellation, not n.

import type { Sites } from '../core/draws.js';
import type { Work } from '../core/work.js';
import { type MeasuredMasses, massesOf } from './masses.js';
import { type TwoNearest, twoNearest } from './nearest.js';
import { siteTotals } from './sites.js';
import type { Space } from './space.js';

export interface LeftOut extends TwoNearest {
  measured: MeasuredMasses;
  /** Each cell's mass, averaged over the site that is left out if that was asked for. */
  masses: Float64Array;
}

/**
 * `shares` weighs the sites and sums to 1. Under a continuous law repeats of a point are one draw, and leave together.
 * Where the law has atoms they are separate draws, so each is the other's nearest neighbour and the site never leaves.
 */
export function* leaveEachOut(sites: Sites, space: Space, shares: Float64Array, averaged: boolean): Work<LeftOut> {
  const { first, second } = yield* twoNearest(sites.points, space.metric);
  if (space.atoms) {
    siteTotals(sites).forEach((copies, site) => {
      if (copies > 1) first[site] = site;
    });
  }
  const weights = averaged ? shares.map((share, site) => (first[site] === site ? 0 : share)) : undefined;
  const measured = yield* massesOf(sites.points, space, { weights });
  const { volumes, seconds } = measured;
  const masses =
    weights && seconds ? volumes.map((volume, site) => (1 - weights[site]) * volume + seconds[site]) : volumes;
  return { first, second, measured, masses };
}
