// The ways out from the middle of the cube along which the search looks, in the coordinates z = Φ⁻¹(u). An event that is
// monotone in the inputs shows at the end of one of them.
import { asRow, columnOf, identity, indexRange, type Matrix, rowOf, transpose } from '../../../../core/matrix.js';
import { mapEntries } from '../../../../distributions/transform.js';
import { dot, maxAbs, norm, plus, scaled, shifted } from '../../../../linalg/vectors.js';
import { type Component, sphere } from '../../../../proposals/components.js';
import { sobolPoints } from '../../../../random/sobol.js';
import { normalCdf, normalQuantile } from '../../../../random/special.js';
import type { Domain } from '../../../points/domain.js';
import type { Problem } from '../../../sampler.js';
import type { Fitted } from '../candidate.js';
import type { Pilot } from '../pilot.js';
import { inCube } from '../pilot-stages.js';

/** A place on a path, and the integrand there: as it is, and times the domain's factor. */
export interface Probe {
  depth: number;
  raw: Float64Array;
  values: Float64Array;
  /** The share of its gap to a pole by which rounding may have moved it. */
  blur: number;
}

export interface Path {
  /** The depths at which the pilot's points give out, and at which the path ends. */
  from: number;
  to: number;
  at(depth: number): Float64Array;
  /** The probability beyond a depth. Only at a face or a break is that all of an event that begins there. */
  massBeyond(depth: number): number;
  isFlat: boolean;
  /** Of a straight path. Its length is 1 on the way to a face. */
  direction?: Float64Array;
  /** It runs out along an infinite range. */
  isEndless?: boolean;
  /** Where to sample an event that begins at this depth. */
  seedAt(depth: number): Component;
  /** In order of depth. */
  probes: Probe[];
}

/** In standard deviations: from where 1 point in 300 lies to where doubles end, at 1e-14. */
export const [NEAR, DEEPEST] = [2.7, 7.6];
/** An infinite range is followed from 4 scales out to 10⁹. */
const ENDLESS = { from: 1.15, to: 6 };
/** A corner is approached to 1e-6 of each of its faces. */
const CORNER_DEPTH = 4.8;
/** A plain limit, since directions are found from a square matrix of points. */
const MOST_AXES = 1024;

/** base + depth · direction, towards a place where `sides` faces meet. */
export function ray(direction: Float64Array, sides = 1, base?: Float64Array): Path {
  return {
    from: sides > 1 ? -normalQuantile(Math.min(0.4, normalCdf(-NEAR) ** (1 / sides))) : NEAR,
    to: sides > 1 ? CORNER_DEPTH : DEEPEST,
    at: (depth) => (base ? plus(base, direction, depth) : scaled(direction, depth)),
    massBeyond: (depth) => normalCdf(-depth) ** sides,
    isFlat: base !== undefined,
    direction,
    seedAt: (depth) => sphere(scaled(direction, depth), 1),
    probes: [],
  };
}

/** The way to a corner, with only some of its axes. */
export function narrowed(direction: Float64Array, isKept: boolean[]): Path {
  const kept = direction.map((step, j) => (isKept[j] ? step : 0));
  return ray(kept, Math.max(1, Math.round(dot(kept, kept))));
}

/** Straight to a point, which it reaches at the depth `DEEPEST`. */
export const pathTo = (z: Float64Array): Path => ({ ...ray(scaled(z, 1 / DEEPEST)), massBeyond: () => 0 });

/** For each of the user's own coordinates, the direction in which it rises fastest, whatever the correlation or rotation. */
export function ownAxesOf(domain: Domain, { law }: Problem): Matrix {
  const steps = identity(domain.dimension);
  if (!law?.standardForm?.families.includes('hermite')) return steps;
  const [ahead, behind] = [1, -1].map((sign) => domain.place(...inCube({ ...steps, data: scaled(steps.data, sign) })));
  return transpose({ ...ahead.points, data: plus(ahead.points.data, behind.points.data, -1) });
}

