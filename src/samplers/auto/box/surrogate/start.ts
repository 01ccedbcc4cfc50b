// The grid of a surrogate on the cube, and the interpolators that will race on it.
import { columnOf, indexRange, rowOf } from '../../../../core/matrix.js';
import { TUNING } from '../../../../core/tuning.js';
import type { Work } from '../../../../core/work.js';
import { marginalsOf } from '../../../../distributions/transform.js';
import { maxOf } from '../../../../linalg/vectors.js';
import { AXIS_TEST_COST, axisOf, chooseAxis } from '../../../../surrogates/grid/choose-axes.js';
import { Grid, type Interpolator } from '../../../../surrogates/grid/grid.js';
import { hasPole, hasPoleBeside, isSingularFace } from '../../../../surrogates/grid/poles.js';
import { SparseInterpolator } from '../../../../surrogates/grid/sparse.js';
import { TensorTrainInterpolator } from '../../../../surrogates/grid/tensor-train.js';
import { uniformsAt, weightedValues } from '../../../points/domain.js';
import { demandsSurrogate, type IntegrandAccess, type Run } from '../../../sampler.js';
import { farInCube } from '../../far-points.js';
import type { Findings } from '../diagnose.js';
import { deviationsOf, type Pilot, spreadsOf } from '../pilot.js';

/** A tensor train divides by its first pivot. The anchor serves unless it is below this share of the usual value. */
const LEAST_PIVOT = 1 / 16;
/** Any other first pivot is among this many nodes of each segment. */
const EARLY_NODES = 8;
/** A pole beside a corner is sought on this many of its faces. A plain limit, since each costs evaluations. */
const SUSPECTED_FACES = 3;

interface GridPlan {
  pilot: Pilot;
  /** The usual size of each output. */
  sizes: number[];
  findings: Findings;
  /** The most that testing the axes may spend. */
  trial: number;
}

interface Started {
  grid: Grid;
  /** Every axis converges geometrically. */
  isAnalytic: boolean;
  /** The axes whose faces have not been tested for a pole. */
  untested: Set<number>;
}

/** The pilot's point that lies the most standard deviations from an output's median. If there is a pole, it is near. */
function mostOutlying({ uniforms, values }: Pilot): Float64Array {
  const distances = new Float64Array(values.rows);
  spreadsOf(values).forEach((spread, j) => {
    for (const [row, deviation] of deviationsOf(columnOf(values, j)).entries()) {
      distances[row] = Math.max(distances[row], deviation / spread || 0);
    }
  });
  return rowOf(uniforms, distances.indexOf(maxOf(distances)));
}

function nearestFaces(point: Float64Array): number[] {
  const gaps = Array.from(point).flatMap((u) => [u, 1 - u]);
  const faces = indexRange(0, point.length).map((j) => 2 * j + Number(point[j] > 1 / 2));
  return faces.sort((a, b) => gaps[a] - gaps[b]).slice(0, SUSPECTED_FACES);
}

/** A pole that the pilot did not show calls for a warp all the same, so those of `faces` that have one join its findings. */
export function* giveUpAtPole(grid: Grid, findings: Findings, faces: number[]): Work<undefined> {
  for (const face of faces) {
    if (findings.faces.includes(face) || !grid.axes[face >> 1].isUniform || !(yield* isSingularFace(grid, face)))
      continue;
    findings.faces.push(face);
    findings.unconfirmed = false;
  }
  return undefined;
}

/** Undefined at a singular corner, or a singular face that suits no polynomials, unless a surrogate is demanded. */
export function* startGrid(
  run: Run,
  integrand: IntegrandAccess,
  { pilot, sizes, findings, trial }: GridPlan,
): Work<Started | undefined> {
  const { domain } = pilot;
  const marginals = marginalsOf(domain.law.fromUniform ?? domain);
  const breaks = run.problem.breaks && uniformsAt(domain, run.problem.breaks);
  const grid = new Grid(
    marginals.map((marginal, j) => axisOf(marginal, breaks?.[j])),
    function* (nodes) {
      const { points, factors } = domain.place(nodes);
      return weightedValues(yield* integrand.atNodes(points, farInCube(nodes)), factors);
    },
    Float64Array.from(sizes, (size) => 1 / size),
  );
  const outlying = mostOutlying(pilot);
  if (!demandsSurrogate(run) && (yield* hasPoleBeside(grid, outlying))) {
    return yield* giveUpAtPole(grid, findings, nearestFaces(outlying));
  }
  const suspects = new Set(findings.faces.map((face) => face >> 1));
  const untested = new Set(marginals.keys());
  let smoothAxes = 0;
  for (const j of AXIS_TEST_COST * marginals.length <= trial ? marginals.keys() : suspects) {
    const isSmooth = grid.spent + AXIS_TEST_COST <= trial && (yield* chooseAxis(grid, j, marginals[j]));
    if (isSmooth) smoothAxes++;
    if (isSmooth || demandsSurrogate(run)) continue;
    // A rough axis is tested now, since a pole there would waste the race.
    if (suspects.has(j)) return undefined;
    if (yield* hasPole(grid, j)) return yield* giveUpAtPole(grid, findings, [2 * j, 2 * j + 1]);
    untested.delete(j);
  }
  return { grid, isAnalytic: smoothAxes === marginals.length, untested };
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
