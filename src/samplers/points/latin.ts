import { readOptions } from '../../core/input/options.js';
import { sum } from '../../linalg/vectors.js';
import { Random } from '../../random/random.js';
import type { Sampler } from '../sampler.js';
import { cubeSampler, insideCube } from './point-set.js';
import { equalShares, type Layout, replicatedPoints, type Sequence } from './replicates.js';

/** A hypercube cannot be continued, so a replicate grows by a new one. */
const hypercube: Sequence = (points, { seed, start }) => {
  const { data, rows: n, columns: dimension } = points;
  const random = new Random(seed + start);
  data.set(random.uniforms(data.length));
  for (let j = 0; j < dimension; j++) {
    const slabs = random.permutation(n);
    for (let i = 0, k = j; i < n; i++, k += dimension) data[k] = (slabs[i] + data[k]) / n;
  }
  insideCube(points);
};

/** Sizes that differ, so that the replicates' slabs do not line up and a jump cannot hide from them all at once. */
const staggered: Layout = (total, sizes) => {
  const added = equalShares(total - sum(sizes), []);
  const stagger = added[0] >= 16 ? [4, 3, 2, 1, -1, -2, -3, -4] : [];
  const length = Math.max(sizes.length, added.length);
  return Array.from({ length }, (_, r) => (sizes[r] ?? 0) + (added[r] ?? 0) + (stagger[r] ?? 0));
};

/** Independent Latin hypercubes: each has one point in every one of its equal slabs along each axis. */
export function latin(options: object = {}): Sampler {
  readOptions(options, {}, 'latin');
  return cubeSampler('latin', (dimension, random) => {
    const { extend } = replicatedPoints(dimension, random, staggered, hypercube);
    return { extend: (total) => ({ ...extend(total), nets: undefined }) };
  });
}
