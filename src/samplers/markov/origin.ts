// Before any chain moves: a point where the density is positive, the target's scales there, and starts around it.
import { LowvarError, show } from '../../errors.js';
import { scaled, sum } from '../../linalg/vectors.js';
import { asRow } from '../../matrix.js';
import type { Random } from '../../random/random.js';
import { pause, type Work } from '../../work.js';
import { Metric } from './metric.js';
import { type Spot, type Surface, spotAt } from './surface.js';

const SEARCH_RADII = [1, 0.1, 10, 0.01, 100, 1e-4, 1e4];
const TRIES_PER_RADIUS = 32;

export function findOrigin(surface: Surface, random: Random): Spot {
  const { law, dimension: d } = surface;
  if (law.start && law.logDensities(asRow(law.start))[0] === -Infinity) {
    const message = `target.logDensity is -Infinity at target.start = ${show(law.start)}; start where the density is positive.`;
    throw new LowvarError('OUTSIDE_SUPPORT', message);
  }
  const centre = law.start ? surface.freed(law.start) : new Float64Array(d);
  for (let attempt = -1; attempt < SEARCH_RADII.length * TRIES_PER_RADIUS; attempt++) {
    const radius = SEARCH_RADII[Math.floor(attempt / TRIES_PER_RADIUS)] ?? 0;
    // The commonest undeclared edge is that every coordinate is positive.
    const offsets = random.normals(d).map((z) => radius * (attempt % 2 ? z : Math.abs(z)));
    const spot = spotAt(centre.map((y, j) => y + offsets[j]));
    surface.measure([spot], false);
    if (spot.level > -Infinity) return spot;
  }
  const advice = 'No point was found where target.logDensity is finite. Give one as target.start.';
  throw surface.failure ?? new LowvarError('SAMPLER_FAILED', advice);
}

function improperAlong(j: number): LowvarError {
  const message = `target.logDensity does not fall away along coordinate ${j}, alone or together with others, so it seems to have no finite integral. Add a prior, or give target.support or a more typical target.start.`;
  return new LowvarError('SAMPLER_FAILED', message);
}

const WIDEST_SCALE = 1e100;

/** The distance along axis `j` over which the log density bends by about 1, or meets an edge on both sides. */
function scaleAlong(surface: Surface, { position, level }: Spot, j: number): number {
  const noticeable = 1 + 1e3 * Number.EPSILON * Math.abs(level);
  const bends = (distance: number) => {
    const rises = surface
      .levelsAt([distance, -distance].map((offset) => position.with(j, position[j] + offset)))
      .filter(Number.isFinite)
      .map((other) => other - level);
    return rises.length === 0 || Math.abs(sum(rises)) > noticeable;
  };
  let distance = 1;
  if (bends(distance)) {
    do distance /= 4;
    while (distance > 1 / WIDEST_SCALE && bends(distance));
    return 2 * distance;
  }
  do distance *= 4;
  while (distance < WIDEST_SCALE && !bends(distance));
  if (distance < WIDEST_SCALE) return distance / 2;
  throw improperAlong(j);
}

export function* firstMetric(surface: Surface, origin: Spot): Work<Metric> {
  const scales = new Float64Array(surface.dimension);
  for (let j = 0; j < scales.length; j++) {
    scales[j] = scaleAlong(surface, origin, j);
    yield* pause();
  }
  return new Metric(scales.length, scales);
}

/** In first scales. A ridge this long is narrower than the spacing of doubles. */
const LONGEST_TETHER = 1e20;

export function tetherTo(origin: Spot, { factor: scales }: Metric): (position: Float64Array) => void {
  return (position) => {
    const strayed = position.findIndex((y, j) => Math.abs(y - origin.position[j]) > LONGEST_TETHER * scales[j]);
    if (strayed >= 0) throw improperAlong(strayed);
  };
}

/** About what a normal target loses at 32 standard deviations. From further down a chain may never come back. */
const DEEPEST_FALL_PER_AXIS = 500;

/** For each radius, in standard deviations per coordinate, two measured spots on opposite sides of `centre`. */
export function scatter(surface: Surface, metric: Metric, centre: Spot, radii: number[], random: Random): Spot[] {
  const d = surface.dimension;
  return radii.flatMap((radius) => {
    const normals = random.normals(d);
    const direction = scaled(normals, Math.sqrt(d / sum(normals.map((z) => z * z))));
    return [1, -1].map((sign) => {
      for (let reach = radius; reach > radius / 100; reach /= 2) {
        const spot = spotAt(metric.move(centre.position.slice(), direction, sign * reach));
        surface.measure([spot], false);
        if (spot.level > centre.level - DEEPEST_FALL_PER_AXIS * d) return spot;
      }
      return { ...spotAt(centre.position.slice()), level: centre.level };
    });
  });
}

const DIFFERENCE_STEP = 1e-3;

/** Whether the gradient contradicts the log density at most of the spots, along a random direction at each. */
export function gradientIsWrong(surface: Surface, metric: Metric, spots: Spot[], random: Random): boolean {
  const wrong = spots.filter(({ position, gradient, level }) => {
    const direction = random.normals(position.length);
    const [ahead, behind] = [1, -1].map((sign) => metric.move(position.slice(), direction, sign * DIFFERENCE_STEP));
    const [high, low] = surface.levelsAt([ahead, behind]);
    const claimed = sum(gradient.map((slope, j) => slope * (ahead[j] - behind[j])));
    const slack = 0.1 * DIFFERENCE_STEP + 100 * Number.EPSILON * Math.abs(level);
    return Math.abs(high - low - claimed) > 0.1 * (Math.abs(high - low) + Math.abs(claimed)) + slack;
  });
  return wrong.length > spots.length / 2;
}
