// The paths of the search that close in on a break, on the seam of a mixture, or on a point where breaks cross.
import { asRow, indexRange, rowOf } from '../../../../core/matrix.js';
import { axisAligned, stretchedAlong } from '../../../../linalg/ellipsoid.js';
import { maxAbs, plus, scaled } from '../../../../linalg/vectors.js';
import { sphere } from '../../../../proposals/components.js';
import { normalCdf, normalQuantile } from '../../../../random/special.js';
import { type Domain, uniformsAt } from '../../../points/domain.js';
import type { Problem } from '../../../sampler.js';
import type { Pilot } from '../pilot.js';
import { inCube } from '../pilot-stages.js';
import { across, baseOf, DEEPEST, NEAR, ownAxesOf, type Path, unit } from './paths.js';

/** A plane at the place `cut` of the unit interval along `direction`, which is approached from `next`. */
interface Side {
  direction: Float64Array;
  cut: number;
  next: number;
  /** Nearer than this, rounding could put a point on the other side. */
  least: number;
}

/** A plain limit. */
const MOST_CROSSINGS = 16;
/** A covariance matrix holds no thinner slanting plane. */
const THINNEST = 1e-7;

/** To where the planes meet. Several must be those of the cube's own axes. */
function pathToward(sides: Side[], start: Float64Array): Path {
  const base = sides.reduce((point, { direction }) => across(point, direction), start);
  const placeOf = ({ cut, next }: Side, depth: number) => normalQuantile(cut + (next - cut) * normalCdf(-depth));
  const moved = (point: Float64Array, depth: number) =>
    sides.reduce((sum, side) => plus(sum, side.direction, placeOf(side, depth)), point);
  const deepest = sides.map(({ cut, next, least }) => -normalQuantile(Math.min(1 / 2, least / Math.abs(next - cut))));
  const from = -normalQuantile(normalCdf(-NEAR) ** (1 / sides.length));
  return {
    from,
    to: Math.max(from, Math.min(DEEPEST, ...deepest)),
    at: (depth) => moved(base, depth),
    massBeyond: (depth) => sides.reduce((mass, { cut, next }) => mass * Math.abs(next - cut) * normalCdf(-depth), 1),
    isFlat: true,
    seedAt(depth) {
      const centre = moved(scaled(base, 0), Infinity);
      const gaps = plus(moved(scaled(base, 0), depth), centre, -1);
      const [{ direction }] = sides;
      const shape =
        maxAbs(direction) < 1
          ? stretchedAlong(sphere(centre, 1), direction, Math.max(THINNEST, maxAbs(gaps) / maxAbs(direction)))
          : axisAligned(
              centre,
              gaps.map((gap) => Math.abs(gap) || 1),
            );
      return { ...shape, weight: 1, df: 4 };
    },
    probes: [],
  };
}

/** For each of the user's axes, both sides of each cut. Where inputs are correlated or rotated, a break is a slanting plane. */
function sidesOf(domain: Domain, problem: Problem): Side[][] {
  const { cuts, dimension, resolution } = domain;
  const axes = problem.breaks && ownAxesOf(domain, problem);
  return indexRange(0, cuts || axes ? dimension : 0).map((j) => {
    const own = axes && unit(rowOf(axes, j));
    const breaks = problem.breaks?.[j] ?? [];
    const isSlanting = own && breaks.length > 0 && Math.abs(own[j]) < 1;
    const direction = isSlanting ? own : new Float64Array(dimension).fill(1, j, j + 1);
    const place: Domain['place'] = ({ data, rows }) => {
      const along = (u: number) => domain.place(...inCube(asRow(scaled(direction, normalQuantile(u))))).points.data[j];
      return { points: { data: data.map(along), rows, columns: 1 } };
    };
    const places = isSlanting ? uniformsAt({ dimension: 1, place }, [breaks])[0] : (cuts?.[j] ?? []);
    const least = 64 * Math.max(Number.EPSILON, resolution[2 * j], resolution[2 * j + 1]);
    return places.flatMap((cut, k) =>
      [places[k - 1] ?? 0, places[k + 1] ?? 1].map((next) => ({ direction, cut, next, least })),
    );
  });
}

export function cutPaths(pilot: Pilot, problem: Problem): Path[] {
  const axes = sidesOf(pilot.domain, problem).filter((sides) => sides.length > 0);
  const straight = problem.breaks ? axes.filter(([{ direction }]) => maxAbs(direction) === 1) : [];
  const crossings = (straight.length > 1 ? straight : []).reduce(
    (chosen: Side[][], sides) =>
      chosen
        .flatMap((some) => sides.filter(({ cut, next }) => next > cut).map((side) => [...some, side]))
        .slice(0, MOST_CROSSINGS),
    [[]],
  );
  const all = [...crossings.filter((sides) => sides.length > 0), ...axes.flat().map((side) => [side])];
  return all.map((sides, k) => pathToward(sides, baseOf(pilot, k)));
}
