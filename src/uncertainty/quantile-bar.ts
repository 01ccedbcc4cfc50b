// The error of a quantile, from that of the distribution function beside it (Woodruff, 1952).
import type { Estimate, Warning } from '../core/result.js';
import { normalCdf } from '../random/special.js';
import { mapSpecial } from '../wasm/special.js';
import type { EmpiricalLaw } from './empirical-law.js';

/** Past this the beta law is normal to more digits than matter, and slow to invert. */
const LARGEST_SHAPE = 1e6;

export type QuantileBar = Pick<Estimate, 'value' | 'stdError' | 'interval' | 'warnings'>;

/** The probabilities z standard errors from p, under the beta law of Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021, 4.4). */
function probabilitiesAround(p: number, effective: number, z: number[]): ArrayLike<number> {
  if (!(effective * Math.min(p, 1 - p) < LARGEST_SHAPE))
    return z.map((own) => p + own * Math.sqrt((p * (1 - p)) / effective));
  return mapSpecial('betaQuantile', z.map(normalCdf), effective * p + 1, effective * (1 - p) + 1);
}

/**
 * The quantile at which the values' own distribution function is p, with an interval between two of the values. That
 * function is known as well as from `effective` independent draws, and its interval has this `reach`.
 */
export function quantileBar(law: EmpiricalLaw, p: number, effective: number, reach: number[]): QuantileBar {
  // Where the true mass is higher than its estimate, the quantile is lower.
  const [low, high, lower, upper] = Array.from(probabilitiesAround(p, effective, [-1, 1, -reach[1], reach[0]]));
  const [first, last] = [law.floor(lower), law.ceiling(upper)];
  const value = law.quantile(p);
  const isOpen = first < 0 || last >= law.sorted.length;
  const message = `Too few draws lie ${first < 0 ? 'below' : 'above'} the quantile to bound it, so its interval stops at the outermost one. Use more draws, or aim them at that tail.`;
  const warnings: Warning[] = isOpen ? [{ code: 'FEW_EFFECTIVE_POINTS', message }] : [];
  return {
    value,
    stdError: law.at(law.ceiling(high) - 1) / 2 - law.at(law.floor(low)) / 2,
    interval: [Math.min(value, law.at(first)), Math.max(value, law.at(last))],
    warnings,
  };
}
