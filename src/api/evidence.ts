// The entry point for log normalising constants.

import { LowvarError } from '../core/errors.js';
import { isRecord } from '../core/input/arrays.js';
import { type Checked, fraction, integer, invalid, oneOf, readOptions } from '../core/input/options.js';
import type { Estimate } from '../core/result.js';
import { runSync } from '../core/work.js';
import type { AnyTarget } from '../distributions/index.js';
import { readTarget } from '../distributions/read-law.js';
import { logEvidenceFrom } from '../evidence/from-draws.js';
import { logEvidenceOf } from '../evidence/from-target.js';
import { thermodynamicIntegral } from '../evidence/thermodynamic/integral.js';
import { type Rung, readRungs } from '../evidence/thermodynamic/rungs.js';
import { type MethodInput, readMethod } from '../methods/index.js';
import { DEFAULT_LEVEL } from '../pipeline/conclude.js';
import { makePlan, SAMPLING_CHECKS } from '../pipeline/plan.js';
import { readSample, type Sample } from '../pipeline/sample.js';
import type { SamplerInput } from '../samplers/index.js';
import { LAW_TOOLS } from '../samplers/law-tools.js';
import { listed, problemOf, type Question } from './question.js';

export interface RungEvidenceOptions {
  /** Draws from power posteriors, as from `drawRungs`. Their temperatures must include 0 and 1. */
  rungs: ArrayLike<Rung>;
  /** Applied on each rung. Default 'auto'. */
  method?: MethodInput;
  /** 1 for the trapezoid rule; 2, the default, corrects it with each rung's variance. */
  order?: 1 | 2;
  /** Of the interval. Default 0.95. */
  level?: number;
  /** For methods that use random numbers of their own. The default is fixed. */
  seed?: number;
}

export interface TargetEvidenceOptions {
  /** Its log density must keep every constant that is to count. */
  target: AnyTarget;
  /** Weighted points, besides those spent on learning a proposal. Default 8,192, or 32,768 if that took tempering. */
  n?: number;
  /** Calls of `logDensity` and `gradient` together, never exceeded. The run may then use fewer than `n` points. */
  maxTargetCalls?: number;
  /** 'importance' or 'adaptive', with options. By default a proposal is learned, and control variates come with it. */
  sampler?: SamplerInput;
  /** Of the interval. Default 0.95. */
  level?: number;
  /** With none, one is drawn and reported in `diagnostics.seed`. */
  seed?: number;
}

export interface SampleEvidenceOptions extends Omit<TargetEvidenceOptions, 'sampler'> {
  /** Finished draws of the target, with their `chains` or `logWeights`. Those of a Stan model are unconstrained. */
  sample: Sample;
  /** Points drawn from the law that is fitted to the sample. Default 8,192. */
  n?: number;
}

export type EvidenceOptions = TargetEvidenceOptions | SampleEvidenceOptions | RungEvidenceOptions;

const TARGET_CHECKS = {
  target: readTarget,
  sample: (value: unknown) => readSample(value as Sample),
  ...SAMPLING_CHECKS,
  level: fraction,
};
const RUNG_CHECKS = { rungs: readRungs, method: readMethod, order: oneOf(1, 2), level: fraction, seed: integer(0) };

export function evidenceChecks(options: unknown): typeof TARGET_CHECKS & typeof RUNG_CHECKS {
  if (!isRecord(options)) throw invalid('options', options, '{ target } or { rungs }');
  return (options.rungs === undefined ? TARGET_CHECKS : RUNG_CHECKS) as typeof TARGET_CHECKS & typeof RUNG_CHECKS;
}

/** It has no function besides the target's. */
export function evidenceQuestion(
  settings: Checked<ReturnType<typeof evidenceChecks>>,
  options: EvidenceOptions,
): Question<Estimate> {
  const shape = { name: 'The target', scalar: true };
  const { rungs, order = 2, level = DEFAULT_LEVEL, maxTargetCalls: n = Infinity } = settings;
  if (rungs) {
    const { method = readMethod('auto', 'method'), seed = 0 } = settings;
    const work = () => listed(thermodynamicIntegral(rungs, { method, order, level, seed }));
    return { n: 0, seed, level, shape, problem: {}, work };
  }
  const plan = makePlan({ ...settings, method: readMethod('mean', 'method') }, 'target or rungs', LAW_TOOLS);
  const asked = { n, seed: plan.seed, level, shape, problem: problemOf(plan) };
  const { sample } = settings;
  if (sample && settings.sampler) throw new LowvarError('INVALID_INPUT', 'Give only one of sample and sampler.');
  if (sample) return { ...asked, work: () => listed(logEvidenceFrom(sample, plan)) };
  const { sampler } = options as TargetEvidenceOptions;
  const type = isRecord(sampler) ? sampler.type : (sampler ?? 'auto');
  const choice = type === 'auto' ? 'auto' : settings.sampler?.learnedPoints?.(plan.problem);
  const work = () => listed(logEvidenceOf(plan, choice, settings.n !== undefined));
  return { ...asked, work };
}

/** The logarithm of a normalising constant, such as a model's marginal likelihood. */
export function evidence(options: EvidenceOptions): Estimate {
  return runSync(evidenceQuestion(readOptions(options, evidenceChecks(options), ''), options).work())[0];
}
