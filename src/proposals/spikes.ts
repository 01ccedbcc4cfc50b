// Real targets have their heavy tails along single coordinates: a scale, an outlier, the log distance to a bound. An
// elliptical proposal hardly goes there, and controls fitted without those tails extrapolate, under a bar that is too narrow.

import type { Interval } from '../core/law.js';
import { indexRange, selectColumns } from '../core/matrix.js';
import { TUNING } from '../core/tuning.js';
import { logPeakOf } from '../distributions/elliptical.js';
import { unbounded } from '../distributions/support.js';
import { mapEntries, transformed } from '../distributions/transform.js';
import { factorOf } from '../linalg/ellipsoid.js';
import { diagonalOf } from '../linalg/moments.js';
import { color, type Ellipsoid } from '../wasm/elliptical.js';
import { spikeLogs } from '../wasm/mixture.js';
import { heaviestOf, type Proposal } from './components.js';
import type { TransportedMixture } from './tempering/model.js';
import { transportedLaw } from './transport/map.js';

/** A normal law but for one axis, picked at random, which follows a wide Student law with two degrees of freedom. */
export function spikedLaw(shape: Ellipsoid, support: Interval[]): Proposal {
  const d = support.length;
  const scales = diagonalOf(factorOf(shape)).map((width, j) =>
    Math.max(
      TUNING.pilots.spikeReach.deviations,
      support[j].some(Number.isFinite) ? TUNING.pilots.spikeReach.bounded / width : 0,
    ),
  );
  const peak = logPeakOf(shape, Infinity) + Math.log(Math.sqrt(Math.PI / 2) / d);
  const [rates, peaks] = [scales.map((scale) => scale ** -2), scales.map((scale) => peak - Math.log(scale))];
  return {
    dimension: d,
    support: unbounded(d),
    normalized: true,
    logDensities: (points) => spikeLogs(shape, rates, peaks, points),
    ...transformed(d + 1, (uniforms) => {
      const normals = mapEntries('normalQuantile', selectColumns(uniforms, indexRange(1, d)));
      for (let i = 0; i < normals.rows; i++) {
        // The first coordinate picks the axis, and then the place along it.
        const place = uniforms.data[i * (d + 1)] * d;
        const [j, u] = [Math.floor(place), place % 1 || 0.5];
        normals.data[i * d + j] = (scales[j] * (u - 0.5)) / Math.sqrt(u * (1 - u));
      }
      return color(shape, normals);
    }),
  };
}

/** Spikes around a fit's heaviest component, after its transport map. They go down a neck further than the fit knows of. */
export function transportedSpikes({ steps, components }: TransportedMixture): Proposal {
  const heaviest = heaviestOf(components);
  return transportedLaw(steps, spikedLaw(heaviest, unbounded(heaviest.mean.length)));
}
