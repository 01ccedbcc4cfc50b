// The learned proposal as the adaptive sampler's first.
import { rowOf } from '../../../core/matrix.js';
import type { Work } from '../../../core/work.js';
import type { DensityLaw } from '../../../distributions/pointwise.js';
import type { Unconstrained } from '../../../distributions/unconstrained.js';
import { addMultiple } from '../../../linalg/vectors.js';
import { cautiousDegrees } from '../../../proposals/components.js';
import { type Step, transport, transportedLaw } from '../../../proposals/transport/map.js';
import type { Run } from '../../sampler.js';
import type { Beginning } from '../beginning.js';
import { learnProposal } from './index.js';
import { learnedNotes, logDensitiesAt } from './source.js';

/** From a bounded support to the free coordinates. */
function releasing({ constrain, release }: Unconstrained): Step {
  return (points, logs, forward) => {
    for (let i = 0; forward && i < points.rows; i++) rowOf(points, i).set(release(rowOf(points, i)));
    const bounded = constrain(points);
    addMultiple(logs, -1, bounded.logJacobians);
    if (!forward) points.data.set(bounded.points.data);
  };
}

export function* learnedBeginning(given: DensityLaw, { budget, random }: Run): Work<Beginning> {
  const learned = yield* learnProposal(given, budget, random);
  const { law, space } = learned;
  const toFree = space.law === law ? [] : [releasing(space)];
  const df = cautiousDegrees(law.dimension);
  return {
    ...learnedNotes(learned),
    measure: {
      ...law,
      law,
      logDensities: (points) => logDensitiesAt(learned, points, transport(toFree, points).points),
    },
    initial: transportedLaw(toFree, learned.proposal),
    components: learned.components.map((part) => ({ ...part, df: Math.min(df, part.df) })),
    steps: [...toFree, ...learned.steps],
    spent: 0,
  };
}
