// A chain's position in the free coordinates, with what is known there.
import { zeros } from '../../core/matrix.js';
import { type Density, probeDensity, probeGradients } from '../../optimize/surface.js';

export interface Spot {
  position: Float64Array;
  /** The log density: −Infinity outside the support, and NaN where the target gave no usable number. */
  level: number;
  gradient: Float64Array;
}

export function spotAt(position: Float64Array): Spot {
  return { position, level: NaN, gradient: new Float64Array(position.length) };
}

export function copySpot(from: Spot, to: Spot): Spot {
  to.position.set(from.position);
  to.gradient.set(from.gradient);
  to.level = from.level;
  return to;
}

export function positionsOf(spots: Spot[]) {
  const points = zeros(spots.length, spots[0].position.length);
  for (let i = 0; i < spots.length; i++) points.data.set(spots[i].position, i * points.columns);
  return points;
}

/** Fills in levels, and gradients if asked. Returns the spots where the density is positive. */
export function measure(density: Density, spots: Spot[], withGradients: boolean): Spot[] {
  const points = positionsOf(spots);
  const levels = probeDensity(density, points);
  const inside = spots.filter((spot, i) => {
    spot.level = levels[i] < Infinity ? levels[i] : NaN;
    return spot.level > -Infinity;
  });
  if (!withGradients || inside.length === 0) return inside;
  const { data, columns: d } = probeGradients(density, inside.length < spots.length ? positionsOf(inside) : points);
  return inside.filter((spot, i) => {
    for (let j = 0; j < d; j++) spot.gradient[j] = data[i * d + j];
    if (Number.isNaN(data[i * d])) spot.level = NaN;
    return spot.level > -Infinity;
  });
}
