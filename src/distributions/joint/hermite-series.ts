// A margin, or its rank, as a series in the orthonormal Hermite polynomials of its normal deviate.
import { LowvarError } from '../../core/errors.js';
import type { Atoms, Law } from '../../core/law.js';
import { dot, product, scaled, shifted, sum } from '../../linalg/vectors.js';
import { mapSpecial } from '../../wasm/special.js';
import { deviatesAt, fromDeviates } from '../deviates.js';
import { exp } from '../log-tails.js';
import { tailsOf } from '../tails.js';

/** Term k ≥ 1 for a variable of variance 1, and the variance that the terms up to it leave. */
export type HermiteSeries = (k: number) => { coefficient: number; rest: number };

type Batch = (values: Float64Array) => Float64Array;

const normalDensities: Batch = (zs) => scaled(exp(zs.map((z) => (-z * z) / 2)), 1 / Math.sqrt(2 * Math.PI));

/** Σ weights · hₖ(nodes) for k = 0, 1, …, by the recurrence √(k + 1) hₖ₊₁ = z hₖ − √k hₖ₋₁. */
function* hermiteSums(nodes: Float64Array, weights: Float64Array): Generator<number, never> {
  let [before, now]: Float64Array[] = [new Float64Array(nodes.length), weights.slice()];
  for (let k = 0; ; k++) {
    yield sum(now);
    const [root, next] = [Math.sqrt(k), Math.sqrt(k + 1)];
    for (let i = 0; i < nodes.length; i++) before[i] = (nodes[i] * now[i] - root * before[i]) / next;
    [before, now] = [now, before];
  }
}

/** Terms are worked out when they are first asked for. */
function lazily(coefficientAt: (k: number) => number): HermiteSeries {
  const terms = [{ coefficient: 0, rest: 1 }];
  return (k) => {
    while (terms.length <= k) {
      const coefficient = coefficientAt(terms.length);
      terms.push({ coefficient, rest: Math.max(0, terms[terms.length - 1].rest - coefficient ** 2) });
    }
    return terms[k];
  };
}

function standardized(values: Float64Array, masses: Float64Array, name: string): Float64Array {
  const deviations = shifted(values, -dot(values, masses) / sum(masses));
  const sd = Math.sqrt(dot(product(deviations, masses), deviations));
  if (values.some((value) => value !== values[0])) return scaled(deviations, 1 / sd);
  throw new LowvarError('INVALID_INPUT', `${name} is undefined, since that input has only one value.`);
}

/** Integration by parts gives each step of height Δ at z the share Δ φ(z) hₖ₋₁(z)/√k of coefficient k. */
function seriesOfSteps({ values, masses, below, above }: Atoms, ofRanks: boolean, name: string): HermiteSeries {
  const levels = standardized(ofRanks ? below.map((mass, i) => mass - masses[i] / 2) : values, masses, name);
  const zs = deviatesAt(below, above).subarray(0, -1);
  const sums = hermiteSums(
    zs,
    normalDensities(zs).map((height, i) => height * (levels[i + 1] - levels[i])),
  );
  return lazily((k) => sums.next().value / Math.sqrt(k));
}

/** The first panels are narrow enough for polynomials of degree 2,048. Doubles reach to the last of the `reaches`. */
const PANELS = { width: 1 / 16, reaches: [9, 18, 37], tolerance: 1e-9, halvings: 36, most: 4096 };
const SIMPSON = [1, 4, 2, 4, 1];

/** Simpson's rule for the normal law from −reach to reach. Panels are halved where `g` kinks or jumps. */
function quadratureFor(g: Batch, reach: number) {
  const [nodes, masses, values]: number[][] = [[], [], []];
  let { width } = PANELS;
  let starts = Array.from({ length: (2 * reach) / width }, (_, p) => p * width - reach);
  let spread: number | undefined;
  for (let round = 0; starts.length > 0; round++, width /= 2) {
    const zs = Float64Array.from(starts.flatMap((start) => SIMPSON.map((_, i) => start + (i * width) / 4)));
    const gs = g(zs);
    const weights = normalDensities(zs).map((height, i) => (height * SIMPSON[i % 5] * width) / 12);
    spread ??= dot(
      weights,
      gs.map((value) => Math.abs(value - gs[gs.length >> 1])),
    );
    const mayHalve = round < PANELS.halvings && starts.length < PANELS.most;
    starts = starts.flatMap((start, p) => {
      const [a, b, c, d, e] = gs.subarray(5 * p, 5 * p + 5);
      const error = weights[5 * p + 2] * Math.abs(a - 4 * b + 6 * c - 4 * d + e);
      if (mayHalve && error > PANELS.tolerance * (spread as number)) return [start, start + width / 2];
      nodes.push(...zs.subarray(5 * p, 5 * p + 5));
      masses.push(...weights.subarray(5 * p, 5 * p + 5));
      values.push(a, b, c, d, e);
      return [];
    });
  }
  return { nodes: Float64Array.from(nodes), masses: Float64Array.from(masses), values: Float64Array.from(values) };
}

/** The rank of a value as a function of its deviate. An atom has the middle of the ranks that it covers. */
function ranksOf(law: Law, quantiles: Batch): Batch {
  const { cdf, logDensities } = law;
  if (!cdf || logDensities) return (zs) => mapSpecial('normalCdf', zs);
  return (zs) => {
    const xs = quantiles(zs);
    const before = cdf(xs.map((x) => x - Math.max(Math.abs(x) * Number.EPSILON, 2 ** -1022)));
    return cdf(xs).map((mass, i) => (mass + before[i]) / 2);
  };
}

/** `name` is that of the correlation, for a margin that has none. */
export function seriesOf(law: Law, ofRanks: boolean, name: string): HermiteSeries {
  if (law.atoms) return seriesOfSteps(law.atoms, ofRanks, name);
  const quantiles: Batch = (zs) => fromDeviates(tailsOf(law), zs);
  const g = ofRanks ? ranksOf(law, quantiles) : quantiles;
  // The variance has been reached once its integrand has fallen to rounding.
  const reach = PANELS.reaches.find((z) => {
    const zs = Float64Array.of(0, -z / 2, z / 2, -2, 2, -z, z);
    const [gs, heights] = [g(zs), normalDensities(zs)];
    const squares = gs.map((value, i) => ((value - gs[0]) * Math.sqrt(heights[i])) ** 2);
    return sum(squares.subarray(5)) <= Number.EPSILON * sum(squares.subarray(0, 5)) && sum(squares) < Infinity;
  });
  if (!reach) {
    const message = `${name} is undefined, since the variance of that input is infinite or nearly so. Give rankCorrelation instead.`;
    throw new LowvarError('INVALID_INPUT', message);
  }
  const { nodes, masses, values } = quadratureFor(g, reach);
  const sums = hermiteSums(nodes, product(masses, standardized(values, masses, name)));
  sums.next();
  return lazily(() => sums.next().value);
}
