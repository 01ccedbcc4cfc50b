// One chain's state, and the loop that moves several chains together so that the target is called in batches.

import { type Matrix, rowRange, zeros } from '../../core/matrix.js';
import { awaiting } from '../../core/pending.js';
import { pause, type Work } from '../../core/work.js';
import type { Mode, ProbedDensity } from '../../optimize/surface.js';
import type { Random } from '../../random/random.js';
import { type ChainState, copyState, evaluateStates, stateAt } from './chain-state.js';
import { type Metric, type MetricMaps, mapsOf } from './metric.js';

/** Asks that the state be moved by `shift`, in the metric's whitened coordinates, and evaluated there. */
export interface Move {
  state: ChainState;
  shift: Float64Array;
}

/** One transition. It yields each move that it needs, and returns its mean acceptance probability. */
export type Transition = (step: number) => Generator<Move, number, void>;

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

/** Moves the states of several walkers at once. */
class Mover {
  readonly #maps: MetricMaps;
  /** A row for each walker. A fresh matrix would take longer to make than to multiply. */
  readonly #rows: Matrix;

  constructor(private readonly team: Team) {
    this.#maps = mapsOf(team.metric);
    this.#rows = zeros(team.walkers.length, team.density.dimension);
    this.#updateForces(team.walkers.map(({ state }) => state));
  }

  *make(moves: Move[]): Work<void> {
    const { density, kernel } = this.team;
    const { data, columns: d } = this.#rows;
    const states = moves.map(({ state }) => state);
    for (let i = 0; i < moves.length; i++) data.set(moves[i].shift, i * d);
    this.#maps.move(rowRange(this.#rows, 0, moves.length));
    for (let i = 0; i < states.length; i++) {
      const { position } = states[i];
      for (let j = 0; j < d; j++) position[j] += data[i * d + j];
    }
    yield* awaiting(() => evaluateStates(density, states, kernel.usesGradients));
    if (kernel.usesGradients) this.#updateForces(states);
  }

  #updateForces(states: ChainState[]): void {
    const { data, columns: d } = this.#rows;
    for (let i = 0; i < states.length; i++) data.set(states[i].gradient, i * d);
    this.#maps.push(rowRange(this.#rows, 0, states.length));
    for (let i = 0; i < states.length; i++) {
      const { force } = states[i];
      for (let j = 0; j < d; j++) force[j] = data[i * d + j];
    }
  }
}

/** Each walker makes its number of `draws`, and is shown to `visit` after each. */
export function* advance(
  team: Team,
  { draws, tuning }: { draws: number[]; tuning: boolean },
  visit: (chain: number, draw: number) => void,
): Work<void> {
  const { kernel, walkers } = team;
  const mover = new Mover(team);
  function* walk(walker: Walker, chain: number) {
    for (let draw = 0; draw < draws[chain]; draw++) {
      for (let k = 0; k < kernel.thin; k++) {
        const acceptance = yield* walker.transition(Math.exp(walker.logStep));
        if (tuning) walker.tune(acceptance - kernel.acceptance);
        walker.tally.transitions++;
        walker.tally.acceptance += acceptance;
      }
      visit(chain, draw);
    }
  }
  const walks = walkers.map(walk);
  for (;;) {
    const requests: Move[] = [];
    for (const each of walks) {
      const { value } = each.next();
      if (value) requests.push(value);
    }
    if (requests.length === 0) return;
    yield* mover.make(requests);
    yield* pause();
  }
}
