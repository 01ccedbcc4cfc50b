// The grid of a surrogate on the cube, and the interpolators that will race on it.
import { rowOf } from '../../../../core/matrix.js';
import { TUNING } from '../../../../core/tuning.js';
import type { Work } from '../../../../core/work.js';
import { marginalsOf } from '../../../../distributions/transform.js';
import { maxOf } from '../../../../linalg/vectors.js';
import { AXIS_TEST_COST, axisOf, chooseAxis } from '../../../../surrogates/grid/choose-axes.js';
import { Grid, type Interpolator } from '../../../../surrogates/grid/grid.js';
import { SparseInterpolator } from '../../../../surrogates/grid/sparse.js';
import { TensorTrainInterpolator } from '../../../../surrogates/grid/tensor-train.js';
import { uniformsAt } from '../../../points/domain.js';
import { demandsSurrogate, type Run } from '../../../sampler.js';
import type { Context } from '../candidate.js';
import type { Pilot } from '../pilot.js';
import { valuesAt } from '../poles.js';

/** A tensor train divides by its first pivot. The anchor serves unless it is below this share of the usual value. */
const LEAST_PIVOT = 1 / 16;
/** Any other first pivot is among this many nodes of each segment. */
const EARLY_NODES = 8;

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

/** The anchor, unless the integrand is far larger at a point of the pilot: then the nearest early nodes to that. */
function* firstPivot(grid: Grid, { uniforms, values }: Pilot): Work<{ index: string; output: number }> {
  const { scales, anchor } = grid;
  const sizes = values.data.map((value, k) => Math.abs(value) * scales[k % values.columns]);
  const largest = sizes.indexOf(maxOf(sizes));
  const output = largest % values.columns;
  const [atAnchor] = yield* grid.values([anchor]);
  if (Math.abs(atAnchor[output]) * scales[output] > LEAST_PIVOT) return { index: anchor, output };
  const nodes = Array.from(rowOf(uniforms, Math.floor(largest / values.columns)), (u, j) => {
    const axis = grid.axes[j];
    const count = EARLY_NODES * axis.segments;
    axis.has(count);
    const gaps = axis.nodes.slice(0, count).map(({ uniform }) => Math.abs(uniform - u));
    return gaps.indexOf(Math.min(...gaps));
  });
  return { index: String.fromCharCode(...nodes), output };
}

export function* interpolatorsOn(
  grid: Grid,
  pilot: Pilot,
  { takesSurrogate: wish, random }: Run,
): Work<Interpolator[]> {
  const offered = grid.axes.length > 1 ? TUNING.race.interpolants : ['sparse'];
  const names = wish === 'sparse' || wish === 'tensorTrain' ? [wish] : offered;
  const interpolators: Interpolator[] = names.includes('sparse') ? [new SparseInterpolator(grid)] : [];
  if (names.includes('tensorTrain')) {
    interpolators.push(new TensorTrainInterpolator(grid, yield* firstPivot(grid, pilot), random.fork().oneAtATime()));
  }
  return interpolators;
}
