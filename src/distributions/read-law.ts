// From what users pass to a `Law`. Mixtures, products and truncations are here because they read their components the same way.
import { isRecord, readVector, requireSame } from '../core/input/arrays.js';
import { type Check, choose, invalid, listOf, nonNegative, required } from '../core/input/options.js';
import type { Law } from '../core/law.js';
import { sum } from '../linalg/vectors.js';
import { customLaw } from './custom.js';
import { normal, studentT } from './elliptical.js';
import { gumbel, triangular, weibull } from './engineering.js';
import { independentLaw } from './independent.js';
import { mixtureLaw } from './mixture.js';
import { type DensityLaw, lawBehind, publish } from './pointwise.js';
import { storedEnds } from './support.js';
import { tailsOf } from './tails.js';
import { readEnds, truncatedLaw } from './truncated.js';
import type { BuiltInDistribution, DataOf, Density, Distribution } from './types.js';
import { uniform } from './uniform.js';
import { beta, exponential, gamma, lognormal } from './univariate.js';

function rebuild({ dimension: _, ...data }: Record<string, unknown>, name: string): Law {
  const constructors = {
    uniform: ({ bounds }: DataOf<'uniform'>) => uniform(bounds),
    normal,
    studentT,
    lognormal,
    gamma,
    exponential,
    beta,
    gumbel,
    weibull,
    triangular,
    truncated: ({ distribution, bounds }: DataOf<'truncated'>) => truncated(distribution, bounds),
    mixture: ({ components, weights }: DataOf<'mixture'>) => mixture(components, weights),
    independent: ({ components }: DataOf<'independent'>) => independent(components),
  };
  const distribution: Density = choose(constructors)(data, name);
  return lawBehind.get(distribution.logDensity) as Law;
}

/** Reads a built-in distribution, a plain-data copy of one, or the user's own. */
export const readLaw: Check<Law> = (value, name) => {
  if (!isRecord(value)) throw invalid(name, value, 'a distribution such as normal({ mean, covariance }), or an object');
  const known = lawBehind.get(value);
  if (known) return known;
  // A mixture with the user's own parts is rebuilt too, so that each run counts its own calls.
  const own = Object.keys(value).some((key) => typeof value[key] === 'function');
  const inherited = ['logDensity', 'fromUniform', 'sample'].some((key) => key in value && !Object.hasOwn(value, key));
  return typeof value.type === 'string' && !own && !inherited ? rebuild(value, name) : customLaw(value, name);
};

/** As `readLaw`, for a law that must have a density. The user's own is not taken to be normalised. */
export const readTarget: Check<DensityLaw> = (value, name) => {
  if (!isRecord(value)) throw invalid(name, value, '{ dimension, logDensity, gradient }, a model or a distribution');
  if (value.type === undefined) required(value.logDensity, `${name}.logDensity`);
  const law = readLaw(value, name);
  required(law.logDensities, `${name}.logDensity`);
  return (law.calls ? { ...law, normalized: false } : law) as DensityLaw;
};

function readComponents(components: unknown, owner: string) {
  const laws = listOf(readLaw)(components, `${owner}.components`);
  const kept = Array.from(components as ArrayLike<Distribution>);
  return { laws, kept, portable: laws.every((law) => law.spec) };
}

/** Draws from `components[i]` with probability proportional to `weights[i]`. The weights are equal by default. */
export function mixture(
  components: ArrayLike<Distribution>,
  weights?: ArrayLike<number>,
): BuiltInDistribution<'mixture'> {
  const { laws, kept, portable } = readComponents(components, 'mixture');
  const { dimension } = laws[0];
  laws.forEach((law, c) => {
    const got = `mixture.components[${c}] has dimension ${law.dimension}`;
    requireSame(law.dimension, dimension, got, `the first has ${dimension}`);
  });
  const name = 'mixture.weights';
  const shares = weights === undefined ? laws.map(() => 1) : listOf(nonNegative)(readVector(weights, name), name);
  requireSame(
    shares.length,
    laws.length,
    `${name} has ${shares.length} entries`,
    `there are ${laws.length} components`,
  );
  const total = sum(shares);
  if (!(total > 0 && total < Infinity)) throw invalid(name, weights, 'weights with a positive, finite sum');
  // Weights that sum to 1 are kept to the last bit, so that a saved copy draws the same points.
  const normalized = Math.abs(total - 1) < 1e-12 ? shares : shares.map((share) => share / total);
  const law = mixtureLaw(laws, normalized);
  return publish({ type: 'mixture', dimension, components: kept, weights: normalized }, law, portable);
}

/** Independent blocks of coordinates, in order. A component may have any dimension. */
export function independent(components: ArrayLike<Distribution>): BuiltInDistribution<'independent'> {
  const { laws, kept, portable } = readComponents(components, 'independent');
  const law = independentLaw(laws);
  return publish({ type: 'independent', dimension: law.dimension, components: kept }, law, portable);
}

/** A law of one dimension, given that it lies within `bounds`. An open end is ±Infinity or null. */
export function truncated(
  distribution: Distribution,
  bounds: ArrayLike<number | null> | ArrayLike<ArrayLike<number | null>>,
): BuiltInDistribution<'truncated'> {
  const name = 'truncated.distribution';
  const base = readLaw(distribution, name);
  requireSame(
    base.dimension,
    1,
    `${name} has dimension ${base.dimension}`,
    'only a law of dimension 1 can be truncated',
  );
  const ends = readEnds(bounds, 'truncated.bounds');
  const law = truncatedLaw(base, tailsOf(distribution, readLaw), ends);
  const [low, high] = storedEnds(ends);
  return publish({ type: 'truncated', dimension: 1, distribution, bounds: [low, high] }, law, Boolean(base.spec));
}
