// What a run of `probability` is asked for, and what either of its methods gives back.

import type { Answer } from './answer.js';
import type { Regions } from './design-points.js';

export interface Goal {
  /** The calls to spend, or with a tolerance the most. */
  n: number;
  relTol?: number;
  level: number;
}

export interface Outcome extends Answer {
  method: 'mean' | 'bayesian';
  regions: Regions;
}

/** Whether a run may stop early. A bar that carries a warning proves nothing. */
export function isMet({ value, interval: [low, high], warnings }: Answer, { relTol = 0 }: Goal): boolean {
  return warnings.length === 0 && Math.max(high - value, value - low) <= relTol * value;
}
