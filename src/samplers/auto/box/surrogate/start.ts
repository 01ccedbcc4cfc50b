// The grid of a surrogate on the cube.
import type { Work } from '../../../../core/work.js';
import { marginalsOf } from '../../../../distributions/transform.js';
import { sum } from '../../../../linalg/vectors.js';
import { AXIS_TEST_COST, axisOf, chooseAxis } from '../../../../surrogates/grid/choose-axes.js';
import { Grid } from '../../../../surrogates/grid/grid.js';
import { type Domain, uniformsAt } from '../../../points/domain.js';
import { demandsSurrogate } from '../../../sampler.js';
import type { Context } from '../candidate.js';
import type { Pilot } from '../pilot.js';
import { valuesAt } from '../poles.js';

/** The share of the cube that lies within rounding of a break. The grid may put it on the wrong side, where no residual shows it. */
export function shareAtBreaks(domain: Domain, breaks?: number[][]): number {
  if (!breaks) return 0;
  const moved = (side: number) => breaks.map((places) => places.map((x) => x + side * Number.EPSILON * Math.abs(x)));
  const [below, above] = [-1, 1].map((side) => uniformsAt(domain, moved(side)).flat());
  return sum(above.map((u, k) => u - below[k]));
}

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
  const breaks = run.problem.breaks && uniformsAt(domain, run.problem.breaks);
  const grid = new Grid(
    marginals.map((marginal, j) => axisOf(marginal, breaks?.[j])),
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