/** Path k starts half way to point k of the pilot, since a formula may vanish or fail at the very middle. */
export const baseOf = ({ uniforms }: Pilot, k: number) =>
  scaled(mapEntries('normalQuantile', asRow(rowOf(uniforms, k % uniforms.rows))).data, 1 / 2);

export const unit = (vector: Float64Array, sign = 1) => scaled(vector, sign / (norm(vector) || 1));

/** The part of `base` that is at right angles to a unit vector. */
export const across = (base: Float64Array, direction: Float64Array) => plus(base, direction, -dot(base, direction));

/** Both ends of each axis, as many as `most` allows. With `side` −1 they start on the other side of the middle. */
export function facePaths(pilot: Pilot, problem: Problem, most: number, side = 1): Path[] {
  const { bounds } = problem;
  if (pilot.domain.dimension > MOST_AXES || most < 1) return [];
  const axes = ownAxesOf(pilot.domain, problem);
  return indexRange(0, Math.min(2 * axes.rows, most)).map((face) => {
    const direction = unit(rowOf(axes, face >> 1), face & 1 ? 1 : -1);
    const path = ray(direction, 1, across(scaled(baseOf(pilot, face), side), direction));
    return bounds && !Number.isFinite(bounds[face >> 1][face & 1]) ? { ...path, ...ENDLESS, isEndless: true } : path;
  });
}

/** The corner that `slopes` point to. The normal axes count as one, along their steepest ascent. */
function cornerPath(slopes: Float64Array, { law }: Domain, { bounds }: Problem): Path | undefined {
  const isNormal = (j: number) => law.standardForm?.families[j] === 'hermite';
  const length = norm(slopes.map((slope, j) => (isNormal(j) ? slope : 0)));
  const direction = slopes.map((slope, j) => (isNormal(j) ? slope / length || 0 : Math.sign(slope)));
  const sides = direction.filter((step, j) => step !== 0 && !isNormal(j)).length + Number(length > 0);
  if (!(maxAbs(direction) > 0)) return undefined;
  const isEndless = bounds && direction.some((step, j) => !Number.isFinite(bounds[j][Number(step > 0)]));
  return { ...ray(direction, sides), ...(isEndless && { ...ENDLESS, isEndless }) };
}

/** The slopes of the first outputs: of the fit, or by regression where that is flat. */
function slopesOf({ domain: { dimension }, uniforms, columns, means }: Pilot, { at }: Fitted, count: number) {
  const steps = identity(dimension);
  const [ahead, behind] = [1, -1].map((sign) => at({ ...steps, data: steps.data.map((one) => (2 + sign * one) / 4) }));
  return columns.slice(0, count).map((values, output) => {
    const slopes = plus(columnOf(ahead, output), columnOf(behind, output), -1);
    const deviations = shifted(values, -means[output]);
    return maxAbs(slopes) > 0 ? slopes : slopes.map((_, j) => dot(shifted(columnOf(uniforms, j), -1 / 2), deviations));
  });
}

/** The corners to which each output rises and falls, then the two on the main diagonal, then others up to `most`. */
export function cornerPaths(pilot: Pilot, fit: Fitted, problem: Problem, most: number, seed: number): Path[] {
  const { domain } = pilot;
  const d = domain.dimension;
  if (d < 2 || d > MOST_AXES) return [];
  const aimed = [...slopesOf(pilot, fit, Math.ceil(most / 8)), new Float64Array(d).fill(1)];
  const even = sobolPoints(Math.min(most, 2 ** (d + 2)), d, { seed });
  const others = indexRange(0, even.rows).map((i) => rowOf(even, i).map((u) => Math.sign(u - 1 / 2)));
  const paths = [...aimed, ...others]
    .flatMap((slopes) => [1, -1].map((sign) => cornerPath(scaled(slopes, sign), domain, problem) ?? []))
    .flat();
  return [...new Map(paths.map((path) => [String(path.at(1)), path])).values()].slice(0, most);
}
