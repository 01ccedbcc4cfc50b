// A run that can be watched, stopped, saved and resumed.
//
// A seed determines a run, so resuming is replaying it with the saved values served in place of the integrand. They are
// found by their exact points, and so can never be applied to other points. A faithful replay uses them all before it
// needs a new one. If it does not, the sampler has changed since the run was saved, and the saved design is finished.

import type { Design } from '../core/draws.js';
import { LowvarError } from '../core/errors.js';
import type { ResultShape } from '../core/input/callbacks.js';
import type { Law } from '../core/law.js';
import type { Matrix } from '../core/matrix.js';
import type { Estimate } from '../core/result.js';
import type { Milestone, Request } from '../core/work.js';
import type { Plan } from '../pipeline/plan.js';
import { run } from '../pipeline/run.js';
import { readSample } from '../pipeline/sample.js';
import { Random } from '../random/random.js';
import { Block } from './block.js';
import type { Driver, Evaluator } from './driver.js';
import { describeDensity, describeOptions, mismatch, requireSameRun } from './identity.js';
import type { Lanes } from './integrands.js';
import { Journal } from './journal.js';
import { inLanes } from './pacer.js';
import { type Progress, Tracker, tell } from './progress.js';
import { plainMatrix, plainSample, type Resumed, SAVED_RUN_VERSION, type SavedRun } from './saved-run.js';

/** What `integrateAsync` and `expectationAsync` reject with once their options have been accepted. */
export interface RunError<Result = Estimate | Estimate[]> extends LowvarError {
  /** The work done, for `resume`. */
  readonly saved: SavedRun;
  /** The running estimate, if the run had `signal` or `onProgress` and came far enough. */
  readonly estimate?: Result;
}

export interface Setup {
  plan: Plan;
  driver: Driver;
  integrand: Lanes;
  shape: ResultShape;
  /** The options that decide the result, as the user gave them. */
  options: object;
  /** The plan's law read a second time, so that calling it does not count in the diagnostics. */
  law?: Law;
  resume?: Resumed;
  onProgress?: (progress: Progress) => unknown;
  /** Someone may want a running estimate. */
  watched: boolean;
}

/** A plan that makes the most of a saved run whose replay strayed, if that is sure to stand for the same problem. */
function planToFinish({ sample, logDensities }: Resumed, plan: Plan): Plan | undefined {
  const { law } = plan.problem;
  if (law && !law.spec && !logDensities) return undefined;
  // A run that was still in its pilots has no design. It starts again, and uses the saved values where points agree.
  if (!sample) return plan;
  const design = readSample(sample);
  if (!design.factors && !design.basePoints) design.law ??= law;
  design.diagnostics = { ...design.diagnostics, finishedSavedSample: true };
  const source = {
    *grow() {
      return design;
    },
  };
  const sampler = {
    *start() {
      return source;
    },
  };
  // The design's volume already has the sign of the bounds.
  return { ...plan, sampler, n: design.n, orientation: 1 };
}

export class LongRun implements Evaluator {
  readonly #setup: Setup;
  readonly #journal: Journal;
  #tracker: Tracker;
  #design?: Design;

  constructor(setup: Setup) {
    const { plan, shape, resume, options, law } = setup;
    this.#setup = setup;
    this.#tracker = new Tracker(plan.n, plan.level);
    if (resume) requireSameRun(resume, plan.seed, describeOptions(options), law);
    const earlier = resume?.points && resume.values && { points: resume.points, values: resume.values };
    if (earlier) Object.assign(shape, { scalar: resume.scalar, length: earlier.values.columns });
    this.#journal = new Journal(earlier);
  }

