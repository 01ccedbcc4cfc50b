// What only a problem with a law can need. The entry points that take a law hand it to the run, and the code that all runs
// share finds it there and never imports it. So a program that integrates over boxes alone is bundled without it.
import type { Work } from '../core/work.js';
import type { DensityLaw } from '../distributions/pointwise.js';
import { inspectEdges } from '../optimize/support.js';
import { reviewDependence } from '../uncertainty/checks/dependence.js';
import { components } from './auto/box/moves/components.js';
import { ridge } from './auto/box/moves/ridge.js';
import { rotate } from './auto/box/moves/rotate.js';
import { tails } from './auto/box/moves/tails.js';
import { hidesMassAtEnds } from './auto/box/search/rounded-ends.js';
import { tailProbesOf } from './auto/box/search/tails.js';
import { discreteSource } from './auto/discrete/index.js';
import { targetSource } from './auto/target.js';
import { type CostlySource, capped } from './capped.js';
import { chainSource } from './markov/mcmc.js';
import { withEffectsStandardized } from './non-centred.js';
import type { Run } from './sampler.js';
import { learnedBeginning } from './weighted/learn/beginning.js';
import { learnProposal } from './weighted/learn/index.js';
import { learnedSource } from './weighted/learn/source.js';
import type { PointKind } from './weighted/stream.js';

/** A source that only ever draws from the learned proposal. */
function* learnSource(law: DensityLaw, points: PointKind, { budget, random }: Run): Work<CostlySource> {
  return learnedSource(yield* learnProposal(law, budget, random), points, random);
}

export const LAW_TOOLS = {
  withEffectsStandardized,
  targetSource,
  discreteSource,
  learnSource,
  learnedBeginning,
  chainSource,
  reviewDependence,
  capped,
  inspectEdges,
  moves: { rotate, components, tails, ridge },
  tailProbesOf,
  hidesMassAtEnds,
};
