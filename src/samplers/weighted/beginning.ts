// The adaptive sampler's first proposal, and the family in which the later ones are fitted.
import { type Check, oneOf } from '../../core/input/options.js';
import type { Notes } from '../../core/result.js';
import type { Work } from '../../core/work.js';
import type { DensityLaw } from '../../distributions/pointwise.js';
import { type Component, cautiousDegrees, lawOf, type Proposal } from '../../proposals/components.js';
import type { TransportMap } from '../../proposals/transport/map.js';
import { type Run, toolsOf } from '../sampler.js';
import { fitLaplace } from './laplace.js';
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

export function* begin(initial: ReturnType<typeof usualInitial>, measure: Measure, run: Run): Work<Beginning> {
  if (initial === 'learned') return yield* toolsOf(run).learnedBeginning(measure.law as DensityLaw, run);
  const df = cautiousDegrees(measure.dimension);
  if (initial === 'laplace') {
    const fit = yield* fitLaplace(measure, run, !measure.law, df, "The sampler 'adaptive'");
    return { ...fit, measure, initial: lawOf(fit.components), steps: [] };
  }
  requireDimension(initial, measure, 'adaptive.initial');
  return { measure, initial, components: componentsOf(initial, df, run.random), steps: [], spent: 0 };
}
