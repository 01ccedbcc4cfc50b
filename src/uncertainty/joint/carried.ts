// The errors of earlier estimates, carried into a result that is linear in them.
import type { Diagnostics } from '../../core/diagnostics.js';
import { type Estimate, mergeNotes, type Warning } from '../../core/result.js';
import { dot, sum } from '../../linalg/vectors.js';
import { normalQuantile, studentQuantile } from '../../random/special.js';
import type { ErrorBar } from '../error-bar.js';
import { deltaMethod, intervalPartsOf } from './delta.js';
import { runsOf } from './runs.js';
import { sourcesOf, withSources } from './sources.js';

/** A result moves by `slope` times the error of `estimate`. */
export interface CarriedTerm {
  estimate: Estimate;
  /** Of the estimate, in messages. */
  name: string;
  slope: number;
}

export const scaledTerms = (terms: CarriedTerm[], factor: number) =>
  terms.map((term) => ({ ...term, slope: term.slope * factor }));

/** The error of the sum of the terms, as an estimate of zero. */
export function errorOf(terms: CarriedTerm[]): Estimate {
  const used = terms.filter(({ slope }) => slope !== 0);
  const slopes = Float64Array.from(used, ({ slope }) => slope);
  const errors = used.map(({ estimate }): Estimate => {
    const { value, interval } = estimate;
    return { ...estimate, value: 0, interval: [interval[0] - value, interval[1] - value], warnings: [] };
  });
  const runs = runsOf(
    used.map(({ estimate }) => estimate),
    used.map(({ name }) => name),
  );
  return deltaMethod((x) => Float64Array.of(dot(slopes, x)), Float64Array.of(0), errors, runs)[0];
}

/** Student's quantile behind an interval, which reaches further only on the side of a long tail. */
const shorterReach = (estimate: Estimate) => Math.min(...intervalPartsOf(estimate).sides) / estimate.stdError;

/** The term with its interval at `level`. Without degrees of freedom the old level is unknown, so it can only widen. */
function atLevel(term: CarriedTerm, level: number): CarriedTerm {
  const { estimate, name } = term;
  const { value, stdError, diagnostics } = estimate;
  const { allowance, sides } = intervalPartsOf(estimate);
  const [p, freedom] = [(1 + level) / 2, diagnostics.degreesOfFreedom ?? 0];
  const factor =
    freedom > 0
      ? studentQuantile(p, freedom) / shorterReach(estimate)
      : Math.max(1, (2 * normalQuantile(p) * stdError) / sum(sides));
  if (!Number.isFinite(factor)) return term;
  const [below, above] = sides.map((side) => side * factor + allowance);
  const sources = sourcesOf(estimate, name).map(({ reaches, ...source }) => ({
    ...source,
    ...(reaches && { reaches: reaches.map((own) => own * factor) }),
  }));
  return { ...term, estimate: withSources({ ...estimate, interval: [value - below, value + above] }, sources) };
}

/** How far the error of the sum of the terms may go at `level`, on its longer side. */
export function longerReach(terms: CarriedTerm[], level: number): number {
  const [low, high] = errorOf(terms.map((term) => atLevel(term, level))).interval;
  return Math.max(-low, high);
}

/** The degrees of freedom, from 1 to 2²⁰, at which Student's quantile is `reach`. */
function freedomAt(reach: number, level: number): number {
  let exponent = 10;
  for (let step = 5; step > 1e-6; step /= 2) {
    exponent += studentQuantile((1 + level) / 2, 2 ** exponent) > reach ? step : -step;
  }
  return 2 ** exponent;
}

export type Bar = Pick<ErrorBar, 'stdError' | 'degreesOfFreedom'>;

/** Of the sum of the terms. */
export function barOf(terms: CarriedTerm[]): Bar {
  // Any level gives about the same degrees of freedom.
  const level = 0.95;
  const error = errorOf(terms.map((term) => atLevel(term, level)));
  return { stdError: error.stdError, degreesOfFreedom: freedomAt(shorterReach(error), level) };
}

const INHERITED = 'In the run behind ';

const SHARED: Warning = {
  code: 'SHARED_POINTS',
  message:
    'This run and those behind controls.means do not each have their own seed or draws, so their errors were added as if fully correlated. Give each run its own seed.',
};

/** Whether a warning is about the earlier runs, so that more points in this one cannot cure it. */
export const isInherited = ({ code, message }: Warning) => code === SHARED.code || message.startsWith(INHERITED);

function warningsOf({ estimate, name, slope }: CarriedTerm): Warning[] {
  // A missed tolerance casts no doubt on an error bar.
  const doubts = estimate.warnings.filter(({ code }) => slope !== 0 && code !== 'TOLERANCE_NOT_MET');
  return doubts.map(({ code, message }) => ({ code, message: `${INHERITED}${name}: ${message}` }));
}

/** `own` has the error of its own run alone, and its sources. */
export function withCarried(own: Estimate, terms: CarriedTerm[], level: number): Estimate {
  const carried = terms.map((term) => atLevel(term, level));
  const total = errorOf([{ estimate: own, name: 'the result', slope: 1 }, ...carried]);
  const { stdError, interval } = total;
  const { varianceReduction = 1 } = own.diagnostics;
  const diagnostics: Diagnostics =
    stdError > 0
      ? {
          degreesOfFreedom: freedomAt(shorterReach(total), level),
          varianceReduction: varianceReduction * (own.stdError / stdError) ** 2,
          carriedShare: errorOf(carried).stdError / stdError,
        }
      : {};
  const isShared = total.warnings.some(({ code }) => code === SHARED.code);
  const warnings = [...(isShared ? [{ ...SHARED }] : []), ...terms.flatMap(warningsOf)];
  return {
    ...own,
    stdError,
    interval: [own.value + interval[0], own.value + interval[1]],
    ...mergeNotes(own, { diagnostics: total.diagnostics }, { diagnostics, warnings }),
  };
}
