// A support with walls, such as an orthant or a simplex in many dimensions, which hardly any draw of a proposal hits.
// Walkers that move one coordinate at a time stay inside it, and show its faces and its shape.

import { asRow, columnOf, stackRows } from '../../../core/matrix.js';
import type { Work } from '../../../core/work.js';
import { axisAligned, factorOf } from '../../../linalg/ellipsoid.js';
import { diagonalOf } from '../../../linalg/moments.js';
import { evenWeights, norm } from '../../../linalg/vectors.js';
import type { Mode, Surface } from '../../../optimize/surface.js';
import type { Cloud } from '../../../proposals/em.js';
import type { Random } from '../../../random/random.js';
import type { Ellipsoid } from '../../../wasm/elliptical.js';

const WALKERS = 64;
const SWEEPS = 12;

export interface Walkers extends Cloud {
  logps: Float64Array;
  /** At the mode, with the walkers' distances from it along each coordinate. */
  frame: Ellipsoid;
}

/** A mode in a corner may have no width at all, so the strides take turns among its widths, the start's and their own. */
export function* walkAround(surface: Surface, mode: Mode, start: Mode, random: Random): Work<Walkers> {
  const d = surface.dimension;
  const points = stackRows(new Array(WALKERS).fill(asRow(mode.mean)));
  const logps = new Float64Array(WALKERS).fill(mode.logp);
  const spreads = diagonalOf(factorOf(mode));
  const strides = [diagonalOf(factorOf(start)), spreads.slice(), spreads, spreads];
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    for (let j = 0; j < d; j++) {
      const moved = { ...points, data: points.data.slice() };
      for (const [i, z] of random.normals(WALKERS).entries()) moved.data[i * d + j] += strides[(i + sweep) % 4][j] * z;
      const reached = yield* surface.logps(moved);
      for (const [i, u] of random.uniforms(WALKERS).entries()) {
        if (Math.log(u) < reached[i] - logps[i])
          [points.data[i * d + j], logps[i]] = [moved.data[i * d + j], reached[i]];
      }
      spreads[j] = norm(columnOf(points, j).map((x) => x - mode.mean[j])) / Math.sqrt(WALKERS) || spreads[j];
    }
  }
  return {
    points,
    logps,
    frame: axisAligned(mode.mean, spreads),
    weights: evenWeights(WALKERS),
  };
}