  async finish(): Promise<Estimate | Estimate[]> {
    const { driver, onProgress } = this.#setup;
    const report = (estimate?: Estimate | Estimate[]) => {
      const progress = { evaluations: this.#tracker.evaluations, n: this.#setup.plan.n, save: () => this.#save() };
      return onProgress && tell(onProgress, { ...progress, estimate });
    };
    if (onProgress) driver.pacer.beforeRest = () => this.#tracker.claimReport() && report(this.#estimate(false));
    try {
      return await driver.supervise(async () => {
        const result = await this.#replayOrFinish();
        await report(result);
        return result;
      });
    } catch (error) {
      // Getters, so that they cost nothing unless asked for, stay out of logs, and take in results that come late.
      throw Object.defineProperties(error, {
        saved: { get: () => this.#save(), configurable: true },
        estimate: { get: () => this.#estimate(true), configurable: true },
      });
    }
  }

  reached({ design, values, estimates }: Milestone): void {
    this.#design = design ?? this.#design;
    if (design && values) {
      const rows = new Int32Array(design.n).map((_, row) => row);
      this.#tracker.follow({ whole: { design }, values: () => values, subset: () => rows });
    }
    if (!estimates) return;
    this.#tracker.endRound(estimates);
    if (this.#setup.onProgress) this.#setup.driver.pacer.hurry();
  }

  async evaluate(request: Request): Promise<Matrix> {
    const { points, whole, isOutlying } = request;
    const { plan, shape, integrand, driver, watched, onProgress } = this.#setup;
    const tracker = this.#tracker;
    // The first rows of a design may all lie in one corner. Taken in random order, any number of them stand for it.
    const order =
      whole && watched ? new Random(plan.seed + (plan.seed > 0 ? -1 : 1)).permutation(points.rows) : undefined;
    const block = new Block(request, shape, order);
    this.#journal.open(block, shape);
    // Non-finite values at outlying points were not saved, so a faithful replay may lack those.
    const lacks = (done: number, row: number) => !done && !(block.stored > 0 && isOutlying?.(row));
    if (this.#journal.unused > 0 && block.done.some(lacks)) {
      throw mismatch(
        'the same options now lead to other points. Either a function among them has changed, or the sampler has: resume with the release that saved the run.',
      );
    }
    tracker.evaluations += block.stored;
    if (whole && order) tracker.follow({ whole, values: () => block.values, subset: () => block.settledRows() });
    block.onStore = () => {
      tracker.evaluations++;
      if (onProgress && tracker.urgent) driver.pacer.hurry();
    };
    const lanes = Math.min(integrand.lanes, block.missing);
    await inLanes(
      lanes,
      () => integrand.drain(block),
      () => block.halt(),
    );
    if (block.missing === 0) this.#journal.close();
    return block.values;
  }

  async #replayOrFinish(): Promise<Estimate | Estimate[]> {
    const { plan, shape, driver, resume } = this.#setup;
    try {
      return await driver.run(run(plan, shape), this);
    } catch (error) {
      const strayed = error instanceof LowvarError && error.code === 'SAVED_RUN_MISMATCH';
      const saved = strayed && resume && planToFinish(resume, plan);
      if (!saved) throw error;
      this.#journal.salvage();
      this.#tracker = new Tracker(saved.n, plan.level);
      return driver.run(run(saved, shape), this);
    }
  }

  #estimate(latest: boolean): Estimate | Estimate[] | undefined {
    const estimates = this.#tracker.estimates(latest);
    return this.#setup.shape.scalar ? estimates?.[0] : estimates;
  }

  #save(): SavedRun {
    const { plan, shape, options, law, resume } = this.#setup;
    const { points, values } = this.#journal.all();
    // While saved evaluations wait to be used, the saved design is the one that they belong to.
    const sample =
      this.#journal.unused > 0 ? resume?.sample : this.#design && plainSample(this.#design, plan.problem.law);
    let logDensities: SavedRun['logDensities'];
    try {
      logDensities = describeDensity(law, points);
    } catch {
      // The density may be what broke the run. The evaluations are still worth having.
    }
    return {
      version: SAVED_RUN_VERSION,
      seed: plan.seed,
      options: describeOptions(options),
      points: plainMatrix(points),
      values: plainMatrix(values),
      scalar: shape.scalar ?? false,
      ...(logDensities && { logDensities }),
      ...(sample && { sample }),
    };
  }
}
