import { random } from '../points/random.js';
import { sobol } from '../points/sobol.js';
import type { Sampler } from '../sampler.js';

/** The default for a box, and for a distribution that can be sampled. */
export const boxSampler: Sampler = {
  start(run) {
    const { law } = run.problem;
    return (law && !law.fromUniform ? random() : sobol()).start(run);
  },
};
