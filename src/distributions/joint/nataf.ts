// The correlation ρ of two normal deviates that gives their margins a wanted correlation (Nataf's model; Liu and Der
// Kiureghian, 1986). By Mehler's formula the margins' correlation is Σ aₖ bₖ ρᵏ, where aₖ and bₖ are the coefficients of
// the standardised margins in the orthonormal Hermite polynomials hₖ. It rises with ρ.
import { LowvarError } from '../../core/errors.js';
import type { Law } from '../../core/law.js';
import { identity, type Matrix } from '../../core/matrix.js';
import { type HermiteSeries, seriesOf } from './hermite-series.js';

/** The series is summed until its remainder is below `goal`. A step's may take more than `mostTerms`, near ρ = ±1. */
const SERIES = { goal: Number.EPSILON, mostTerms: 2048, worst: 1e-4 };
/** They leave ρ within rounding. */
const BISECTIONS = 52;

/** The margins' correlation, and by Cauchy–Schwarz a bound on its error. With a `target`, only until its side is sure. */
function correlationAt(rho: number, a: HermiteSeries, b: HermiteSeries, target?: number) {
  let [value, power, error] = [0, rho, 1];
  for (let k = 1; k <= SERIES.mostTerms && error > Math.max(SERIES.goal, Math.abs(value - (target ?? value))); k++) {
    const [first, second] = [a(k), b(k)];
    value += first.coefficient * second.coefficient * power;
    power *= rho;
    error = Math.abs(power) * Math.sqrt(first.rest * second.rest);
  }
  return { value, error };
}

/** `pair` names the wanted correlation in a message. */
function solve(wanted: number, a: HermiteSeries, b: HermiteSeries, pair: string): number {
  let [low, high] = [-1, 1];
  for (let step = 0; step < BISECTIONS; step++) {
    const middle = (low + high) / 2;
    if (correlationAt(middle, a, b, wanted).value < wanted) low = middle;
    else high = middle;
  }
  if (low > -1 && high < 1 && correlationAt(low, a, b).error < SERIES.worst) return low;
  const [least, most] = [-1, 1].map((rho) => Number(correlationAt(rho, a, b).value.toPrecision(3)));
  const fault = low > -1 && high < 1 ? 'is too near the limit to be matched: their' : 'is out of reach: their';
  throw new LowvarError(
    'INVALID_INPUT',
    `${pair} is ${wanted}, which ${fault} distributions allow only about ${least} to ${most}. Weaken it, or give a copula.`,
  );
}

interface Wording {
  /** Of the option, and of each input. */
  name: string;
  labels: string[];
  /** The correlations are Spearman's: those of the ranks, with tied values at their middle rank. */
  ofRanks: boolean;
}

export function normalCorrelations(wanted: Matrix, margins: Law[], { name, labels, ofRanks }: Wording): Matrix {
  const d = margins.length;
  // Many inputs often share a few distributions, and their pairs a few correlations.
  const specs = margins.map(({ spec }, j) => (spec ? JSON.stringify(spec) : j));
  const firsts = specs.map((spec) => specs.indexOf(spec));
  const series: HermiteSeries[] = [];
  const seriesAt = (j: number) => {
    series[firsts[j]] ??= seriesOf(margins[j], ofRanks, `${name} of ${labels[j]}`);
    return series[firsts[j]];
  };
  const solved = new Map<string, number>();
  const matrix = identity(d);
  for (let i = 0; i < d; i++) {
    for (let j = i + 1; j < d; j++) {
      const r = wanted.data[i * d + j];
      const key = String([firsts[i], firsts[j], r]);
      const rho =
        r && (solved.get(key) ?? solve(r, seriesAt(i), seriesAt(j), `${name} of ${labels[i]} and ${labels[j]}`));
      solved.set(key, rho);
      matrix.data[i * d + j] = matrix.data[j * d + i] = rho;
    }
  }
  return matrix;
}
