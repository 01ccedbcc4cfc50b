// A failed point may lie outside the event or inside it. The interval runs from a lower limit under the first reading to an
// upper limit under the second.

import { effectiveSize, norm, scaled, sum } from '../../linalg/vectors.js';
import { mapSpecial } from '../../wasm/special.js';

export interface Bounded {
  value: number;
  upper: number;
}

/** The share of the event on which the score failed, and the number of even points that would show it as well. */
export interface FailedShare {
  share: number;
  size: number;
}

/** With Clopper and Pearson's upper limit. */
export function shareWithBound(share: number, size: number, level: number): Bounded {
  const upper = share < 1 ? mapSpecial('betaQuantile', [(1 + level) / 2], share * size + 1, (1 - share) * size)[0] : 1;
  return { value: share, upper };
}

/** `weights` are 0 outside the event. The size is Korn and Graubard's (1998), and no more than Kish's. */
export function failedShareOf(weights: Float64Array, failedRows: number[]): FailedShare {
  if (!(sum(weights) > 0)) return { share: 1, size: 0 };
  const shares = scaled(weights, 1 / sum(weights));
  const share = Math.min(1, sum(failedRows.map((row) => shares[row])));
  const influence = scaled(shares, -share);
  for (const row of failedRows) influence[row] += shares[row];
  return { share, size: Math.min(effectiveSize(shares), (share * (1 - share)) / norm(influence) ** 2 || Infinity) };
}

/**
 * `value` and its interval count each failed point on the side of its guessed score. `inside` is the share of that which
 * failed, and `outside` the mass that failed elsewhere. Errors add in quadrature (Zou and Donner, 2008).
 */
export function bothReadings(
  value: number,
  [low, high]: [number, number],
  inside: Bounded,
  outside: Bounded,
): [number, number] {
  const sound = 1 - inside.value;
  return [
    Math.max(0, value * sound - Math.hypot((value - low) * sound, value * (inside.upper - inside.value))),
    Math.min(1, value + outside.value + Math.hypot(high - value, outside.upper - outside.value)),
  ];
}
