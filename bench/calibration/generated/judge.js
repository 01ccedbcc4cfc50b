// The verdict on one run of a generated problem, and the limits on many.
import { quantile, WIDEST, withNoise } from '../judge.js';

export const FULL_COUNT = 2000;
const LIMITS = {
  silent: [0.05, 'too many silent misses'],
  gross: [0.003, 'too many silent misses by over three half-widths'],
  warned: [0.15, 'too many warnings'],
  thrown: [0, 'a run threw'],
};
/** The closed forms, and the changes of units around them, are themselves rounded. */
const ROUNDING_OF_TRUTH = 16 * Number.EPSILON;

export function verdictOf({ truth, run }, seed) {
  let result;
  try {
    result = run(seed);
  } catch (error) {
    return { thrown: true, summary: `${error.code ?? error.name}: ${error.message}` };
  }
  const { value, interval, warnings, method } = result;
  const [low, high] = interval;
  const slack = ROUNDING_OF_TRUTH * Math.abs(truth);
  const halfWidths = Math.abs(value - truth) / ((high - low) / 2 + slack);
  const warned = warnings.length > 0;
  const silent = !warned && !(low - slack <= truth && truth <= high + slack);
  const codes = warnings.map(({ code }) => code).join(' ') || 'no warning';
  return {
    warned,
    silent,
    halfWidths,
    gross: silent && !(halfWidths <= 3),
    summary: `${method} gave ${value} for ${truth}, off by ${halfWidths.toPrecision(2)} half-widths, with ${codes}`,
  };
}

export function tally(verdicts) {
  const counts = Object.keys(LIMITS).map((key) => [key, verdicts.filter((verdict) => verdict[key]).length]);
  return { count: verdicts.length, ...Object.fromEntries(counts) };
}

/** Families in which many problems deserve a warning. */
const ILL_POSED = /^(chains: interleaved|draws: (zeros and Pareto|narrow proposal)|hierarchies: centred)/;

/** A run of fewer problems than the full count fails only on what chance does not explain. */
export function generatedFaults(counts, family = '') {
  const allow = (limit) => (counts.count < FULL_COUNT ? withNoise(limit, counts.count) : limit);
  return Object.entries(LIMITS).flatMap(([key, [limit, fault]]) =>
    counts[key] / counts.count > allow(limit) && !(key === 'warned' && ILL_POSED.test(family)) ? [fault] : [],
  );
}

/** The kinds whose intervals must not be padded either. */
export const JUDGED_BY_WIDTH = ['ratios', 'deviations', 'quantiles', 'indices'];
/** With fewer problems, chance moves their 95th percentile too much. */
const FEWEST_FOR_WIDTH = 100;

/** The half-width over the 95th percentile of the error. Each problem runs once, so its error is in its own half-widths. */
export function widthOf(verdicts) {
  const errors = verdicts.flatMap(({ halfWidths, warned, thrown }) => (warned || thrown ? [] : halfWidths || 0));
  return 1 / quantile(errors, 0.95);
}

export const isTooWide = (verdicts) => widthOf(verdicts) > (verdicts.length < FEWEST_FOR_WIDTH ? 2 : 1) * WIDEST;
