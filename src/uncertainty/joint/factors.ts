// Factors of the covariance of a run's errors: a short vector of loadings for each output.
import { type Draws, isIndependent } from '../../core/draws.js';
import { joinVectors } from '../../core/matrix.js';
import { addMultiple, dot, norm, scaled } from '../../linalg/vectors.js';
import { Random } from '../../random/random.js';
import type { Contributions } from '../contributions.js';
import { acrossReplicates, errorBar, reachOf, withinStrata } from '../error-bar.js';
import { withShrinkage } from '../nested-run.js';

/** Up to this many outputs the factor is exact. Its cost grows as the square of their number. */
export const MOST_EXACT = 32;
/** Of a sketch, and of the batches of a chain. A standard error from this many terms is off by 1/√(2 · 64) = 9%. */
const TERMS = 64;
/** What Gram–Schmidt leaves of a dependent vector, relative to its length. */
const ROUNDING = 64 * Number.EPSILON;

/** √(a² − b²), or 0 if b is the larger. */
export const excess = (a: number, b: number) => (a > b ? a * Math.sqrt((1 - b / a) * (1 + b / a)) : 0);

export function withLength(vector: Float64Array, length: number): Float64Array {
  const size = norm(vector);
  return scaled(vector, size > 1e-300 ? length / size : 0);
}

/** A step of modified Gram–Schmidt: the coordinates of `vector` in the orthonormal `basis`, which grows to hold it. */
export function extendBasis(basis: Float64Array[], vector: Float64Array): number[] {
  const size = norm(vector);
  const rest = withLength(vector, 1);
  const coordinates = basis.map((direction) => {
    const along = dot(direction, rest);
    addMultiple(rest, -along, direction);
    return along * size;
  });
  const left = norm(rest);
  if (left > ROUNDING) {
    basis.push(scaled(rest, 1 / left));
    coordinates.push(left * size);
  }
  return coordinates;
}

function batchSums(influence: Float64Array): Float64Array {
  const sums = new Float64Array(TERMS);
  for (let i = 0; i < influence.length; i++) sums[Math.floor((i * TERMS) / influence.length)] += influence[i];
  return sums;
}

/**
 * Terms that are linear in the contributions, and whose products sum to the covariance of two outputs; and what the
 * floors of `stdError`, or a grid's differences, add to their length.
 */
function linearTerms(influence: Float64Array, stdError: number, draws: Draws): { terms: Float64Array; rest: number } {
  const { chains, replicates, strata, grid, livePoints, weights } = draws;
  if (livePoints) return { terms: withShrinkage(influence, livePoints), rest: 0 };
  if (!(replicates || strata || grid)) {
    return { terms: withLength(chains ? batchSums(influence) : influence, stdError), rest: 0 };
  }
  const [terms] = replicates
    ? acrossReplicates(influence, weights, replicates)
    : strata
      ? withinStrata(influence, strata)
      : [new Float64Array(0)];
  return { terms, rest: excess(stdError, norm(terms)) };
}

export interface ErrorFactor {
  add(contributions: Contributions): void;
  /** A vector for each output, right in direction only. */
  finish(): { loadings: Float64Array[]; reaches?: number[] };
}

/**
 * For outputs with these `coordinates` along some directions, each of which gets an error bar of its own. What is left
 * when two outputs nearly cancel thus has its own autocorrelation time, floors and degrees of freedom.
 */
export function alongDirections(
  coordinates: number[][],
  directions: Contributions[],
  draws: Draws,
  level: number,
  areUncorrelated = false,
): ReturnType<ErrorFactor['finish']> {
  const basis: Float64Array[] = [];
  const reaches: number[] = [];
  const rows = directions.map((direction, i) => {
    const bar = errorBar(direction, draws);
    const extraError = direction.extraError ?? 0;
    const sampling = excess(bar.stdError, extraError);
    const own = new Float64Array(directions.length);
    const { terms, rest } = areUncorrelated
      ? { terms: new Float64Array(0), rest: sampling }
      : linearTerms(direction.influence, sampling, draws);
    own[i] = Math.hypot(rest, extraError);
    const row = extendBasis(basis, joinVectors([terms, own]));
    if (reaches.length < 2 * basis.length) reaches.push(...reachOf(bar, level));
    return row;
  });
  const loadings = coordinates.map((own) => {
    const total = new Float64Array(basis.length);
    for (const [i, along] of own.entries()) for (const [k, entry] of rows[i].entries()) total[k] += along * entry;
    return total;
  });
  return { loadings, reaches: reaches.map((reach) => Number(reach.toFixed(3))) };
}

/** The directions are those of the contributions, made orthogonal. */
export function exactFactor(draws: Draws, level: number): ErrorFactor {
  const basis: Float64Array[] = [];
  const coordinates: number[][] = [];
  let parameters = 0;
  return {
    add(contributions) {
      coordinates.push(extendBasis(basis, withLength(contributions.influence, 1)));
      parameters = Math.max(parameters, contributions.parameters ?? 0);
    },
    finish() {
      const directions = basis.map((influence) => ({ influence, parameters }));
      return alongDirections(coordinates, directions, draws, level, isIndependent(draws));
    },
  };
}

/** A count sketch (Charikar, Chen and Farach-Colton, 2002). It is linear, so what cancels in the outputs cancels in it. */
export function sketchedFactor(draws: Draws): ErrorFactor {
  // Not the run's own stream, which made the points.
  const uniforms = new Random(Number.MAX_SAFE_INTEGER - draws.seed).uniforms(draws.n);
  const sketch = (terms: Float64Array) => {
    if (terms.length <= TERMS) return terms;
    const sums = new Float64Array(TERMS);
    for (let i = 0; i < terms.length; i++) {
      const slot = (2 * TERMS * uniforms[i]) | 0;
      sums[slot >> 1] += (1 - 2 * (slot & 1)) * terms[i];
    }
    return withLength(sums, norm(terms));
  };
  const hasFloors = !isIndependent(draws) && !draws.chains;
  const loadings: Float64Array[] = [];
  return {
    add({ influence }) {
      const { terms, rest } = linearTerms(influence, hasFloors ? errorBar({ influence }, draws).stdError : 1, draws);
      // Floors are taken to be correlated as the single points' contributions are.
      loadings.push(hasFloors ? joinVectors([sketch(terms), withLength(sketch(influence), rest)]) : sketch(terms));
    },
    finish: () => ({ loadings }),
  };
}
