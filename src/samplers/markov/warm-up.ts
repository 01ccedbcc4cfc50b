// Warm-up in three parts: travel to where the mass is, start dispersed walkers to look for other modes, then tune
// metric and step.

import { asRow, type Matrix, rowOf, zeros } from '../../core/matrix.js';
import { awaiting } from '../../core/pending.js';
import type { Work } from '../../core/work.js';
import { callsSpent } from '../../distributions/calls.js';
import { shiftColumns } from '../../linalg/moments.js';
import { maxOf, norm, plus, sum } from '../../linalg/vectors.js';
import { improper } from '../../optimize/improper.js';
import type { Mode, ProbedDensity } from '../../optimize/surface.js';
import type { Random } from '../../random/random.js';
import { type ChainState, evaluateStates, positionsOf, stateAt } from './chain-state.js';
import { logVolumeOf, MOST_DENSE_COORDINATES, mapsOf, refitted, whitened } from './metric.js';
import { DEEPEST_TREE } from './nuts.js';
import { advance, type Kernel, type Team, tallyOf, Walker } from './walker.js';

/** Draws between refits of the metric while travelling, and a plain limit on such windows. */
const TRAVEL_WINDOW = 10;
const MOST_TRAVEL_WINDOWS = 50;
/**
 * In standard deviations. The chains begin at the most widely separated survivors of two scouts at each, so that a
 * second mode shows up as disagreement. The values are not derived.
 */
const SCOUT_RADII = [3, 6, 9, 12, 18, 27];
/** Draws for a scout to reach the mode whose basin it is in. */
const DISPERSED_DRAWS = 20;
/** Shares of the warm-up after which the metric is refitted. The rest tunes the step alone. */
const METRIC_WINDOWS = [0.1, 0.2, 0.4];

/** In first scales. A ridge this long is narrower than the spacing of doubles. */
const LONGEST_TETHER = 1e20;
/** About what a normal target loses at 32 standard deviations. From further down a chain may never come back. */
const DEEPEST_FALL_PER_AXIS = 500;

/** One walker's draws in a window. */
interface Trace {
  walker: Walker;
  positions: Matrix;
  gradients: Matrix;
  /** The mean log density and log step over the second half. */
  logp: number;
  logStep: number;
}

/** Afterwards the tallies describe this window alone. */
function* runWindow(team: Team, length: number): Work<Trace[]> {
  const d = team.density.dimension;
  const traces = team.walkers.map((walker): Trace => {
    walker.restart();
    return { walker, positions: zeros(length, d), gradients: zeros(length, d), logp: 0, logStep: 0 };
  });
  const half = Math.ceil(length / 2);
  yield* advance(team, { draws: traces.map(() => length), tuning: true }, (chain, draw) => {
    const trace = traces[chain];
    const { state, logStep } = trace.walker;
    trace.positions.data.set(state.position, draw * d);
    trace.gradients.data.set(state.gradient, draw * d);
    if (draw < length - half) return;
    trace.logp += state.logp / half;
    trace.logStep += logStep / half;
  });
  const { mean, factor } = team.origin;
  for (const { state } of team.walkers) {
    const strayed = state.position.findIndex((y, j) => Math.abs(y - mean[j]) > LONGEST_TETHER * factor[j]);
    if (strayed >= 0) throw improper(mean, strayed);
  }
  return traces;
}

function refit(team: Team, traces: Trace[]): void {
  const { metric, kernel, walkers } = team;
  // At an edge the density falls with no gradient to show it.
  const smooth = kernel.usesGradients && tallyOf(team, 'blocked') === 0;
  const gradients = smooth ? traces.map((trace) => trace.gradients) : undefined;
  team.metric = refitted(
    metric,
    traces.map((trace) => trace.positions),
    gradients,
  );
  for (const walker of walkers) walker.logStep = Math.log(kernel.step);
}

/** Repeats short windows until the log density has stopped rising and the metric has stopped growing. */
function* travel(team: Team): Work<Trace[]> {
  const d = team.density.dimension;
  const length = d > MOST_DENSE_COORDINATES ? TRAVEL_WINDOW : Math.max(TRAVEL_WINDOW, d);
  let best = -Infinity;
  for (let window = 1; ; window++) {
    const traces = (yield* runWindow(team, length)).sort((a, b) => b.logp - a.logp);
    const before = logVolumeOf(team.metric);
    refit(team, traces);
    const settled = traces[0].logp < best + 1 + Math.sqrt(d) && logVolumeOf(team.metric) < before + Math.sqrt(d) / 2;
    if (settled || window === MOST_TRAVEL_WINDOWS) return traces;
    best = traces[0].logp;
  }
}

