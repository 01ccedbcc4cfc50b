// The adaptive sampler's first proposal, and the family in which the later ones are fitted.
import { type Check, oneOf } from '../../core/input/options.js';
import { rowOf } from '../../core/matrix.js';
import type { Notes } from '../../core/result.js';
import type { Work } from '../../core/work.js';
import type { DensityLaw } from '../../distributions/pointwise.js';
import type { Unconstrained } from '../../distributions/unconstrained.js';
import { addMultiple } from '../../linalg/vectors.js';
import { type Component, cautiousDegrees, lawOf, type Proposal } from '../../proposals/components.js';
import { type Step, type TransportMap, transport, transportedLaw } from '../../proposals/transport/map.js';
import type { Run } from '../sampler.js';
import { fitLaplace } from './laplace.js';
import { learnProposal } from './learn/index.js';
import { learnedNotes, logDensitiesAt } from './learn/source.js';
import { type Measure, readProposal, requireDimension } from './measure.js';
import { componentsOf } from './policy.js';

export interface Beginning extends Notes {
  /** Learning may have found faces of its support. */
  measure: Measure;
  initial: Proposal;
  /** They stand for `initial`, after the transport map `steps`. */
  components: Component[];
  steps: TransportMap;
  /** Evaluations of the integrand. */
  spent: number;
}

export const readInitial: Check<Proposal | 'laplace'> = (value, name) =>
  typeof value === 'string' ? oneOf('laplace')(value, name) : readProposal(value, name);

/** The first proposal that suits a measure by default. */
export function usualInitial({ law, normalized }: Measure): Proposal | 'laplace' | 'learned' {
  if (!law) return 'laplace';
  return normalized && law.draw ? (law as Proposal) : 'learned';
}

/** From a bounded support to the free coordinates. */
function releasing({ constrain, release }: Unconstrained): Step {
  return (points, logs, forward) => {
    for (let i = 0; forward && i < points.rows; i++) rowOf(points, i).set(release(rowOf(points, i)));
    const bounded = constrain(points);
    addMultiple(logs, -1, bounded.logJacobians);
    if (!forward) points.data.set(bounded.points.data);
  };
}

function* fromPilots(given: DensityLaw, { budget, random }: Run): Work<Beginning> {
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

export function* begin(initial: ReturnType<typeof usualInitial>, measure: Measure, run: Run): Work<Beginning> {
  if (initial === 'learned') return yield* fromPilots(measure.law as DensityLaw, run);
  const df = cautiousDegrees(measure.dimension);
  if (initial === 'laplace') {
    const fit = yield* fitLaplace(measure, run, !measure.law, df, "The sampler 'adaptive'");
    return { ...fit, measure, initial: lawOf(fit.components), steps: [] };
  }
  requireDimension(initial, measure, 'adaptive.initial');
  return { measure, initial, components: componentsOf(initial, df, run.random), steps: [], spent: 0 };
}
