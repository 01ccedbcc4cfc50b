// What an entry point has to compute, once its options are read. The synchronous and the asynchronous forms share it.
import { callInBatches, DEFAULT_BATCH_SIZE, readBatch } from '../core/input/batch.js';
import { callAtRows, inShape, type PointFunction, type ResultShape } from '../core/input/callbacks.js';
import { callback } from '../core/input/options.js';
import type { Law } from '../core/law.js';
import type { Matrix } from '../core/matrix.js';
import type { Estimate } from '../core/result.js';
import { type Request, runSync, type Work } from '../core/work.js';
import type { Plan } from '../pipeline/plan.js';

export type OnFailure = 'stop' | 'continue';

/** What only an asynchronous call may set. */
export interface FailureSettings {
  onFailure?: OnFailure;
}

export interface Question<Answer> {
  /** The most evaluations of the function. */
  n: number;
  seed: number;
  level: number;
  /** Of the function's results. The first of them fills in what is open. */
  shape: ResultShape;
  /** The law of the function's inputs, or the region that they range over. */
  problem: { law?: Law; bounds?: number[][]; region?: Plan['region'] };
  /** Ends in an answer for each output. It may be called once. */
  work(): Work<Answer[]>;
}

/** A mean has several ways to go on from a saved run. Each is the `own` work of another call. */
export interface MeanQuestion extends Question<Estimate> {
  plan: Plan;
  work(own?: Work<Estimate | Estimate[]>): Work<Estimate[]>;
}

export const problemOf = ({ problem, region }: Plan): Question<unknown>['problem'] => ({ ...problem, region });

export function* listed<Answer>(work: Work<Answer | Answer[]>): Work<Answer[]> {
  const answers = yield* work;
  return Array.isArray(answers) ? answers : [answers];
}

/** Answers requests on this thread, with a function of one point or of a batch. */
export function evaluatorOf(integrand: unknown, shape: ResultShape, batchSize?: number): (request: Request) => Matrix {
  const batch = readBatch(integrand, batchSize);
  if (batch) return (request) => callInBatches(batch, batchSize ?? DEFAULT_BATCH_SIZE, request.points, shape, request);
  const g = callback(integrand, shape.name) as PointFunction;
  return (request) => callAtRows(g, request.points, shape, request);
}

/** The answers, arranged as the results of `f` are. */
export function answerHere({ shape, work }: Question<unknown>, f: unknown, batchSize?: number): unknown {
  const evaluate = evaluatorOf(f, shape, batchSize);
  return inShape(shape, runSync(work(), evaluate));
}
