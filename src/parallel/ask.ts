// The one way in which every asynchronous entry point starts: from its options to a long run.
import { evidenceChecks, evidenceQuestion } from '../api/evidence.js';
import { meanQuestion } from '../api/integrate.js';
import { PROBABILITY_CHECKS, probabilityQuestion } from '../api/probability.js';
import type { Question } from '../api/question.js';
import { refuseTarget, SENSITIVITY_CHECKS, sensitivityQuestion } from '../api/sensitivity.js';
import { summarizeChecks, summaryQuestion } from '../api/summarize.js';
import { isRecord } from '../core/input/arrays.js';
import type { ResultShape } from '../core/input/callbacks.js';
import { type Check, callback, integer, oneOf, readOptions } from '../core/input/options.js';
import { once } from '../core/lazy.js';
import { readLaw } from '../distributions/read-law.js';
import { BOX_CHECKS, MEASURE_CHECKS, type Measure, RUN_CHECKS } from '../pipeline/plan.js';
import { DRIVER_CHECKS, Driver } from './driver.js';
import { describeOptions } from './identity.js';
import { type Lanes, readIntegrand } from './integrands.js';
import { LongRun, type Recorder } from './long-run.js';
import { type QuestionKind, readSavedRun } from './saved-run.js';
import { AwaitedTarget, limitsFor, ownFunctions } from './target.js';

/** An entry point: the options that it takes, and the question that they pose. */
export interface Asking {
  kind: QuestionKind;
  checks(options: unknown): Record<string, Check<unknown>>;
  pose(settings: never, options: never): Question<unknown>;
}

export const INTEGRAL: Asking = {
  kind: 'mean',
  checks: () => ({ ...BOX_CHECKS, ...RUN_CHECKS }),
  pose: (settings) => meanQuestion(settings, 'bounds'),
};
export const EXPECTATION: Asking = {
  kind: 'mean',
  checks: () => ({ ...MEASURE_CHECKS, ...RUN_CHECKS }),
  pose: (settings) => meanQuestion(settings, 'distribution or target'),
};
export const PROBABILITY: Asking = { kind: 'probability', checks: () => PROBABILITY_CHECKS, pose: probabilityQuestion };
export const SENSITIVITY: Asking = {
  kind: 'sensitivity',
  checks(options) {
    refuseTarget(options);
    return SENSITIVITY_CHECKS;
  },
  pose: sensitivityQuestion,
};
export const SUMMARY: Asking = { kind: 'summary', checks: summarizeChecks, pose: summaryQuestion };
export const EVIDENCE: Asking = { kind: 'evidence', checks: evidenceChecks, pose: evidenceQuestion };

/** None of these decides the result of a run in which nothing fails, so a resumed run may change them. */
const ASYNC_CHECKS = {
  ...DRIVER_CHECKS,
  onProgress: callback,
  concurrency: integer(1),
  batchSize: integer(1),
  resume: readSavedRun,
  retries: integer(0),
  onFailure: oneOf('stop', 'continue'),
};

/** What the command adds to a run. */
export interface Extras {
  /** The names of inputs that the law does not name. They are only saved. */
  inputs?: string[];
  shape?: Partial<ResultShape>;
  /** The formula that makes a score of a program's results. A resumed run must have the same. */
  score?: string;
  /** A formula may overflow far out, and no harm is done. A program that fails anywhere is news to its user. */
  isStrict?: boolean;
  record?: Recorder;
}

const NO_INTEGRAND: Lanes = { lanes: 0, drain: async () => {} };

/** Evidence has no `f`. */
export async function ask(asking: Asking, f: unknown, options: object, extras: Extras = {}): Promise<unknown> {
  const { kind } = asking;
  const checks = asking.checks(options);
  const { target, distribution } = Object(options) as Measure;
  const isAwaited = 'target' in checks && ownFunctions(target).length > 0;
  const split = (isAsync: boolean) =>
    Object.fromEntries(Object.entries(options ?? {}).filter(([key]) => Object.hasOwn(ASYNC_CHECKS, key) === isAsync));
  const running = readOptions(split(true), ASYNC_CHECKS, '');
  const driver = new Driver(running);
  const awaited = isAwaited ? new AwaitedTarget(Object(target), running, driver, kind === 'evidence') : undefined;
  const { seed: givenSeed, ...decisive } = { ...split(false), ...(awaited && { target: awaited.standIn }) } as Record<
    string,
    unknown
  >;
  const read = (more: object) =>
    readOptions(isRecord(options) ? { ...decisive, ...more } : options, { ...checks, ...ASYNC_CHECKS }, '');
  const { resume, onProgress, signal, retries, onFailure } = running;
  const pose = (more: object) => {
    const question = asking.pose(read({ onFailure, ...more }) as never, options as never);
    Object.assign(question.shape, extras.shape);
    return question;
  };
  const question = pose({ seed: givenSeed ?? resume?.seed });
  const { seed, shape, problem } = question;
  const integrand =
    kind === 'evidence' ? NO_INTEGRAND : readIntegrand(f, isAwaited ? limitsFor(f, running) : running, shape, driver);
  const given = target ?? distribution;
  const law = once(() => readLaw(given, target ? 'target' : 'distribution'));
  return new LongRun({
    question,
    pose: (n) => pose({ seed, ...(n && { n }) }),
    identify: () => ({
      question: kind,
      seed,
      options: describeOptions({ ...decisive, integrand: integrand.identity, score: extras.score }),
      inputs: extras.inputs ?? problem.law?.names,
    }),
    hasRunningEstimate: kind !== 'summary' && kind !== 'sensitivity',
    isOfTarget: kind === 'evidence',
    driver,
    integrand,
    target: awaited,
    // Checking a saved run against the density would call it outside the cap.
    law: () => (given && !decisive.maxTargetCalls && (awaited?.isSynchronous ?? true) ? law() : undefined),
    resume,
    retries,
    isStrict: extras.isStrict,
    onFailure,
    onProgress,
    record: extras.record,
    watched: Boolean(onProgress ?? signal),
  }).finish();
}
