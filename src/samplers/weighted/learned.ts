// Sampling from a learned proposal, in Sobol replicates.

import type { Design } from '../../draws.js';
import type { Matrix } from '../../matrix.js';
import type { Random } from '../../random/random.js';
import { mergeNotes } from '../../result.js';
import { wholeNets } from '../points/replicates.js';
import type { Source } from '../sampler.js';
import { lawOf } from './components.js';
import type { Learned } from './learn.js';
import { appendWeighted, selfNormalizedDesign, type WeightedPoints } from './measure.js';
import { describeStage } from './pool.js';
import { pointStream } from './stream.js';
import { safeguarded } from './tails.js';
import { logRatios } from './weights.js';

export interface LearnedDraws extends WeightedPoints {
  /** The new points in the coordinates of the fit, and the proposal's log density there. */
  free: Matrix;
  logProposals: Float64Array;
}

/** Each call draws `n` more points. */
export function learnedDrawer({ law, space, fit }: Learned, random: Random): (n: number) => LearnedDraws {
  const proposal = lawOf(safeguarded(fit));
  const stream = pointStream('sobol', proposal, random, wholeNets);
  return (n) => {
    const free = stream.next(proposal, n);
    const { points, logJacobians } = space.constrain(free);
    const [logDensities, logProposals] = [law.logDensities(points), proposal.logDensities(free)];
    const logWeights = logRatios(
      logDensities.map((log, i) => log + logJacobians[i]),
      logProposals,
    );
    return { points, logDensities, logWeights, replicates: stream.replicates, free, logProposals };
  };
}

export function learnedDesign(learned: Learned, sample: WeightedPoints): Design {
  const { law, fit, modes, pilotPoints, pilots, warnings } = learned;
  const design = selfNormalizedDesign({ ...law, law }, sample);
  const proposals = pilots && [...pilots, describeStage(sample.points)];
  const diagnostics = {
    sampler: 'adaptive',
    modes,
    components: fit.length,
    pilotPoints,
    ...(proposals && { proposals }),
  };
  return { ...design, ...mergeNotes({ diagnostics, warnings }, design) };
}

export function learnedSource(learned: Learned, random: Random): Source {
  const draw = learnedDrawer(learned, random);
  let sample: WeightedPoints | undefined;
  return {
    *grow(total) {
      sample = appendWeighted(sample, draw(total - (sample?.points.rows ?? 0)));
      return learnedDesign(learned, sample);
    },
  };
}
