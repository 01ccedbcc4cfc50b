// Duffy's (1982) map. The cube is cut into pyramids with a pole as their apex, and each is the image of a box whose one face
// shrinks to the pole. In k dimensions the Jacobian vanishes there as r^(k − 1).
import { indexRange, type Matrix, rowOf, zeros } from '../../../core/matrix.js';
import type { Domain } from '../../points/domain.js';
import { segmentOf } from './narrow-segments.js';
import type { Transform } from './transform.js';
import { raised } from './warp.js';

/**
 * The first of the `axes` becomes the distance from the apex. The second picks the pyramid and, stretched, serves with the
 * others as a place on its base. No point comes nearer to the apex than `least`.
 */
export function pyramidsAround(apex: Float64Array, axes: number[], least: number, domain: Domain): Transform {
  const [radial, ...across] = axes;
  const count = 2 * axes.length;
  const seams = indexRange(1, count - 1).map((face) => face / count);
  const cutsAlong = (j: number) => (j === across[0] ? seams : (!axes.includes(j) && domain.cuts?.[j]) || []);
  return {
    cuts: indexRange(0, domain.dimension).map(cutsAlong),
    apply(base: Matrix, baseComplements?: Matrix) {
      const { rows, columns } = base;
      const uniforms = { ...base, data: base.data.slice() };
      const complements = zeros(rows, columns);
      complements.data.set(baseComplements?.data ?? base.data.map((w) => 1 - w));
      const [jacobians, relativeErrors] = [new Float64Array(rows), new Float64Array(rows)];
      for (let i = 0; i < rows; i++) {
        const [w, u, v] = [rowOf(base, i), rowOf(uniforms, i), rowOf(complements, i)];
        const face = segmentOf(w[across[0]], seams);
        const height = Math.abs((face & 1) - apex[axes[face >> 1]]);
        const s = Math.max(w[radial], least / height);
        const rest = s > 1 / 2 ? v[radial] : 1 - s;
        const onBase = across.map((j, k) => (k === 0 ? count * w[j] - face : w[j])).toSpliced(face >> 1, 0, face & 1);
        axes.forEach((j, k) => {
          u[j] = rest * apex[j] + s * onBase[k];
          v[j] = rest * (1 - apex[j]) + s * (1 - onBase[k]);
        });
        jacobians[i] = count * height * raised(s, axes.length - 1);
        relativeErrors[i] = (least / height / s / 8) ** 2;
      }
      return { uniforms, complements, jacobians, relativeErrors };
    },
  };
}
