// Control neighbours (Leluc, Portier, Segers and Zhuman): the nearest-neighbour interpolant as a control variate.
import { type Draws, isIndependent, type Sites } from '../../core/draws.js';
import { boolean, readOptions } from '../../core/input/options.js';
import { type Matrix, selectRows } from '../../core/matrix.js';
import { mergeNotes } from '../../core/result.js';
import type { Work } from '../../core/work.js';
import { sum } from '../../linalg/vectors.js';
import { Random } from '../../random/random.js';
import { leaveEachOut } from '../../spatial/left-out.js';
import { massesOf } from '../../spatial/masses.js';
import { type TwoNearest, twoNearest } from '../../spatial/nearest.js';
import { sitesOf, siteTotals } from '../../spatial/sites.js';
import { CELL_CHECKS, type CellOptions, mapSample, type Space, spaceOf } from '../../spatial/space.js';
import { hiddenErrorOf } from '../../uncertainty/allowances/cells.js';
import { neighborInflation } from '../../uncertainty/allowances/inflation.js';
import { type Method, pointsOf } from '../method.js';
import { independentFolds, type PiecewiseFit, piecewiseRule } from './piecewise.js';
import { reviewDistinct } from './review.js';

export interface NeighborsOptions extends CellOptions {
  /** Integrate each leave-one-out interpolant, not the full one in their place. It removes a small bias. */
  leaveOneOut?: boolean;
}

/** The fits, and for each site the two sites nearest to it among those that predict it. */
interface Neighborhood extends TwoNearest {
  fits: PiecewiseFit[];
  auxiliaryPoints: number;
}

function* amongIndependent(sites: Sites, space: Space, shares: Float64Array, averaged: boolean): Work<Neighborhood> {
  const { first, second, masses, measured } = yield* leaveEachOut(sites, space, shares, averaged);
  const { siteOf } = sites;
  const rows = siteOf.map((_, row) => row);
  const heldPieces = siteOf.map((site) => first[site]);
  const fit = { seen: rows, held: rows, seenPieces: siteOf, heldPieces, masses, errorOf: measured.errorOf };
  return { first, second, fits: [fit], auxiliaryPoints: measured.auxiliaryPoints };
}

/** A point's nearest neighbour is not independent of it within a chain or a replicate, so whole folds are left out. */
function* acrossFolds(points: Matrix, sites: Sites, space: Space, draws: Draws): Work<Neighborhood> {
  const folds = independentFolds(draws, 'neighbors');
  const [first, second] = [new Int32Array(sites.points.rows), new Int32Array(sites.points.rows)];
  const random = new Random(space.seed);
  const fits: PiecewiseFit[] = [];
  const counts: number[] = [];
  for (const { seen, held } of folds) {
    const known = sitesOf(selectRows(points, seen));
    const own = { ...space, seed: random.drawSeed() };
    const { volumes, errorOf, auxiliaryPoints } = yield* massesOf(known.points, own, { parts: folds.length });
    const found = yield* twoNearest(known.points, space.metric, selectRows(points, held));
    const siteAt = (piece: number) => sites.siteOf[seen[known.firstRows[piece]]];
    held.forEach((row, k) => {
      first[sites.siteOf[row]] = siteAt(found.first[k]);
      second[sites.siteOf[row]] = siteAt(found.second[k]);
    });
    fits.push({ seen, held, seenPieces: known.siteOf, heldPieces: found.first, masses: volumes, errorOf });
    counts.push(auxiliaryPoints);
  }
  return { first, second, fits, auxiliaryPoints: typeof space.auxiliary === 'object' ? counts[0] : sum(counts) };
}

export function neighbors(options: NeighborsOptions = {}): Method {
  const { leaveOneOut = false, ...cells } = readOptions(options, { ...CELL_CHECKS, leaveOneOut: boolean }, 'neighbors');
  return {
    *rule(draws) {
      const { law, seed, origin } = draws;
      const given = pointsOf(draws, 'neighbors');
      const space = spaceOf(given, { standardize: true, ...cells, law, seed }, origin?.rows);
      const points = mapSample(space, given);
      const sites = sitesOf(points);
      const independent = isIndependent(draws);
      const found = yield* independent
        ? amongIndependent(sites, space, siteTotals(sites, draws.weights), leaveOneOut)
        : acrossFolds(points, sites, space, draws);
      const { fits, auxiliaryPoints } = found;
      const control = {
        method: 'neighbors',
        fits,
        sharedError: typeof space.auxiliary === 'object',
        inflation: neighborInflation(sites, found, draws, independent),
        hiddenError: hiddenErrorOf(given, draws),
        ...mergeNotes(reviewDistinct(sites.points.rows), { diagnostics: { auxiliaryPoints } }),
      };
      return piecewiseRule(control, draws);
    },
  };
}
