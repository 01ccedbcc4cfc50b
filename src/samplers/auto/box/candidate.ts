// What the planner chooses between, and the one rule by which it chooses.
import type { Design, SurrogateControl } from '../../../core/draws.js';
import { indexRange, type Matrix } from '../../../core/matrix.js';
import type { Notes } from '../../../core/result.js';
import { TUNING } from '../../../core/tuning.js';
import type { Work } from '../../../core/work.js';
import { maxOf, sum } from '../../../linalg/vectors.js';
import { promisedError } from '../../../surrogates/emulator/fit.js';
import { ROUNDING } from '../../../surrogates/grid/grid.js';
import { type IntegrandAccess, type Run, type Source, TOLERANCE_MARGIN } from '../../sampler.js';
import type { Aim } from './aimed.js';
import type { Budget } from './budget.js';
import type { Nets } from './nets.js';
import { emulatorsOf, type Pilot, pointsOnPeak } from './pilot.js';
import { suspectsOf } from './suspects.js';

/** By output, the standard error from n points is hypot(spread · n^−rate, floor). */
export interface Outlook {
  spreads: ArrayLike<number>;
  rate: number;
  floors?: ArrayLike<number>;
}

/** A function on a pilot's cube whose means are known. */
export interface Fitted extends Omit<SurrogateControl, 'values'> {
  at(uniforms: Matrix): Matrix;
  /** By output: it is loose enough to swing far from the integrand where there are no points. */
  maySwing?: boolean[];
  /** Beyond so many standard deviations of the first coordinate it is coarse, and its own error allows for that. */
  reach?: number;
}

/** A way to spend the rest of the budget. By default it continues its pilot's nets, with polynomial controls. */
export interface Candidate extends Notes {
  pilot: Pilot;
  /** It answers to what a pilot's variance cannot show, such as a pole, and so is taken whatever its forecast. */
  isRemedy?: boolean;
  /** If it is not that of the pilot's nets with polynomial controls. */
  outlook?: Outlook;
  /** Nets to sample afresh, since the pilot's points have shaped its controls. */
  freshNets?: Nets;
  /** Its interpolant. */
  fit?: Fitted;
  /** If it samples from a proposal. */
  aim?: Aim;
  /** What its design gains, given the points of its nets so far. */
  controls?(uniforms: Matrix): Partial<Design>;
  /** A sampler that takes over altogether. */
  handOver?(): Source;
}

export interface Context {
  run: Run;
  integrand: IntegrandAccess;
  budget: Budget;
  /** The run's first pilot. */
  first: Pilot;
  /** Starts the sampler for a line, where the problem is one. */
  startPieces?(): Source;
}

/** Proposes a successor to the best candidate, if it has one. It may spend evaluations, but changes no candidate. */
export type Move = (best: Readonly<Candidate>, context: Context) => Work<Candidate | undefined>;

/** The error of nets with controls is taken to fall as 1/n. A mixture will gain about what a pilot wastes away from a peak. */
function* outlookOfNets(pilot: Pilot): Work<Outlook> {
  const { peaked } = yield* suspectsOf(pilot);
  const useful = (j: number) => (peaked.includes(j) ? pointsOnPeak(pilot, j) : pilot.design.n);
  return { spreads: (yield* pilot.errors()).map((error, j) => error * useful(j)), rate: 1 };
}

/** For each output, the standard error that a candidate promises from `more` evaluations. */
export function* forecast(candidate: Candidate, more: number): Work<number[]> {
  const { pilot, freshNets } = candidate;
  const { spreads, rate, floors } = candidate.outlook ?? (yield* outlookOfNets(pilot));
  const n = Math.max(1, more + (freshNets ? 0 : pilot.design.n));
  const emulators = candidate.outlook ? [] : yield* emulatorsOf(pilot);
  return Array.from(spreads, (spread, j) => {
    const error = Math.hypot(spread * n ** -rate, floors?.[j] ?? 0);
    return emulators[j] ? Math.min(error, TUNING.emulator.handicap * promisedError(emulators[j], n)) : error;
  });
}

/** What is still to be done for a candidate. */
export interface Task {
  /** By output, the standard error that would meet the tolerance, or 0 without one. */
  goals: number[];
  /** The outputs that its pilot has not settled already. */
  open: number[];
  /** The further evaluations that it would take. */
  horizon: number;
}

export function* taskOf(candidate: Candidate, { run, budget }: Context): Work<Task> {
  const { design, means, sizes } = candidate.pilot;
  const { n, volume = 1 } = design;
  const goals = means.map((mean, j) => (run.allowedError?.(volume * mean, j) ?? 0) / volume / TOLERANCE_MARGIN);
  const now = yield* forecast(candidate, candidate.freshNets ? n : 0);
  const open = indexRange(0, now.length).filter((j) => now[j] > Math.max(goals[j], ROUNDING * sizes[j]));
  const needed = n * maxOf(open.map((j) => now[j] / goals[j])) ** (1 / (candidate.outlook?.rate ?? 1));
  return { goals, open, horizon: open.length > 0 ? Math.min(budget.left, needed) : 0 };
}

/** Whether `next` promises the smaller errors in geometric mean, and none much larger. */
export function* isBetter(next: Candidate, best: Candidate, context: Context): Work<boolean> {
  if (next.isRemedy) return true;
  const { open, horizon } = yield* taskOf(best, context);
  const [ours, theirs] = [yield* forecast(next, horizon), yield* forecast(best, horizon)];
  const logs = open.map((j) => Math.log(ours[j] / theirs[j]));
  const { gain, worstLoss } = TUNING.planner;
  return sum(logs) < logs.length * Math.log(gain) && maxOf(logs) < Math.log(worstLoss);
}
