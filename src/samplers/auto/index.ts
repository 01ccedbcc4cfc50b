import { readOptions } from '../../core/input/options.js';
import { hasDensity } from '../../distributions/pointwise.js';
import type { Sampler } from '../sampler.js';
import { boxSampler } from './box.js';
import { targetSource } from './target.js';

/** The sampler that suits the problem. */
export function auto(options: object = {}): Sampler {
  readOptions(options, {}, 'auto');
  return {
    start(run) {
      const { law } = run.problem;
      return law && !law.draw && hasDensity(law) ? targetSource(law, run) : boxSampler.start(run);
    },
  };
}
