import { targetSource } from './auto/target.js';
import type { Learner } from './sampler.js';
import { learnedBeginning } from './weighted/learn/beginning.js';
import { learnProposal } from './weighted/learn/index.js';
import { learnedSource } from './weighted/learn/source.js';

export const LEARNER: Learner = {
  usualSource: targetSource,
  *source(law, points, { budget, random }) {
    return learnedSource(yield* learnProposal(law, budget, random), points, random);
  },
  beginning: learnedBeginning,
};
