// A step that makes one coordinate's own law normal: Yeo and Johnson's transformation, with a free power on each side,
// so that it undoes both skew and heavy tails.

import { columnOf, rowOf } from '../../core/matrix.js';
import { dot, product, scaled, shifted } from '../../linalg/vectors.js';
import { powerSums } from '../../wasm/transport.js';
import type { Cloud } from '../em.js';
import type { Step } from './map.js';

/** A power near 0 would stretch a far draw until it overflows. */
const POWERS = Float64Array.of(0.15, 0.3, 0.45, 0.6, 0.8, 1, 1.2, 1.45, 1.7, 2);

/** For each power, what the points on one side add to the mean, the mean square and the mean log slope. */
function sideSums(values: Float64Array, weights: Float64Array, sign: number) {
  const [sizes, shares] = [new Float64Array(values.length), new Float64Array(values.length)];
  let count = 0;
  for (let i = 0; i < values.length; i++) {
    sizes[count] = values[i] * sign;
    shares[count] = weights[i];
    count += Number(sizes[count] > 0);
  }
  const sums = powerSums(sizes.subarray(0, count), shares.subarray(0, count), POWERS);
  return Array.from(POWERS, (power, p) => {
    const [log, first, second] = rowOf(sums, p);
    return { power, first: (sign * first) / power, second: second / power ** 2, logSlope: (power - 1) * log };
  });
}

/** The likeliest step for coordinate `j`, and its gain in log likelihood for each point if `j` stood alone. */
export function marginalStep({ points, weights }: Cloud, j: number): { step: Step; gain: number } {
  const column = columnOf(points, j);
  const centre = dot(column, weights);
  const offsets = shifted(column, -centre);
  const unit = Math.sqrt(dot(product(offsets, offsets), weights));
  const values = scaled(offsets, 1 / unit);
  const above = sideSums(values, weights, 1);
  let best = { powers: [1, 1], gain: 0 };
  for (const low of sideSums(values, weights, -1)) {
    for (const high of above) {
      const variance = low.second + high.second - (low.first + high.first) ** 2;
      const gain = low.logSlope + high.logSlope - Math.log(variance) / 2;
      if (gain > best.gain) best = { powers: [low.power, high.power], gain };
    }
  }
  const logUnit = Math.log(unit);
  const step: Step = ({ data, rows, columns }, logs, forward) => {
    for (let i = 0, k = j; i < rows; i++, k += columns) {
      const given = forward ? (data[k] - centre) / unit : data[k];
      const [sign, power] = given < 0 ? [-1, best.powers[0]] : [1, best.powers[1]];
      const log = forward ? Math.log1p(sign * given) : Math.log1p(power * sign * given) / power;
      data[k] = forward ? (sign * Math.expm1(power * log)) / power : centre + unit * sign * Math.expm1(log);
      logs[i] += (power - 1) * log - logUnit;
    }
  };
  return { step, gain: best.gain };
}
