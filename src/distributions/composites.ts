// Mixtures, products and truncations. Each is given the reader of its components.
import { show } from '../core/errors.js';
import { readVector, requireSame } from '../core/input/arrays.js';
import { type Check, invalid, listOf, nonNegative } from '../core/input/options.js';
import type { Law } from '../core/law.js';
import { sum } from '../linalg/vectors.js';
import { independentLaw } from './independent.js';
import { mixtureLaw } from './mixture.js';
import { publish } from './pointwise.js';
import { storedEnds } from './support.js';
import { readEnds, truncatedLaw } from './truncated.js';
import type { BuiltInDistribution, Distribution } from './types.js';

function readComponents(read: Check<Law>, components: unknown, owner: string) {
  const laws = listOf(read)(components, `${owner}.components`);
  const kept = Array.from(components as ArrayLike<Distribution>);
  return { laws, kept, portable: laws.every((law) => law.spec) };
}

/** One weight for each of `count` things, which `what` names. They are equal by default, and are not yet normalised. */
export function readWeights(weights: unknown, name: string, count: number, what: string): number[] {
  if (weights === undefined) return new Array(count).fill(1);
  const shares = listOf(nonNegative)(readVector(weights, name), name);
  requireSame(shares.length, count, `${name} has ${shares.length} entries`, `there are ${count} ${what}`);
  const total = sum(shares);
  if (total > 0 && total < Infinity) return shares;
  throw invalid(name, weights, 'weights with a positive, finite sum');
}

export function mixtureOf(
  read: Check<Law>,
  { components, weights }: { components: unknown; weights?: unknown },
  mix: (laws: Law[], weights: number[]) => Law = mixtureLaw,
): BuiltInDistribution<'mixture'> {
  const { laws, kept, portable } = readComponents(read, components, 'mixture');
  const { dimension, names } = laws[0];
  laws.forEach((law, c) => {
    const name = `mixture.components[${c}]`;
    requireSame(law.dimension, dimension, `${name} has dimension ${law.dimension}`, `the first has ${dimension}`);
    if (JSON.stringify(law.names) === JSON.stringify(names)) return;
    throw invalid(`${name}.names`, law.names, `${show(names)}, as in the first`);
  });
  const shares = readWeights(weights, 'mixture.weights', laws.length, 'components');
  const total = sum(shares);
  // Weights that sum to 1 are kept to the last bit, so that a saved copy draws the same points.
  const normalized = Math.abs(total - 1) < 1e-12 ? shares : shares.map((share) => share / total);
  const data = { type: 'mixture', dimension, components: kept, weights: normalized, ...(names && { names }) } as const;
  return publish(data, Object.assign(mix(laws, normalized), { names }), portable);
}

export function independentOf(read: Check<Law>, components: unknown): BuiltInDistribution<'independent'> {
  const { laws, kept, portable } = readComponents(read, components, 'independent');
  const law = independentLaw(laws);
  return publish({ type: 'independent', dimension: law.dimension, components: kept }, law, portable);
}

export function truncatedOf(
  read: Check<Law>,
  { distribution, bounds }: { distribution: Distribution; bounds: unknown },
  truncate = truncatedLaw,
): BuiltInDistribution<'truncated'> {
  const name = 'truncated.distribution';
  const base = read(distribution, name);
  requireSame(
    base.dimension,
    1,
    `${name} has dimension ${base.dimension}`,
    'only a law of dimension 1 can be truncated',
  );
  const ends = readEnds(bounds, 'truncated.bounds');
  const [low, high] = storedEnds(ends);
  const data = { type: 'truncated', dimension: 1, distribution } as const;
  return publish({ ...data, bounds: [low, high] }, truncate(base, ends), Boolean(base.spec));
}