/**
 * `count` states as far from each other as can be, so that each mode that was found gets a chain. Walkers too far below
 * the best are left out: their mode would have to be 20 times wider along every axis to hold any mass.
 */
function spreadOut({ metric }: Team, traces: Trace[], count: number): ChainState[] {
  const lowest = maxOf(traces.map(({ logp }) => logp)) - 10 - 3 * metric.columns;
  const states = traces
    .filter(({ logp }) => logp >= lowest)
    .sort((a, b) => b.logp - a.logp)
    .map(({ walker }) => walker.state);
  const places = whitened(metric, positionsOf(states));
  const gaps = states.map(() => Infinity);
  return Array.from({ length: count }, (_, chain) => {
    const chosen = chain < states.length ? gaps.indexOf(maxOf(gaps)) : chain % states.length;
    const offsets = shiftColumns(places, rowOf(places, chosen));
    for (const [i, gap] of gaps.entries()) gaps[i] = Math.min(gap, norm(rowOf(offsets, i)));
    return states[chosen];
  });
}

/** For each radius, in standard deviations per coordinate, two states on opposite sides of `centre`. */
function* scatter(
  { density, metric }: Team,
  centre: Float64Array,
  logp: number,
  radii: number[],
  random: Random,
): Work<ChainState[]> {
  const d = density.dimension;
  const { move } = mapsOf(metric);
  const states: ChainState[] = [];
  for (const radius of radii) {
    const direction = random.normals(d);
    const length = norm(direction);
    move(asRow(direction));
    const stateTowards = (sign: number) => {
      for (let reach = radius; reach > radius / 100; reach /= 2) {
        const state = stateAt(plus(centre, direction, (sign * reach * Math.sqrt(d)) / length));
        evaluateStates(density, [state], false);
        if (state.logp > logp - DEEPEST_FALL_PER_AXIS * d) return state;
      }
      return stateAt(centre.slice());
    };
    states.push(...(yield* awaiting(() => [1, -1].map(stateTowards))));
  }
  return states;
}

export function* tuneSteps(team: Team, length: number): Work<void> {
  const before = callsSpent(team.density);
  for (const { walker, logStep } of yield* runWindow(team, length)) walker.logStep = logStep;
  team.calls = callsSpent(team.density) - before;
}

interface Plan {
  chains: number;
  /** The draws that each chain spends on tuning. */
  length: number;
  /** Gives that many places for dispersed walkers to start from, where the modes are known. */
  nearby?: (count: number) => Float64Array[];
}

/** Tuned chains of the kernel. */
export function* warmUp(
  density: ProbedDensity,
  origin: Mode,
  kernel: Kernel,
  { chains, length, nearby }: Plan,
  random: Random,
): Work<Team> {
  const travellers: Team = { density, origin, kernel, metric: asRow(origin.factor), walkers: [], calls: 0 };
  function* teamAt(states: ChainState[]): Work<Team> {
    const inside = yield* awaiting(() => evaluateStates(density, states, kernel.usesGradients));
    const walkers = inside.map((state) => new Walker(state, kernel, random.fork()));
    if (walkers.length === 0) throw density.failure;
    return { ...travellers, walkers };
  }
  travellers.walkers = (yield* teamAt(yield* scatter(travellers, origin.mean, origin.logp, [1, 2], random))).walkers;
  const arrived = yield* travel(travellers);
  const { position, logp } = arrived[0].walker.state;
  const dispersed =
    nearby?.(2 * SCOUT_RADII.length).map(stateAt) ?? (yield* scatter(travellers, position, logp, SCOUT_RADII, random));
  const afterDispersal = yield* runWindow(yield* teamAt(dispersed), DISPERSED_DRAWS);
  const team = yield* teamAt(spreadOut(travellers, [...arrived, ...afterDispersal], chains));

  for (const share of METRIC_WINDOWS) {
    refit(team, yield* runWindow(team, Math.ceil(share * length)));
    for (const walker of team.walkers) walker.deepest = Math.min(DEEPEST_TREE, walker.deepest + 2);
  }
  yield* tuneSteps(team, Math.ceil((1 - sum(METRIC_WINDOWS)) * length));
  return team;
}
