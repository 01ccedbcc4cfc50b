// The state of a run. A branch on a parameter runs both of its sides, each under a condition that then guards its effects.
import { checkLimit, LIMITS } from '../../core/limits.js';
import type { Term } from '../densities/calls.js';
import type { Ends } from '../densities/density.js';
import type { Noise } from '../densities/noise.js';
import type { Value } from '../values/containers.js';
import { Rejection } from '../values/faults.js';
import { and, bar, not, or } from '../values/logic.js';
import type { Real, Trace } from '../values/trace.js';

export interface Surroundings {
  /** Absent where every value is a number. */
  trace?: Trace;
  noise?(): Noise;
  /** Sees each term of a density, with the ends of its `T[,]`, and stands in for the truncation's own terms. */
  watch?(term: Term, value: Real, truncation?: Ends): Real;
}

export class Run {
  /** What has been added to the target. */
  readonly terms: Real[] = [];
  /** That of the function in hand. */
  frame: Frame;
  #passes = 0;

  constructor(
    slots: Value[],
    readonly surroundings: Surroundings = {},
  ) {
    this.frame = new Frame(this, slots);
    if (surroundings.trace) surroundings.trace.path = () => this.frame.path();
  }

  /** Counts passes through loops and calls of functions, after checking that `ahead` more would be allowed. */
  countPass(ahead = 1): void {
    if (this.#passes++ + ahead <= LIMITS.stanPasses) return;
    const remedy = 'If the loop is meant to end, do that work beforehand and give its result as data.';
    checkLimit(
      "The number of passes through the Stan program's loops",
      this.#passes - 1 + ahead,
      LIMITS.stanPasses,
      remedy,
    );
  }
}

/** The variables of one call of a function, or of the blocks. Each condition is 1 or 0 unless a parameter decides it. */
export class Frame {
  /** For each variable, the guard under which it was declared. It is read nowhere else, so writes there need none. */
  readonly guards: Real[] = [];
  /** The conditions of the enclosing branches. */
  branch: Real = 1;
  broken: Real = 0;
  continued: Real = 0;
  returned: Real = 0;
  result?: Value = undefined;

  constructor(
    readonly run: Run,
    readonly slots: Value[],
    /** The condition under which it was called. */
    private readonly entry: Real = 1,
    readonly depth = 0,
  ) {}

  /** Where an assignment takes effect. No variable outlives a `return`, so that has no part in it. */
  guard(): Real {
    if (this.broken === 0 && this.continued === 0) return this.branch;
    return and(not(or(this.broken, this.continued)), this.branch);
  }

  /** Where the statement in hand is reached. */
  path(): Real {
    // A later condition may be NaN at the points that have left, so it comes second.
    return and(this.entry, this.returned === 0 ? this.guard() : and(not(this.returned), this.guard()));
  }

  /** Takes a rejection that only the points on the path meet. Any other error is thrown on. */
  absorb(error: unknown): void {
    if (!(error instanceof Rejection)) throw error;
    this.run.frame = this;
    bar(this.run.surroundings.trace as Trace, 0);
  }

  /** The result of one side of a branch, or undefined if it is rejected. */
  onSide<T>(condition: Real, side: () => T): T | undefined {
    const { branch } = this;
    this.branch = and(branch, condition);
    try {
      return side();
    } catch (error) {
      this.absorb(error);
      return undefined;
    } finally {
      this.branch = branch;
    }
  }
}
