// The first pilot: the modes, and every other place where there is reason to think that mass may lie.
import { maxOf } from '../../../linalg/vectors.js';
import type { Work } from '../../../work.js';
import { reframed, rescaled } from '../../explore/frame.js';
import { distanceTo, laplaceMixture, type Modes } from '../../explore/modes.js';
import type { Summit } from '../../explore/surface.js';
import { type Component, evened, widened, withTotalWeight } from '../components.js';
import { NEARLY_NORMAL, safeguarded } from './tails.js';

/** Mass that has no mode of its own, such as a slab under a spike, shows only to much wider proposals. */
const SURROUNDINGS = { widths: [3, 12, 50], share: 0.25 };
/** A ridge is followed until the density has fallen as far as a normal one does in four deviations. */
const RIDGES = { fall: 8, most: 10, share: 0.3 };

/** The mode of a funnel lies far from its mass, so the place where the search began gets a component too. */
export function firstFit(summits: Summit[], start: Summit): Component[] {
  const fit = laplaceMixture(summits, NEARLY_NORMAL);
  const d = start.mean.length;
  const isApart = summits.every((mode) => distanceTo(mode, start) ** 2 > 10 + 2 * d);
  const isPlausible = start.level > maxOf(summits.map(({ level }) => level)) - 100 * d;
  const { mean, factor } = start;
  return isApart && isPlausible ? [...fit, { mean, factor, df: NEARLY_NORMAL, weight: 0.03 }] : fit;
}

/** The points of the trail that are within `fall` of the level of the mode that they are nearest to. */
export function landmarks({ trail, summits }: Modes, fall: number): Summit[] {
  const lowest = Math.min(...summits.map(({ level }) => level));
  return trail.filter((point) => {
    if (point.level < lowest - fall) return false;
    const distances = summits.map((mode) => distanceTo(mode, point));
    return point.level > Math.max(summits[0].level, summits[distances.indexOf(Math.min(...distances))].level) - fall;
  });
}

/** Components along the ridges, where they curve away from every mode's parabola. */
function* alongRidges(modes: Modes): Work<Component[]> {
  const { surface, summits } = modes;
  const found: Summit[] = [];
  for (const point of landmarks(modes, RIDGES.fall).sort((a, b) => a.level - b.level)) {
    if (found.length === RIDGES.most) break;
    const isExplained = (mode: Summit) => distanceTo(mode, point) ** 2 < 4 * (mode.level - point.level) + 9;
    if (summits.some(isExplained) || found.some((other) => distanceTo(other, point) < 3)) continue;
    found.push(yield* reframed(surface, yield* rescaled(surface, point)));
  }
  return found.map(({ mean, factor }) => ({ mean, factor, df: 4, weight: 1 }));
}

export function* firstProposal(fit: Component[], modes: Modes): Work<Component[]> {
  const { widths, share } = SURROUNDINGS;
  const around = evened(fit.slice(0, 4)).flatMap((part) => widths.map((width) => ({ ...widened(part, width), df: 4 })));
  return [
    ...withTotalWeight(safeguarded(fit), 1 - share),
    ...withTotalWeight(around, share),
    ...withTotalWeight(yield* alongRidges(modes), RIDGES.share),
  ];
}
