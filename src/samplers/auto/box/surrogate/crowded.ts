// An interpolant errs most at faces and corners, and in the tails of a law. So a share of the points at which its residuals
// are averaged crowds towards the faces of the cube, and towards its cuts.
import { type Matrix, zeros } from '../../../../core/matrix.js';
import type { Domain } from '../../../points/domain.js';
import { insideCube } from '../../../points/point-set.js';
import { segmentOf } from '../narrow-segments.js';
import type { Transform } from '../transform.js';

/** It raises the variance of an even residual by at most a third. */
const CROWDED_SHARE = 1 / 4;
const LEAST = Number.EPSILON ** 2;

/**
 * The first coordinate of a point picks the uniform law or the crowded one, u = w²/(w² + (1 − w)²) on each segment of each axis. Its density
 * rises as 1/√u at a face, as that of a polynomial's nodes does.
 */
export const crowded = ({ dimension, law, cuts }: Domain): Transform => ({
  dimension: dimension + 1,
  law,
  apply({ data, rows, columns }: Matrix) {
    const uniforms = zeros(rows, dimension);
    const jacobians = new Float64Array(rows);
    for (let i = 0; i < rows; i++) {
      const isCrowded = data[i * columns] < CROWDED_SHARE;
      let density = CROWDED_SHARE;
      for (let j = 0; j < dimension; j++) {
        const base = data[i * columns + j + 1];
        const s = cuts ? segmentOf(base, cuts[j]) : 0;
        const from = cuts?.[j][s - 1] ?? 0;
        const width = (cuts?.[j][s] ?? 1) - from;
        const w = (base - from) / width;
        const u = Math.min(1 - Number.EPSILON, Math.max(LEAST, isCrowded ? (w * w) / (w * w + (1 - w) * (1 - w)) : w));
        const root = 2 * Math.sqrt(u * (1 - u));
        uniforms.data[i * dimension + j] = from + width * u;
        density /= root * (1 + root);
      }
      jacobians[i] = 1 / (1 - CROWDED_SHARE + density);
    }
    insideCube(uniforms);
    return { uniforms, jacobians };
  },
});
