// From what users pass to a `Law`. The distributions that are made of others are here, since they read those the same way.
import { isRecord } from '../core/input/arrays.js';
import { type Check, invalid, required } from '../core/input/options.js';
import type { Law } from '../core/law.js';
import { mixtureWithAtoms, truncatedWithAtoms } from './atoms.js';
import { independentOf, mixtureOf, truncatedOf } from './composites.js';
import { bernoulli, binomial, discrete, empirical, poisson } from './discrete.js';
import type { Dependence } from './joint/dependence.js';
import { jointOf } from './joint/index.js';
import { type DensityLaw, refuseDiscrete } from './pointwise.js';
import { CONTINUOUS, type Constructors, readWith } from './read-continuous.js';
import type {
  BuiltInDistribution,
  DataOf,
  Distribution,
  NamedDistribution,
  NamedInputs,
  Probabilities,
} from './types.js';

/** A function, since a bundler keeps whatever a spread at the top of a module reads. */
const constructors = (): Constructors => ({
  ...CONTINUOUS,
  bernoulli,
  binomial,
  poisson,
  discrete,
  empirical: ({ data }: DataOf<'empirical'>) => empirical(data),
  truncated: ({ distribution, bounds }: DataOf<'truncated'>) => truncated(distribution, bounds),
  mixture: ({ components, weights }: DataOf<'mixture'>) => mixture(components, weights),
  independent: ({ components }: DataOf<'independent'>) => independent(components),
  joint: ({ components, names, ...dependence }: DataOf<'joint'>) => jointOf(readLaw, components, dependence, names),
});

/** Reads a built-in distribution, a plain-data copy of one, or the user's own. */
export const readLaw: Check<Law> = (value, name) => readWith(constructors(), value, name);

/** As `readLaw`, for a law that must have a density. The user's own is not taken to be normalised. */
export const readTarget: Check<DensityLaw> = (value, name) => {
  if (!isRecord(value)) throw invalid(name, value, '{ dimension, logDensity, gradient }, a model or a distribution');
  if (value.type === undefined) required(value.logDensity ?? value.logDensityAndGradient, `${name}.logDensity`);
  const law = readLaw(value, name);
  refuseDiscrete(law, `The option ${name}`);
  required(law.logDensities, `${name}.logDensity`);
  return (law.calls ? { ...law, normalized: false } : law) as DensityLaw;
};

/** A distribution whose callbacks get an object of the inputs, as its own density may. */
export type Named<Type extends 'joint' | 'mixture', Name extends string> = Omit<DataOf<Type>, 'names'> &
  Probabilities & {
    names: Name[];
    logDensity(x: NamedInputs<Name> | ArrayLike<number>): number;
    gradient(x: NamedInputs<Name> | ArrayLike<number>): Float64Array;
  };

/** Components that name their inputs must have the same names, in the same order. */
export function mixture<Name extends string>(
  components: ArrayLike<NamedDistribution<Name>>,
  weights?: ArrayLike<number>,
): Named<'mixture', Name>;
/** Draws from `components[i]` with probability proportional to `weights[i]`. The weights are equal by default. */
export function mixture(
  components: ArrayLike<Distribution>,
  weights?: ArrayLike<number>,
): BuiltInDistribution<'mixture'>;
export function mixture(components: unknown, weights?: unknown): unknown {
  return mixtureOf(readLaw, { components, weights }, mixtureWithAtoms);
}

/** Independent blocks of coordinates, in order. A component may have any dimension. */
export function independent(components: ArrayLike<Distribution>): BuiltInDistribution<'independent'> {
  return independentOf(readLaw, components);
}

/** A law of one dimension, given that it lies within `bounds`. An open end is ±Infinity or null. */
export function truncated(
  distribution: Distribution,
  bounds: ArrayLike<number | null> | ArrayLike<ArrayLike<number | null>>,
): BuiltInDistribution<'truncated'> {
  return truncatedOf(readLaw, { distribution, bounds }, truncatedWithAtoms);
}

/** Inputs in order, independent unless `dependence` says otherwise. */
export function joint(
  components: readonly Distribution[],
  dependence?: Dependence<never>,
): BuiltInDistribution<'joint'>;
/** Inputs by name, so that callbacks get `{ name: value }`. They are independent unless `dependence` says otherwise. */
export function joint<Name extends string>(
  components: Record<Name, Distribution>,
  dependence?: Dependence<NoInfer<Name>>,
): Named<'joint', Name>;
export function joint(components: unknown, dependence?: Dependence): unknown {
  return jointOf(readLaw, components, dependence);
}
