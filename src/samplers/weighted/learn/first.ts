// The first pilot: the modes, and every other place where there is reason to think that mass may lie.

import { widened } from '../../../linalg/ellipsoid.js';
import { maxOf } from '../../../linalg/vectors.js';
import type { ModeSearch } from '../../../optimize/modes.js';
import { distanceTo, nearestTo } from '../../../optimize/multistart.js';
import type { Mode } from '../../../optimize/surface.js';
import { type Component, evened, withTotalWeight } from '../../../proposals/components.js';
import { safeguarded } from '../../../proposals/defensive.js';
import { laplaceMixture } from '../laplace.js';
import { NEARLY_NORMAL } from './tails.js';

/** Mass that has no mode of its own, such as a slab under a spike, shows only to much wider proposals. */
const SURROUNDINGS = { widths: [3, 12, 50], share: 0.25 };

/** The mode of a funnel lies far from its mass, so the place where the search began gets a component too. */
export function firstFit(modes: Mode[], start: Mode): Component[] {
  const fit = laplaceMixture(modes, NEARLY_NORMAL);
  const d = start.mean.length;
  const isApart = modes.every((mode) => distanceTo(mode, start) ** 2 > 10 + 2 * d);
  const isPlausible = start.logp > maxOf(modes.map(({ logp }) => logp)) - 100 * d;
  const { mean, factor } = start;
  return isApart && isPlausible ? [...fit, { mean, factor, df: NEARLY_NORMAL, weight: 0.03 }] : fit;
}

/** A ridge must be reached until its density has fallen this far. */
export const MISSED_FALL = 6;

/** The points that ascents passed through within `fall` of the top, and of the height of the mode that they are nearest to. */
export function landmarks({ trail, modes }: ModeSearch, fall: number): Mode[] {
  const high = trail.filter(({ logp }) => logp > modes[0].logp - fall);
  return high.filter((point) => point.logp > nearestTo(point, modes).logp - fall);
}

export function firstProposal(fit: Component[]): Component[] {
  const { widths, share } = SURROUNDINGS;
  const around = evened(fit.slice(0, 4)).flatMap((part) => widths.map((width) => ({ ...widened(part, width), df: 4 })));
  return [...withTotalWeight(safeguarded(fit), 1 - share), ...withTotalWeight(around, share)];
}
