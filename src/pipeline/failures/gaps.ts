// What the figures of one output must allow for, since some of its values are predictions.
import { selectEntries } from '../../core/matrix.js';
import { type Estimate, mergeNotes, type Notes } from '../../core/result.js';
import { dot, norm, product, scaled, shifted, sum } from '../../linalg/vectors.js';
import { normalQuantile } from '../../random/special.js';
import { EmpiricalLaw } from '../../uncertainty/empirical-law.js';
import { errorOf } from '../../uncertainty/joint/carried.js';
import { type Failures, failureNotes } from './report.js';

/** One output at the points of a sample. */
export interface Filled {
  /** The estimate is about Σ weights · values. */
  weights: Float64Array;
  values: Float64Array;
  /** Of each value. It is 0 unless that is a stand-in. */
  errors: Float64Array;
  /** The correlation between any two of those errors. */
  correlation: number;
}

const TREATMENT =
  'Their values were predicted from the other points, and the interval allows for that only if the function goes on there as it does nearby.';

export class Gaps {
  readonly #notes: Notes;
  readonly #masses: Float64Array;
  readonly #deviations: Float64Array;
  /** The share of a sum of the errors that is left once they have partly cancelled. */
  readonly #coherence: number;

  constructor(
    private readonly filled: Filled,
    failures: Failures,
    n: number,
    private readonly level: number,
  ) {
    const { weights, values, errors, correlation } = filled;
    this.#notes = failureNotes(failures, n, TREATMENT);
    this.#masses = scaled(weights, 1 / sum(weights));
    this.#deviations = shifted(values, -dot(this.#masses, values));
    const terms = product(weights, errors);
    this.#coherence = Math.sqrt(correlation + (1 - correlation) * (norm(terms) / sum(terms)) ** 2) || 0;
  }

  get #sd(): number {
    return norm(product(this.#masses.map(Math.sqrt), this.#deviations));
  }

  /** Of a mean or an integral. */
  mean(estimate: Estimate): Estimate {
    return this.#widened(estimate, this.#coherence * dot(this.filled.weights, this.filled.errors));
  }

  sd(estimate: Estimate): Estimate {
    const { errors } = this.filled;
    const moves = errors.map((error, i) => (this.#coherence * Math.abs(this.#deviations[i]) + error / 2) / this.#sd);
    return this.#widened(estimate, dot(product(this.#masses, errors), moves), [0, Infinity]);
  }

  /** By how far the sample's own quantile moves, with all stand-ins raised or lowered. */
  quantile(estimate: Estimate, p: number): Estimate {
    const { values, errors } = this.filled;
    const rows = Array.from(values.keys()).filter((i) => this.#masses[i] > 0);
    const [low, middle, high] = [-1, 0, 1].map((side) => {
      const moved = Float64Array.from(rows, (i) => values[i] + side * this.#coherence * errors[i]);
      return new EmpiricalLaw(moved, selectEntries(this.#masses, rows)).quantile(p);
    });
    return this.#widened(estimate, Math.max(high - middle, middle - low, this.#coherence * dot(this.#masses, errors)));
  }

  /** Of the mean beyond `quantile`, on the `side` 1 or −1, where the mass is `tail`. */
  shortfall(estimate: Estimate, quantile: number, side: number, tail: number): Estimate {
    const { values, errors } = this.filled;
    const inTail = errors.map((error, i) => (side * (values[i] - quantile) + error > 0 ? error / tail : error));
    return this.#widened(estimate, this.#coherence * dot(this.#masses, inTail));
  }

  /** A Sobol index is the squared cosine of an angle, and errors of relative size δ turn that by at most δ. */
  index(estimate: Estimate): Estimate {
    const { value } = estimate;
    const turn = norm(product(this.#masses.map(Math.sqrt), this.filled.errors)) / this.#sd;
    const move = turn ** 2 + 2 * this.#coherence * turn * Math.sqrt(value * (1 - value));
    return this.#widened(estimate, Math.min(move, 1 / 2), [0, 1]);
  }

  /** With the warning alone. */
  noted(estimate: Estimate): Estimate {
    return { ...estimate, ...mergeNotes(this.#notes, estimate) };
  }

  #widened(estimate: Estimate, stdError: number, [least, most] = [-Infinity, Infinity]): Estimate {
    if (!(stdError > 0)) return this.noted(estimate);
    const reach = stdError * normalQuantile((1 + this.level) / 2);
    const own: Estimate = { ...estimate, value: 0, stdError, interval: [-reach, reach], diagnostics: {} };
    const total = errorOf([
      { estimate, name: 'the result', slope: 1 },
      { estimate: own, name: 'the stand-ins', slope: 1 },
    ]);
    const [low, high] = total.interval.map((end) => Math.max(least, Math.min(most, estimate.value + end)));
    const diagnostics = { ...estimate.diagnostics, errorSources: total.diagnostics.errorSources };
    return this.noted({ ...estimate, stdError: total.stdError, interval: [low, high], diagnostics });
  }
}
