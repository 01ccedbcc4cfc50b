// Interpolators take turns at a budget of evaluations. Each one's error at held-out points, and the rate at which it has
// been falling, decide whose turn it is, and whether any of them is worth going on with.
import { TUNING } from '../../core/tuning.js';
import { pause, type Work } from '../../core/work.js';
import type { Grid, Interpolant, Interpolator } from './grid.js';

export interface RaceRules {
  /** The spread of an interpolant's held-out residuals, in units of the error that it must beat. */
  spread(interpolant: Interpolant): number;
  /** Evaluations that are left for nodes and residuals together, and the most of them that may be nodes. */
  budget: number;
  mostNodes: number;
  /** Nodes that may be spent with nothing to show for them. */
  trial: number;
  /** A spread that needs no improving. */
  enough: number;
}

export interface Standing {
  name: Interpolator['name'];
  interpolant: Interpolant;
  spread: number;
}

/** The share of the budget that is kept for residuals. */
export const RESIDUAL_SHARE = 1 / 8;

class Runner {
  /** The best so far, after each turn. */
  readonly #history: { size: number; best: Standing }[] = [];
  isRunning = true;

  constructor(readonly interpolator: Interpolator) {}

  get best(): Standing | undefined {
    return this.#history.at(-1)?.best;
  }

  /** The spread after `more` nodes, if it goes on falling as a power of the size. Only a recent rate shows a floor of noise. */
  forecast(more: number): number {
    const now = this.#history.at(-1);
    if (!now) return Infinity;
    const then = this.#history.findLast(({ size }) => size * TUNING.race.span <= now.size) ?? this.#history[0];
    const rate = Math.log(then.best.spread / now.best.spread) / Math.log(now.size / then.size) || 0;
    return now.best.spread * (now.size / (now.size + more)) ** rate;
  }

  /** False if it stopped short, having converged or come to `limit`. */
  *takeTurn(grid: Grid, limit: number, rules: RaceRules): Work<boolean> {
    const { interpolator } = this;
    const before = interpolator.size;
    const target = Math.max(TUNING.race.turn * before, 2 * grid.axes.length);
    let goesOn = true;
    while (goesOn && grid.isFinite && interpolator.size < target)
      goesOn = yield* interpolator.refine(limit - grid.spent);
    const { name, size } = interpolator;
    if (size === before || !grid.isFinite) return goesOn;
    const interpolant = interpolator.interpolant();
    const latest = { name, interpolant, spread: rules.spread(interpolant) };
    const { best = latest } = this;
    if (!Number.isNaN(latest.spread)) this.#history.push({ size, best: latest.spread <= best.spread ? latest : best });
    yield* pause();
    return goesOn;
  }
}

const lowest = <T>(items: T[], key: (item: T) => number) =>
  items.reduce((best, item) => (key(item) < key(best) ? item : best));

/** The best interpolant found. Its error is about its spread over the root of the evaluations left. */
export function* race(grid: Grid, interpolators: Interpolator[], rules: RaceRules): Work<Standing | undefined> {
  const { budget, mostNodes } = rules;
  let { trial } = rules;
  const runners = interpolators.map((interpolator) => new Runner(interpolator));
  const sizeOf = (runner: Runner) => runner.interpolator.size;
  for (;;) {
    const { best } = lowest(runners, (runner) => runner.best?.spread ?? Infinity);
    const running = runners.filter(({ isRunning }) => isRunning);
    if (!grid.isFinite) return undefined;
    if (running.length === 0 || grid.spent >= mostNodes || (best && best.spread <= rules.enough)) return best;
    const last = Math.min(mostNodes, Math.max(budget * (1 - RESIDUAL_SHARE), 2 * grid.spent));
    const forecast = (runner: Runner) => runner.forecast(last - grid.spent);
    const [leader, smallest] = [lowest(running, forecast), lowest(running, sizeOf)];
    const left = (spent: number) => Math.sqrt(Math.max(budget - spent, budget * RESIDUAL_SHARE));
    const isPromising = forecast(leader) / left(last) < Math.min(1, (best?.spread ?? Infinity) / left(grid.spent));
    if (grid.spent >= trial && !isPromising) return best;
    const isClose = (smallest.best?.spread ?? 0) < TUNING.race.close * (best?.spread ?? 0);
    const runner =
      sizeOf(smallest) < TUNING.race.fairShare * Math.max(trial, isClose ? sizeOf(leader) : 0) ? smallest : leader;
    const limit = isPromising ? mostNodes : trial;
    if (yield* runner.takeTurn(grid, limit, rules)) continue;
    // Near the end of the trial it has stopped for want of room, and may yet be given more.
    if (limit < mostNodes && grid.spent > limit / TUNING.race.turn) trial = grid.spent;
    else runner.isRunning = false;
  }
}
