// Looking for places where the density drops to zero at once, which breaks Stein's identity.
import { norm } from '../../linalg/vectors.js';
import type { Random } from '../../random/random.js';
import { pause, type Work } from '../../work.js';
import type { Surface } from './surface.js';
import type { Team } from './walker.js';

/** A density e⁻³⁶ times the typical one is below rounding. */
const NEGLIGIBLE_FALL = 36;
/** Over this many halvings, a density that vanishes like distance^1.3 or faster falls by that much. */
const HALVINGS = 40;
const DOUBLINGS = 30;
const RANDOM_RAYS = 8;

function jumpsBetween(surface: Surface, inside: Float64Array, outside: Float64Array, floor: number): boolean {
  for (let k = 0; k < HALVINGS; k++) {
    const middle = inside.map((y, j) => (y + outside[j]) / 2);
    const [level] = surface.levelsAt([middle]);
    if (!(level > -Infinity)) outside = middle;
    else if (level < floor) return false;
    else inside = middle;
  }
  return true;
}

/** Whether any step that left the support since the last call crossed a jump. */
export function metJump({ surface, walkers }: Team): boolean {
  return walkers.some(({ walls, spot }) =>
    walls.splice(0).some(([inside, outside]) => jumpsBetween(surface, inside, outside, spot.level - NEGLIGIBLE_FALL)),
  );
}

/**
 * Whether there is a jump on the likeliest way to an extreme of some coordinate, or in a few random directions. Chains
 * seldom reach an edge four deviations out, yet it biases a Stein estimate by far more than its error bar.
 */
export function* findsJump({ surface, metric, walkers }: Team, random: Random): Work<boolean> {
  const d = surface.dimension;
  for (let ray = 0; ray < d + RANDOM_RAYS; ray++) {
    const { position, level } = walkers[ray % walkers.length].spot;
    const direction =
      ray < d ? metric.push(new Float64Array(d), new Float64Array(d).with(ray, 1), 1) : random.normals(d);
    const floor = level - NEGLIGIBLE_FALL;
    for (const sign of [1, -1]) {
      let inside = position;
      for (let k = 1; k <= DOUBLINGS; k++) {
        const next = metric.move(position.slice(), direction, (sign * 2 ** k) / norm(direction));
        const [reached] = surface.levelsAt([next]);
        if (!(reached > -Infinity) && jumpsBetween(surface, inside, next, floor)) return true;
        if (!(reached >= floor)) break;
        inside = next;
      }
    }
    yield* pause();
  }
  return false;
}
