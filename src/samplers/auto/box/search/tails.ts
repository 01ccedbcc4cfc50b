// The part of the search that a fit under a normal law needs before it is judged. A polynomial that fits every point of a
// sample says nothing of the tails, where the integrand may be capped or may change its formula.
import type { TailProbes } from '../../../../core/draws.js';
import { columnOf, indexRange, type Matrix, rowOf, selectRows } from '../../../../core/matrix.js';
import type { Work } from '../../../../core/work.js';
import { mapEntries } from '../../../../distributions/transform.js';
import { scaled } from '../../../../linalg/vectors.js';
import { sobolPoints } from '../../../../random/sobol.js';
import { normalQuantile } from '../../../../random/special.js';
import { insideCube } from '../../../points/point-set.js';
import type { Context } from '../candidate.js';
import { onceAPilot, type Pilot } from '../pilot.js';
import { inCube } from '../pilot-stages.js';
import { DEEPEST, NEAR, type Path, pathTo } from './paths.js';
import { extend, ladder, pointsOf, valuesOf } from './probes.js';

export interface CubeProbes extends TailProbes {
  uniforms: Matrix;
  paths: Path[];
}

/** Undefined if there are no `rows`. */
export function probesAt(probes: CubeProbes, rows: number[]): CubeProbes | undefined {
  if (rows.length === 0) return undefined;
  const [points, uniforms, values] = [probes.points, probes.uniforms, probes.values].map((own) =>
    selectRows(own, rows),
  );
  return {
    ...probes,
    points,
    uniforms,
    values,
    masses: Float64Array.from(rows.flatMap((row) => probes.masses[row] ?? [])),
  };
}

/** Each kind of probe gets an eighth of the pilot's size, but at least these numbers and at most `most`. */
const PROBES = { alongRays: 16, stretched: 48, most: 256 };
export const RUNGS = 8;
const STEP = (DEEPEST - NEAR) / (RUNGS - 1);
/** The rank of the pilot's point that gives a ray its direction. Its distance is then known to about 0.1. */
const RANK = 8;
/** Of a surrogate, whose values are free. */
const AIMING_POINTS = 4096;
/** One point in twenty then lies beyond any half-space at 5 standard deviations, in any number of dimensions. */
const STRETCH = 3;

const clamped = (z: number) => Math.max(-DEEPEST, Math.min(DEEPEST, z));

/** Steps of one standard deviation: towards the high and the low values of each output, then along each unbounded axis. */
function directionsOf(
  { uniforms, values }: Pick<Pilot, 'uniforms' | 'values'>,
  outputs: number[],
  axes: number[],
): Float64Array[] {
  const z = mapEntries('normalQuantile', uniforms);
  const distance = -normalQuantile((RANK - 0.5) / z.rows);
  const towardsValues = (z.columns > 1 ? outputs : []).flatMap((output) => {
    const column = columnOf(values, output);
    const rows = Array.from(column.keys()).sort((a, b) => column[a] - column[b]);
    return [rows[z.rows - RANK], rows[RANK - 1]].map((row) => scaled(rowOf(z, row), 1 / distance));
  });
  const alongAxes = axes.flatMap((j) => [1, -1].map((sign) => new Float64Array(z.columns).fill(sign, j, j + 1)));
  return [...towardsValues, ...alongAxes];
}

function sizesOf({ design }: Pilot, budget: number) {
  const share = Math.min(PROBES.most, design.n / 8);
  return {
    alongRays: Math.max(PROBES.alongRays, share),
    stretched: Math.max(Math.min(PROBES.stretched, budget >> 4), share),
  };
}

/** The most that `tailProbesOf` spends. */
export function probeCount(pilot: Pilot, budget: number): number {
  const { alongRays, stretched } = sizesOf(pilot, budget);
  return pilot.domain.law.standardForm?.families.includes('hermite') ? alongRays + stretched : 0;
}

/**
 * Probes along rays, and from a wider law. Undefined if none has a value, or the law has no normal tails. A surrogate aims
 * the rays better, and its probes still serve the pilot if it is given up.
 */
export const tailProbesOf = /* @__PURE__ */ onceAPilot(function* (
  pilot,
  context: Context,
  surrogate?: (uniforms: Matrix) => Matrix,
): Work<CubeProbes | undefined> {
  const { budget, random } = context.run;
  const { domain } = pilot;
  const families = domain.law.standardForm?.families ?? [];
  const axes = Array.from(families.keys()).filter((j) => families[j] === 'hermite');
  if (axes.length === 0) return undefined;
  const { alongRays, stretched } = sizesOf(pilot, budget);
  const seed = random.fork().drawSeed();
  const count = Math.floor(alongRays / RUNGS);
  const outputs = indexRange(0, Math.min(pilot.values.columns, Math.ceil(count / 4)));
  const free = surrogate && sobolPoints(AIMING_POINTS, domain.dimension, { seed });
  const directions = directionsOf(free ? { uniforms: free, values: surrogate(free) } : pilot, outputs, axes);
  const rays = directions.slice(0, count).map((direction) => pathTo(scaled(direction, DEEPEST)));
  const wide = mapEntries('normalQuantile', sobolPoints(stretched, domain.dimension, { seed }));
  wide.data = wide.data.map((z, k) => (families[k % wide.columns] === 'hermite' ? clamped(STRETCH * z) : z));
  const paths = [...rays, ...indexRange(0, stretched).map((i) => pathTo(rowOf(wide, i)))];
  const visits = paths.flatMap((path, p) => ladder(path, p < rays.length ? RUNGS : 1));
  yield* extend(visits, domain, context);
  const probes = paths.flatMap((path) => path.probes);
  if (probes.length === 0) return undefined;
  const cube = inCube(pointsOf(paths.flatMap((path) => path.probes.map(({ depth }) => [path, depth]))));
  const massAt = (depth: number) => (STEP * Math.exp((-depth * depth) / 2)) / Math.sqrt(2 * Math.PI);
  const { points, basePoints = points } = domain.place(...cube);
  const all = {
    paths,
    points: basePoints,
    uniforms: insideCube(cube[0]),
    values: valuesOf(probes),
    masses: Float64Array.from(rays.flatMap((path) => path.probes.map(({ depth }) => massAt(depth)))),
    stretch: STRETCH,
  };
  const isCovered = domain.covers?.(mapEntries('normalQuantile', all.uniforms));
  return isCovered
    ? probesAt(
        all,
        indexRange(0, probes.length).filter((row) => !isCovered[row]),
      )
    : all;
});
