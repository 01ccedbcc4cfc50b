// The grid of a surrogate on the cube.
import type { Work } from '../../../../core/work.js';
import { marginalsOf } from '../../../../distributions/transform.js';
import { AXIS_TEST_COST, axisOf, chooseAxis } from '../../../../surrogates/grid/choose-axes.js';
import { Grid } from '../../../../surrogates/grid/grid.js';
import { demandsSurrogate } from '../../../sampler.js';
import type { Context } from '../candidate.js';
import type { Pilot } from '../pilot.js';
import { valuesAt } from '../search/face-poles.js';

/**
 * The grid, and whether every axis converges geometrically. Testing the axes may spend `trial`. Undefined if a `suspect`
 * axis suits no polynomials.
 */
export function* startGrid(
  { domain, sizes }: Pilot,
  { run, integrand }: Context,
  trial: number,
  suspects: Set<number>,
): Work<{ grid: Grid; isAnalytic: boolean } | undefined> {
  const marginals = marginalsOf(domain.law.fromUniform ?? domain);
  const grid = new Grid(
    marginals.map((marginal, j) => axisOf(marginal, domain.cuts?.[j])),
    (nodes) => valuesAt(nodes, domain, integrand),
    Float64Array.from(sizes, (size) => 1 / size),
  );
  let smoothAxes = 0;
  for (const j of AXIS_TEST_COST * marginals.length <= trial ? marginals.keys() : suspects) {
    if (grid.spent + AXIS_TEST_COST <= trial && (yield* chooseAxis(grid, j, marginals[j]))) smoothAxes++;
    else if (suspects.has(j) && !demandsSurrogate(run)) return undefined;
  }
  return { grid, isAnalytic: smoothAxes === marginals.length };
}
