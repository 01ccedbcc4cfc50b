import { readOptions } from '../../core/input/options.js';
import { hasDensity } from '../../distributions/pointwise.js';
import { random } from '../points/random.js';
import { type Problem, type Sampler, toolsOf } from '../sampler.js';
import { cubeSource } from './cube.js';

const isImageOfCube = ({ law }: Problem) => !law || law.fromUniform !== undefined;

/** The sampler that suits the problem. */
export function auto(options: object = {}): Sampler {
  readOptions(options, {}, 'auto');
  return {
    buildsSurrogate: isImageOfCube,
    start(run) {
      const { law } = run.problem;
      if (law && !law.draw && hasDensity(law)) {
        const { withEffectsStandardized, targetSource } = toolsOf(run);
        return withEffectsStandardized(law, run.random, (own) => targetSource(own, run));
      }
      if (law?.fromUniform?.discrete?.length) return toolsOf(run).discreteSource(law, run);
      return isImageOfCube(run.problem) ? cubeSource(run) : random().start(run);
    },
  };
}
