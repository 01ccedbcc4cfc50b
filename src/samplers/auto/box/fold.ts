// The warp of `warp.ts` in each segment between cuts, so that points crowd towards a pole inside the cube from both sides.
import { type Matrix, zeros } from '../../../core/matrix.js';
import type { Domain } from '../../points/domain.js';
import { segmentOf } from './narrow-segments.js';
import type { Transform } from './transform.js';
import { raised } from './warp.js';

/** For each axis, its cuts in order, and the power at each. The cuts stay where they are. */
export type Folds = { cuts: number[]; powers: number[] }[];

export const foldBy = (folds: Folds, { resolution }: Domain): Transform => ({
  cuts: folds.map(({ cuts }) => cuts),
  apply({ data, rows, columns }: Matrix, baseComplements?: Matrix) {
    const [uniforms, complements] = [zeros(rows, columns), zeros(rows, columns)];
    const [jacobians, relativeErrors] = [new Float64Array(rows).fill(1), new Float64Array(rows)];
    for (let i = 0, k = 0; i < rows; i++) {
      for (let j = 0; j < columns; j++, k++) {
        const { cuts, powers } = folds[j];
        const s = segmentOf(data[k], cuts);
        const [from, to, a, b] = [cuts[s - 1] ?? 0, cuts[s] ?? 1, powers[s - 1] ?? 1, powers[s] ?? 1];
        const rest = s < cuts.length || !baseComplements ? to - data[k] : baseComplements.data[k];
        const [w, v] = [(data[k] - from) / (to - from), rest / (to - from)];
        const [low, high] = [raised(w, a), raised(v, b)];
        const [below, above] = [low / (low + high), high / (low + high)];
        // No point may land on the pole.
        const least = 2 * Math.max(Number.EPSILON, resolution[2 * j], resolution[2 * j + 1]);
        const gap = (to - from) * Math.min(below, above);
        const isNearPole = (below < above ? a : b) > 1;
        const kept = isNearPole ? Math.max(gap, least) : gap;
        if (isNearPole) relativeErrors[i] += (least / kept) ** 2;
        uniforms.data[k] = below < above ? from + kept : to - kept;
        complements.data[k] = below < above ? 1 - uniforms.data[k] : 1 - to + kept;
        if (a + b > 2) jacobians[i] *= below * above * (a / w + b / v) || 0;
      }
    }
    return { uniforms, complements, jacobians, relativeErrors };
  },
});
