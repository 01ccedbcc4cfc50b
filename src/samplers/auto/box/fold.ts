// The warp of `warp.ts` in each segment between cuts, so that points crowd towards a pole inside the cube from both sides.
import { type Matrix, zeros } from '../../../core/matrix.js';
import { product } from '../../../linalg/vectors.js';
import { mapSpecial } from '../../../wasm/special.js';
import type { Domain } from '../../points/domain.js';
import { segmentOf } from './narrow-segments.js';
import type { Transform } from './transform.js';
import { raised } from './warp.js';

/** The power of the map, the order of the pole, and how far from the cut that may lie. */
interface End {
  power: number;
  order: number;
  blur: number;
}

export const NO_POLE: End = { power: 1, order: 0, blur: 0 };

/** For each axis, its cuts in order, and what lies at each. The cuts stay where they are. */
export type Folds = { cuts: number[]; ends: End[] }[];

/** No point comes nearer to a pole than this, so none lands on it, and rounding changes little at any. */
export const leastGap = (rounding: number, blur: number) => Math.max(256 * rounding, 8 * blur);

export const foldBy = (folds: Folds, { resolution }: Domain): Transform => ({
  cuts: folds.map(({ cuts }) => cuts),
  apply({ data, rows, columns }: Matrix, baseComplements?: Matrix) {
    const [uniforms, complements] = [zeros(rows, columns), zeros(rows, columns)];
    const [jacobians, relativeErrors] = [new Float64Array(rows).fill(1), new Float64Array(rows)];
    const [moves, orders] = [new Float64Array(data.length).fill(1), new Float64Array(data.length)];
    for (let i = 0, k = 0; i < rows; i++) {
      for (let j = 0; j < columns; j++, k++) {
        const { cuts, ends } = folds[j];
        const s = segmentOf(data[k], cuts);
        const [from, to, first, last] = [cuts[s - 1] ?? 0, cuts[s] ?? 1, ends[s - 1] ?? NO_POLE, ends[s] ?? NO_POLE];
        const [a, b] = [first.power, last.power];
        const rest = s < cuts.length || !baseComplements ? to - data[k] : baseComplements.data[k];
        const [w, v] = [(data[k] - from) / (to - from), rest / (to - from)];
        const [low, high] = [raised(w, a), raised(v, b)];
        const [below, above] = [low / (low + high), high / (low + high)];
        const [end, side, { power, blur, order }] = below < above ? [from, 1, first] : [to, -1, last];
        const gap = (to - from) * Math.min(below, above);
        const rounding = Math.max(Number.EPSILON, resolution[2 * j], resolution[2 * j + 1]);
        const u = end + side * (power > 1 ? Math.max(gap, leastGap(rounding, blur)) : gap);
        uniforms.data[k] = u;
        complements.data[k] = side > 0 || power > 1 ? 1 - u : 1 - to + gap;
        if (a + b > 2) jacobians[i] *= below * above * (a / w + b / v) || 0;
        if (power === 1 || !(gap > 1e-300)) continue;
        moves[k] = Math.abs(u - end) / gap;
        orders[k] = order;
        relativeErrors[i] += (Math.max(rounding, blur) / (u - end)) ** 2;
      }
    }
    // A point that has been moved stands for its proper place, where the pole is so much higher.
    mapSpecial('exp', product(mapSpecial('log', moves), orders)).forEach((rise, k) => {
      jacobians[Math.floor(k / columns)] *= rise;
    });
    return { uniforms, complements, jacobians, relativeErrors };
  },
});
