// The Voronoi rule: each point is weighted by the mass of its cell.
import { readOptions } from '../../core/input/options.js';
import { type Matrix, selectEntries, selectRows } from '../../core/matrix.js';
import type { Work } from '../../core/work.js';
import { scaled, sum } from '../../linalg/vectors.js';
import { drawAuxiliary, FEWEST_AUXILIARY_POINTS, massesOf } from '../../spatial/masses.js';
import { twoNearest } from '../../spatial/nearest.js';
import { sitesOf, siteTotals } from '../../spatial/sites.js';
import { CELL_CHECKS, type CellOptions, mapSample, type Space, spaceOf } from '../../spatial/space.js';
import { hiddenErrorOf } from '../../uncertainty/allowances/cells.js';
import { type Method, pointsOf } from '../method.js';
import { type Half, ruleWithHalves } from './halves.js';

/** Halves are measured with one set of points, whose noise then cancels in their differences, so a few will do. */
function withCommonPoints(space: Space, sites: number): Space {
  const { law, exact, auxiliary, seed } = space;
  if (!law || exact || typeof auxiliary === 'object') return space;
  const count = 2 ** Math.ceil(Math.log2(Math.max(FEWEST_AUXILIARY_POINTS, 2 * sites)));
  return { ...space, auxiliary: drawAuxiliary(law, seed % 2 ** 52, 0, count) };
}

/** Control neighbours across each pair of halves: one half's rule, corrected by its residuals on the other. */
function* crossFitted(sites: Matrix, shares: Float64Array, { metric }: Space, halves: Half[]): Work<Float64Array> {
  const total = new Float64Array(sites.rows);
  for (const [h, { rows, weights }] of halves.entries()) {
    const held = halves[h ^ 1].rows;
    const { first } = yield* twoNearest(selectRows(sites, rows), metric, selectRows(sites, held));
    const share = sum(selectEntries(shares, held)) || 1;
    for (let k = 0; k < rows.length; k++) total[rows[k]] += weights[k];
    for (let k = 0; k < held.length; k++) {
      total[held[k]] += shares[held[k]] / share;
      total[rows[first[k]]] -= shares[held[k]] / share;
    }
  }
  return scaled(total, 1 / halves.length);
}

export function voronoi(options: CellOptions = {}): Method {
  const cells = readOptions(options, CELL_CHECKS, 'voronoi');
  return {
    *rule(draws) {
      const { law, seed, origin } = draws;
      const points = pointsOf(draws, 'voronoi');
      const space = spaceOf(points, { standardize: true, ...cells, law, seed }, origin?.rows);
      const sites = sitesOf(mapSample(space, points));
      const { volumes, errorOf, auxiliaryPoints } = yield* massesOf(sites.points, space);
      const common = withCommonPoints(space, sites.points.rows);
      function* onHalf(half: Matrix) {
        return (yield* massesOf(half, common)).volumes;
      }
      const shares = siteTotals(sites, draws.weights);
      // In tails and in higher dimensions the bias falls more slowly than its limit, n^(−2/d), suggests.
      const settled = points.columns <= (law?.uniform ? 2 : 1);
      const rule = {
        method: 'voronoi',
        sites,
        weights: volumes,
        normalized: true,
        onHalf,
        baseline: common === space ? volumes : yield* onHalf(sites.points),
        grain: typeof common.auxiliary === 'object' ? 1 / common.auxiliary.rows : 0,
        biasRate: Math.min(1, 2 / points.columns),
        unbiased: settled ? undefined : (halves: Half[]) => crossFitted(sites.points, shares, space, halves),
        errorOf,
        hiddenError: hiddenErrorOf(points, draws),
        diagnostics: { auxiliaryPoints },
      };
      return yield* ruleWithHalves(rule, draws);
    },
  };
}
