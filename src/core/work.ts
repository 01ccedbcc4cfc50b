// The pipeline is written once, as generators that hand their slow steps to a driver. The synchronous driver below
// runs each step in place; an asynchronous one may await it, report progress or share it among workers.
import type { Design } from './draws.js';
import type { Excuses } from './input/callbacks.js';
import type { Matrix } from './matrix.js';
import type { Estimate } from './result.js';

/** A pure function from plain data to plain data, so that any thread can run it. List it in parallel/tasks.ts. */
export interface Task<Input, Output> {
  name: string;
  run(input: Input): Output;
}

/** `count` independent runs of a task. Results are collected in index order, whoever computed them. */
export interface Job<Input = unknown, Output = unknown> {
  task: Task<Input, Output>;
  count: number;
  input(index: number): Input;
  collect(output: Output, index: number): void;
}

/** Says that the points to evaluate are all the rows of `design` that count: those in `rows`, or else every one. */
export interface WholeDesign {
  design: Design;
  rows?: Int32Array;
}

/** How far a run has come: the design that it is about to complete, or the estimates of a round. */
export interface Milestone {
  design?: Design;
  /** At every row of `design`, if a sampler has evaluated it and means to add more. */
  values?: Matrix;
  estimates?: Estimate[];
}

/** Points at which the integrand is wanted. */
export interface Request extends Excuses {
  points: Matrix;
  whole?: WholeDesign;
}

export type Step = { job: Job } | { evaluate: Request } | { pause: Milestone } | { wait: { fetch(): Promise<void> } };

/** A computation that ends in a `T`. Compose with `yield*`. */
export type Work<T> = Generator<Step, T, Matrix | undefined>;

/** The integrand at each row of the request's points. */
export function* evaluateIntegrand(request: Request): Work<Matrix> {
  return (yield { evaluate: request }) as Matrix;
}

/** Lets an asynchronous driver serve the event loop and notice an abort. Long loops call it every few milliseconds. */
export function* pause(milestone: Milestone = {}): Work<void> {
  yield { pause: milestone };
}

/**
 * Runs `task` on consecutive chunks of `rows` rows. The cut must depend on the problem alone, never on the number of
 * workers: that is what keeps sums identical to the last bit.
 */
export function* inChunks<Input, Output>(
  task: Task<Input, Output>,
  { rows, chunkRows }: { rows: number; chunkRows: number },
  input: (start: number, end: number) => Input,
  collect: (output: Output, start: number) => void,
): Work<void> {
  const job: Job<Input, Output> = {
    task,
    count: Math.ceil(rows / chunkRows),
    input: (index) => input(index * chunkRows, Math.min(rows, (index + 1) * chunkRows)),
    collect: (output, index) => collect(output, index * chunkRows),
  };
  yield { job };
}

function runJob(job: Job): void {
  for (let index = 0; index < job.count; index++) job.collect(job.task.run(job.input(index)), index);
}

/** Drives `work` to its end on this thread. `evaluate` is needed only by work that calls the integrand. */
export function runSync<T>(work: Work<T>, evaluate?: (request: Request) => Matrix): T {
  let next = work.next();
  while (!next.done) {
    const step = next.value;
    let answer: Matrix | undefined;
    try {
      if ('job' in step) runJob(step.job);
      else if ('evaluate' in step) answer = evaluate?.(step.evaluate);
      // This work runs inside an asynchronous one, which can wait.
      else if ('wait' in step) throw step.wait;
    } catch (error) {
      next = work.throw(error);
      continue;
    }
    next = work.next(answer);
  }
  return next.value;
}
