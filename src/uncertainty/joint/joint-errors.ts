// The correlation between the errors of one run's outputs, as a factor: each output gets a short vector of loadings.
import { type Draws, isIndependent } from '../../core/draws.js';
import { joinVectors } from '../../core/matrix.js';
import type { Estimate } from '../../core/result.js';
import { addMultiple, dot, norm, scaled } from '../../linalg/vectors.js';
import { Random } from '../../random/random.js';
import type { Contributions } from '../contributions.js';
import { acrossReplicates, errorBar, reachOf, withinStrata } from '../error-bar.js';
import { type RunLabel, withSources } from './sources.js';

/** Up to this many outputs the factor is exact. Its cost grows as the square of their number. */
const MOST_EXACT = 32;
/** Of a sketch, and of the batches of a chain. A standard error from this many terms is off by 1/√(2 · 64) = 9%. */
const TERMS = 64;
/** What Gram–Schmidt leaves of a dependent vector, relative to its length. */
const ROUNDING = 64 * Number.EPSILON;

/** √(a² − b²), or 0 if b is the larger. */
const excess = (a: number, b: number) => (a > b ? a * Math.sqrt((1 - b / a) * (1 + b / a)) : 0);

function withLength(vector: Float64Array, length: number): Float64Array {
  const size = norm(vector);
  return scaled(vector, size > 1e-300 ? length / size : 0);
}

/** A step of modified Gram–Schmidt: the coordinates of `vector` in the orthonormal `basis`, which grows to hold it. */
function extend(basis: Float64Array[], vector: Float64Array): number[] {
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
  const { chains, replicates, strata, grid, weights } = draws;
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

interface Factor {
  add(contributions: Contributions): void;
  /** A vector for each output, right in direction only. */
  finish(): { loadings: Float64Array[]; reaches?: number[] };
}

/**
 * Splits the contributions along orthogonal directions, and gives each direction an error bar of its own. What is left
 * when two outputs nearly cancel thus has its own autocorrelation time, floors and degrees of freedom.
 */
function exactFactor(draws: Draws, level: number): Factor {
  const directions: Float64Array[] = [];
  const outputs: number[][] = [];
  let parameters = 0;
  return {
    add(contributions) {
      outputs.push(extend(directions, withLength(contributions.influence, 1)));
      parameters = Math.max(parameters, contributions.parameters ?? 0);
    },
    finish() {
      const count = directions.length;
      const bars = directions.map((influence) => errorBar({ influence, parameters }, draws));
      const basis: Float64Array[] = [];
      const reaches: number[] = [];
      const rows = bars.map((bar, i) => {
        const own = new Float64Array(count);
        const { terms, rest } = isIndependent(draws)
          ? { terms: new Float64Array(0), rest: bar.stdError }
          : linearTerms(directions[i], bar.stdError, draws);
        own[i] = rest;
        const row = extend(basis, joinVectors([terms, own]));
        if (reaches.length < 2 * basis.length) reaches.push(...reachOf(bar, level));
        return row;
      });
      const loadings = outputs.map((coordinates) => {
        const total = new Float64Array(basis.length);
        for (const [i, along] of coordinates.entries())
          for (const [k, entry] of rows[i].entries()) total[k] += along * entry;
        return total;
      });
      return { loadings, reaches: reaches.map((reach) => Number(reach.toFixed(3))) };
    },
  };
}

/** A count sketch (Charikar, Chen and Farach-Colton, 2002). It is linear, so what cancels in the outputs cancels in it. */
function sketchedFactor(draws: Draws): Factor {
  const uniforms = new Random(draws.seed).fork().uniforms(draws.n);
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

/** Takes a run's outputs one by one, and then tells each estimate how its error is tied to the others'. */
export class JointErrors {
  readonly #factor?: Factor;
  /** Of each standard error, the share whose correlation is unknown. */
  readonly #unknown: number[] = [];

  constructor(draws: Draws, outputs: number, level: number) {
    if (outputs > 1) this.#factor = outputs > MOST_EXACT ? sketchedFactor(draws) : exactFactor(draws, level);
  }

  /** The estimate's error is `sign` times a multiple of that of the contributions, `error`, which includes `rounding`. */
  add(contributions: Contributions, sign: number, error: number, rounding = 0): void {
    if (!this.#factor) return;
    const { extraError = 0, scalingError = 0, influence } = contributions;
    this.#factor.add(sign < 0 ? { ...contributions, influence: scaled(influence, -1) } : contributions);
    const unknown = Math.hypot(excess(extraError, scalingError), rounding) / error;
    this.#unknown.push(error > 0 ? Math.min(1, unknown) : 1);
  }

  attach(estimates: Estimate[], label: RunLabel): Estimate[] {
    if (!this.#factor) return estimates.map((only) => withSources(only, [{ ...label, loadings: [1], unknown: 0 }]));
    const { loadings, reaches } = this.#factor.finish();
    return estimates.map((estimate, j) => {
      const unknown = norm(loadings[j]) > 0 ? this.#unknown[j] : 1;
      // Adding zero removes −0, which JSON lacks.
      const own = Array.from(withLength(loadings[j], excess(1, unknown)), (loading) => loading + 0);
      return withSources(estimate, [{ ...label, loadings: own, ...(reaches && { reaches }), unknown }]);
    });
  }
}
