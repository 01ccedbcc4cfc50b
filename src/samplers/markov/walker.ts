// One chain's state, and the loop that moves several chains together so that the target is called in batches.

import { pause, type Work } from '../../core/work.js';
import type { Mode, ProbedDensity } from '../../optimize/surface.js';
import type { Random } from '../../random/random.js';
import { type ChainState, copyState, evaluateStates, stateAt } from './chain-state.js';
import type { Metric } from './metric.js';

/** One transition. It yields each state that it needs evaluated, and returns its mean acceptance probability. */
export type Transition = (metric: Metric, step: number) => Generator<ChainState, number, void>;

export interface Kernel {
  name: 'nuts' | 'randomWalk';
  usesGradients: boolean;
  /** The mean acceptance probability that the step is tuned to. */
  acceptance: number;
  /** Transitions for each draw. */
  thin: number;
  /** The step that suits a standard normal target. */
  step: number;
  bind(walker: Walker): Transition;
}

/** Of the `blocked` transitions, which met no finite log density, `failures` met NaN. */
const emptyTally = () => ({ transitions: 0, acceptance: 0, divergences: 0, blocked: 0, failures: 0 });

export class Walker {
  readonly state: ChainState;
  readonly uniform: () => number;
  readonly normal: () => number;
  readonly transition: Transition;
  logStep: number;
  /** Trajectories are kept short while the metric is still poor. */
  deepest = 6;
  tally = emptyTally();
  #reversals = 0;
  #lastError = 0;

  constructor(start: ChainState, kernel: Kernel, random: Random) {
    this.state = copyState(start, stateAt(start.position.slice()));
    this.uniform = random.oneAtATime();
    this.normal = random.oneAtATime('normals');
    this.transition = kernel.bind(this);
    this.logStep = Math.log(kernel.step);
  }

  /** Notes a proposal that has no finite log density. */
  blockedAt({ logp }: ChainState): void {
    this.tally.blocked++;
    if (Number.isNaN(logp)) this.tally.failures++;
  }

  /** Stochastic approximation with Kesten's rule: the gain falls only when the error changes sign. */
  tune(error: number): void {
    if (error * this.#lastError < 0) this.#reversals++;
    this.#lastError = error;
    this.logStep += (1.5 * error) / (1 + this.#reversals) ** 0.7;
  }

  restart(): void {
    this.tally = emptyTally();
    this.#reversals = 0;
  }
}

export interface Team {
  /** The target in its free coordinates. */
  density: ProbedDensity;
  kernel: Kernel;
  metric: Metric;
  /** Where the run began, with the scale of each coordinate there. */
  origin: Mode;
  walkers: Walker[];
  /** Calls of the target in the last window of the warm-up. */
  calls: number;
}

export function tallyOf({ walkers }: Team, key: keyof Walker['tally']): number {
  return walkers.reduce((total, { tally }) => total + tally[key], 0);
}

/** Each walker makes its number of `draws`, and is shown to `visit` after each. */
export function* advance(
  { density, kernel, metric, walkers }: Team,
  { draws, tuning }: { draws: number[]; tuning: boolean },
  visit: (chain: number, draw: number) => void,
): Work<void> {
  function* walk(walker: Walker, chain: number) {
    for (let draw = 0; draw < draws[chain]; draw++) {
      for (let k = 0; k < kernel.thin; k++) {
        const acceptance = yield* walker.transition(metric, Math.exp(walker.logStep));
        if (tuning) walker.tune(acceptance - kernel.acceptance);
        walker.tally.transitions++;
        walker.tally.acceptance += acceptance;
      }
      visit(chain, draw);
    }
  }
  const walks = walkers.map(walk);
  for (;;) {
    const requests: ChainState[] = [];
    for (const each of walks) {
      const { value } = each.next();
      if (value) requests.push(value);
    }
    if (requests.length === 0) return;
    evaluateStates(density, requests, kernel.usesGradients);
    yield* pause();
  }
}
