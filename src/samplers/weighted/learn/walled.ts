// A support with walls, such as an orthant or a simplex in many dimensions, which hardly any draw of a proposal hits.
// Walkers that move one coordinate at a time stay inside it, and show its faces and its shape.

import { asRow, columnOf, copyOf, stackRows } from '../../../core/matrix.js';
import type { Work } from '../../../core/work.js';
import { axisAligned, factorOf } from '../../../linalg/ellipsoid.js';
import { diagonalOf } from '../../../linalg/moments.js';
import { evenWeights, norm } from '../../../linalg/vectors.js';
import type { Mode, Surface } from '../../../optimize/surface.js';
import type { Cloud } from '../../../proposals/em.js';
import type { Random } from '../../../random/random.js';
import type { Ellipsoid } from '../../../wasm/elliptical.js';

/** Plain limits on the target's calls: each sweep takes one for each walker and coordinate. */
const [FEWEST_WALKERS, WALKERS] = [8, 64];
const SWEEPS = 12;

export interface Walkers extends Cloud {
  logps: Float64Array;
  /** At the mode, with the walkers' distances from it along each coordinate. */
  frame: Ellipsoid;
}

/**
 * A mode in a corner may have no width at all, so the strides take turns among its widths, the start's and their own.
 * It spends about `calls` at most.
 */
export function* walkAround(surface: Surface, mode: Mode, start: Mode, calls: number, random: Random): Work<Walkers> {
  const d = surface.dimension;
  const count = Math.max(FEWEST_WALKERS, Math.min(WALKERS, Math.floor(calls / (SWEEPS * d))));
  const points = stackRows(new Array(count).fill(asRow(mode.mean)));
  const logps = new Float64Array(count).fill(mode.logp);
  const spreads = diagonalOf(factorOf(mode));
  const strides = [diagonalOf(factorOf(start)), spreads.slice(), spreads, spreads];
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    for (let j = 0; j < d; j++) {
      const moved = copyOf(points);
      for (const [i, z] of random.normals(count).entries()) moved.data[i * d + j] += strides[(i + sweep) % 4][j] * z;
      const reached = yield* surface.logps(moved);
      for (const [i, u] of random.uniforms(count).entries()) {
        if (Math.log(u) < reached[i] - logps[i])
          [points.data[i * d + j], logps[i]] = [moved.data[i * d + j], reached[i]];
      }
      spreads[j] = norm(columnOf(points, j).map((x) => x - mode.mean[j])) / Math.sqrt(count) || spreads[j];
    }
  }
  return {
    points,
    logps,
    frame: axisAligned(mode.mean, spreads),
    weights: evenWeights(count),
  };
}
