// Growing a mixture. There are two moves: a patch is a new component where the mixture falls furthest short, and a split
// cuts a component in two, as if it straddled two modes. Each finds what the other overlooks.

import { asRow, rowOf } from '../core/matrix.js';
import { TUNING } from '../core/tuning.js';
import type { Work } from '../core/work.js';
import { longestAxis, squaredRadii, stretchedAlong, widened } from '../linalg/ellipsoid.js';
import { effectiveSize, maxOf, norm, plus } from '../linalg/vectors.js';
import { memberships } from '../wasm/mixture.js';
import { sortWithRows } from '../wasm/sort.js';
import { type Component, lawOf, termsOf, withTotalWeight } from './components.js';
import { type Cloud, fewestToFit, pruned } from './em.js';

/** With the log density that it stands for, up to a constant. */
export interface EvaluatedCloud extends Cloud {
  logDensities: Float64Array;
}

export interface Growth {
  /** Components in all. */
  most: number;
  /** The effective points that each of them needs. Default: half of `fewestToFit`. */
  pointsEach?: number;
  refit(components: Component[]): Work<Component[]>;
  /** Higher is better. Without it the mixture gets all the patches that it has room for, and the caller is the judge. */
  merit?(fit: Component[]): number;
  /** Whether a round doubles the components. By default it adds one. */
  doubles?: boolean;
}

/** The radius about the centre of `shape` that holds `share` of the cloud's weight, or ten points if that is more. */
function radiusHolding(shape: Component, { points, weights }: Cloud, share: number): number {
  const { values, rows } = sortWithRows(squaredRadii(shape, points));
  let last = 0;
  for (let held = 0; last < rows.length - 1; last++) {
    held += Math.min(share / 10, weights[rows[last]]);
    if (held >= share) break;
  }
  return Math.sqrt(values[last]);
}

/** Each patch has the shape of the component that its centre most likely came from. */
function patched(start: Component[], cloud: EvaluatedCloud, count: number): Component[] {
  const { points, weights, logDensities } = cloud;
  let components = withTotalWeight(start, 1);
  for (let added = 0; added < count; added++) {
    const shortfalls = plus(logDensities, lawOf(components).logDensities(points), -1);
    for (let i = 0; i < weights.length; i++) shortfalls[i] += Math.log(weights[i]);
    const mean = rowOf(points, Math.max(0, shortfalls.indexOf(maxOf(shortfalls)))).slice();
    const chances = memberships(termsOf(components), asRow(mean)).map((own) => own.chances[0]);
    const parent = { ...components[chances.indexOf(maxOf(chances))], mean };
    const width = radiusHolding(parent, pruned(cloud), TUNING.mixtures.patchShare) / Math.sqrt(mean.length);
    const weight = 0.5 / components.length;
    components = withTotalWeight([...components, { ...widened(parent, width || 1), weight }], 1);
  }
  return components;
}

/** Cuts the `count` longest components, by weight times length, into halves with the moments of a half-normal law. */
function split(start: Component[], count: number): Component[] {
  return start
    .map((part) => ({ part, axis: longestAxis(part) }))
    .sort((a, b) => b.part.weight * norm(b.axis) - a.part.weight * norm(a.axis))
    .flatMap(({ part, axis }, rank) => {
      if (rank >= count) return part;
      const half = { ...stretchedAlong(part, axis, Math.sqrt(1 - 2 / Math.PI)), weight: part.weight / 2 };
      return [1, -1].map((sign) => ({ ...half, mean: plus(part.mean, axis, sign * Math.sqrt(2 / Math.PI)) }));
    });
}

/** The refitted mixture. With a `merit`, each round tries both moves, and the better is kept while the merit rises. */
export function* growMixture(start: Component[], cloud: EvaluatedCloud, growth: Growth): Work<Component[]> {
  const { pointsEach = fewestToFit(cloud.points.columns) / 2, refit, merit, doubles } = growth;
  const most = Math.min(growth.most, Math.floor(effectiveSize(cloud.weights) / pointsEach));
  if (!merit) return yield* refit(patched(start, cloud, most - start.length));
  let fit = yield* refit(start);
  for (let best = merit(fit), size = 0; fit.length > size && fit.length < most; ) {
    size = fit.length;
    const count = Math.min(most - size, doubles ? size : 1);
    for (const moved of [split(fit, count), patched(fit, cloud, count)]) {
      const rival = yield* refit(moved);
      const own = rival.length > size ? merit(rival) : -Infinity;
      if (own > best) [fit, best] = [rival, own];
    }
  }
  return fit;
}
