import { choose } from '../../input/options.js';
import { pointSamplers } from '../points/index.js';
import type { Sampler } from '../sampler.js';

/** The default for a box, and for a distribution that can be sampled. */
export const boxSampler: Sampler = {
  start(run) {
    const { law } = run.problem;
    return (choose(pointSamplers)(law && !law.fromUniform ? 'random' : 'sobol', 'sampler') as Sampler).start(run);
  },
};
