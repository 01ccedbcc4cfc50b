import { readOptions } from '../../core/input/options.js';
import { zeros } from '../../core/matrix.js';
import type { Random } from '../../random/random.js';
import type { Sampler } from '../sampler.js';
import { cubeSampler, type PointSet } from './point-set.js';

function mirroredPairs(dimension: number, random: Random): PointSet {
  let rows = 0;
  let latest: Float64Array = new Float64Array(0);
  return {
    extend(total) {
      const uniforms = zeros(total - rows, dimension);
      const fresh = random.uniforms((Math.ceil(total / 2) - Math.ceil(rows / 2)) * dimension);
      for (let k = 0, used = 0; rows < total; rows++) {
        if (rows % 2 === 0) latest = fresh.subarray(used * dimension, ++used * dimension);
        for (let j = 0; j < dimension; j++) uniforms.data[k++] = rows % 2 === 0 ? latest[j] : 1 - latest[j];
      }
      // A lone pair shows no spread, so two points count as two replicates.
      const replicates = new Int32Array(total).map((_, row) => (total > 2 ? row >> 1 : row));
      return { uniforms, replicates };
    },
  };
}

/** Independent points, each followed by its mirror image 1 − u. Each pair is a replicate. */
export function antithetic(options: object = {}): Sampler {
  readOptions(options, {}, 'antithetic');
  return cubeSampler('antithetic', mirroredPairs);
}
