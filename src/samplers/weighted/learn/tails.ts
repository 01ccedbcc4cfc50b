// How heavy a target's tails are.

import { logPeakOf } from '../../../distributions/elliptical.js';
import { widened } from '../../../linalg/ellipsoid.js';
import { maxOf } from '../../../linalg/vectors.js';
import { type Component, termsOf } from '../../../proposals/components.js';
import { type Cloud, pruned } from '../../../proposals/em.js';
import { memberships } from '../../../wasm/mixture.js';

/** Degrees of freedom that stand for a normal law. */
export const NEARLY_NORMAL = 200;
const DEGREES = [1, 1.5, 2.5, 4, 7, 12, 25, 60, NEARLY_NORMAL];

/** The weighted log likelihood of a spherical Student law for squared radii, at the best squared scale. */
function profile(radii: Float64Array, weights: Float64Array, d: number, df: number, guess: number) {
  let scale = guess;
  for (let step = 0; step < 4; step++) {
    let [spread, total] = [0, 0];
    for (let i = 0; i < radii.length; i++) {
      const share = weights[i] / (df + radii[i] / scale);
      spread += share * radii[i];
      total += share;
    }
    scale = spread / total / d;
  }
  let fit = logPeakOf({ mean: new Float64Array(d), factor: new Float64Array(d).fill(Math.sqrt(scale)) }, df);
  for (let i = 0; i < radii.length; i++) fit -= (weights[i] * (df + d) * Math.log(1 + radii[i] / (scale * df))) / 2;
  return { df, scale, fit };
}

/** The mixture with the degrees of freedom, common to all components, that best suit the cloud. */
export function fitTails(components: Component[], cloud: Cloud): Component[] {
  const { points, weights } = pruned(cloud);
  const owners = memberships(termsOf(components), points);
  const radii = new Float64Array(points.rows);
  for (let i = 0; i < radii.length; i++) {
    let owner = owners[0];
    for (const other of owners) if (other.chances[i] > owner.chances[i]) owner = other;
    radii[i] = owner.squares[i];
  }
  // The likelihood has one peak, so the walk from light tails to heavy ones can stop when it falls.
  let best = profile(radii, weights, points.columns, maxOf(DEGREES), 1);
  for (const df of DEGREES.toReversed().slice(1)) {
    const next = profile(radii, weights, points.columns, df, best.scale);
    if (!(next.fit > best.fit)) break;
    best = next;
  }
  const { df, scale } = best;
  if (!(scale > 0 && scale < Infinity)) return components;
  // An owner's points are its nearest, so among several components the scale that they suggest is too small.
  return components.map((component) => ({ ...widened(component, components.length > 1 ? 1 : Math.sqrt(scale)), df }));
}
