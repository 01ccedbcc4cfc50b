// Warm-up in three parts: travel to where the mass is, send out scouts for other modes, then tune metric and step.
import { dot, maxOf, sum } from '../../linalg/vectors.js';
import { type Matrix, rowOf, selectRows, stackRows, zeros } from '../../matrix.js';
import type { Random } from '../../random/random.js';
import type { Work } from '../../work.js';
import { MOST_DENSE_COORDINATES, refitted } from './metric.js';
import { DEEPEST_TREE } from './nuts.js';
import { scatter } from './origin.js';
import { type Spot, spotAt } from './surface.js';
import { advance, emptyTally, type Team, Walker } from './walker.js';

const TRAVEL_WINDOW = 10;
const MOST_TRAVEL_WINDOWS = 50;
const SCOUT_RADII = [3, 6, 9, 12, 18, 27];
const SCOUT_DRAWS = 20;
/** Shares of the warm-up after which the metric is refitted. The rest tunes the step alone. */
const METRIC_WINDOWS = [0.1, 0.2, 0.4];

/** One walker's draws in a window. */
interface Trace {
  walker: Walker;
  positions: Matrix;
  gradients: Matrix;
  /** The mean log density and log step over the second half. */
  level: number;
  logStep: number;
}

function* runWindow(team: Team, length: number): Work<Trace[]> {
  const d = team.surface.dimension;
  const traces = team.walkers.map((walker): Trace => {
    walker.restartTuning();
    return { walker, positions: zeros(length, d), gradients: zeros(length, d), level: 0, logStep: 0 };
  });
  const half = Math.ceil(length / 2);
  yield* advance(team, { draws: traces.map(() => length), tuning: true }, (chain, draw) => {
    const trace = traces[chain];
    const { spot, logStep } = trace.walker;
    trace.positions.data.set(spot.position, draw * d);
    trace.gradients.data.set(spot.gradient, draw * d);
    if (draw < length - half) return;
    trace.level += spot.level / half;
    trace.logStep += logStep / half;
  });
  for (const { spot } of team.walkers) team.tether(spot.position);
  return traces;
}

/** Each row less the mean row, through `map`. */
function centred(matrix: Matrix, map: (row: Float64Array) => Float64Array): Matrix {
  const { data, rows, columns } = matrix;
  const result = { ...matrix, data: data.map((entry, k) => entry - data[k % columns]) };
  const mean = new Float64Array(columns);
  for (let k = 0; k < data.length; k++) mean[k % columns] += result.data[k] / rows;
  for (let k = 0; k < data.length; k++) result.data[k] -= mean[k % columns];
  for (let i = 0; i < rows; i++) result.data.set(map(rowOf(result, i)), i * columns);
  return result;
}

/** Each chain is centred on its own mean, so that chains in different modes do not stretch the metric between them. */
function refit(team: Team, traces: Trace[]): void {
  const { metric, kernel, walkers } = team;
  const offsets = stackRows(traces.map(({ positions }) => centred(positions, (row) => metric.whiten(row))));
  const slope = new Float64Array(metric.dimension);
  // At an edge the density falls with no gradient to show it.
  const smooth = kernel.usesGradients && walkers.every(({ walls }) => walls.length === 0);
  const slopes = smooth
    ? stackRows(traces.map(({ gradients }) => centred(gradients, (row) => metric.push(slope.fill(0), row, 1))))
    : undefined;
  team.metric = refitted(metric, offsets, slopes);
  for (const walker of walkers) {
    walker.logStep = Math.log(kernel.step);
    walker.walls.length = 0;
  }
}

/** Repeats short windows until the log density has stopped climbing and the metric has stopped growing. */
function* travel(team: Team): Work<Trace[]> {
  const d = team.surface.dimension;
  const length = d > MOST_DENSE_COORDINATES ? TRAVEL_WINDOW : Math.max(TRAVEL_WINDOW, d);
  let best = -Infinity;
  for (let window = 1; ; window++) {
    const traces = (yield* runWindow(team, length)).sort((a, b) => b.level - a.level);
    const before = team.metric.logVolume;
    refit(team, traces);
    const settled = traces[0].level < best + 1 + Math.sqrt(d) && team.metric.logVolume < before + Math.sqrt(d) / 2;
    if (settled || window === MOST_TRAVEL_WINDOWS) return traces;
    best = traces[0].level;
  }
}

/**
 * `count` spots as far from each other as can be, so that each mode that was found gets a chain. Walkers too far below
 * the best are left out: their mode would have to be 20 times wider along every axis to hold any mass.
 */
function spreadOut({ metric }: Team, traces: Trace[], count: number): Spot[] {
  const lowest = maxOf(traces.map(({ level }) => level)) - 10 - 3 * metric.dimension;
  const spots = traces
    .filter(({ level }) => level >= lowest)
    .sort((a, b) => b.level - a.level)
    .map(({ walker }) => walker.spot);
  const gaps = spots.map(() => Infinity);
  return Array.from({ length: count }, (_, chain) => {
    const chosen = spots[chain < spots.length ? gaps.indexOf(maxOf(gaps)) : chain % spots.length];
    spots.forEach(({ position }, i) => {
      const offset = metric.whiten(position.map((y, j) => y - chosen.position[j]));
      gaps[i] = Math.min(gaps[i], dot(offset, offset));
    });
    return chosen;
  });
}

/** Measured spots for the scouts. A law that can be sampled knows its own modes. */
function scoutStarts({ surface, metric, kernel }: Team, centre: Spot, random: Random, nearby?: Matrix): Spot[] {
  const count = 2 * SCOUT_RADII.length;
  const draws = nearby
    ? selectRows(nearby, random.permutation(nearby.rows).subarray(0, count))
    : surface.law.draw?.(random, count);
  const spots = draws
    ? Array.from({ length: draws.rows }, (_, i) => spotAt(surface.freed(rowOf(draws, i))))
    : scatter(surface, metric, centre, SCOUT_RADII, random);
  surface.measure(spots, kernel.usesGradients);
  return spots.filter(({ level }) => level > -Infinity);
}

/** Afterwards the tallies describe this window alone. */
export function* tuneSteps(team: Team, length: number): Work<void> {
  for (const walker of team.walkers) walker.tally = emptyTally();
  for (const { walker, logStep } of yield* runWindow(team, length)) walker.logStep = logStep;
}

interface Plan {
  chains: number;
  /** The draws that each chain spends on tuning. */
  length: number;
  /** Points to start scouts from. */
  nearby?: Matrix;
}

/** From a team of travellers, the tuned chains. */
export function* warmUp(travellers: Team, { chains, length, nearby }: Plan, random: Random): Work<Team> {
  const teamAt = (spots: Spot[]): Team => ({
    ...travellers,
    walkers: spots.map((spot) => new Walker(spot, travellers.kernel, random.fork())),
  });
  const arrived = yield* travel(travellers);
  const scouted = yield* runWindow(
    teamAt(scoutStarts(travellers, arrived[0].walker.spot, random, nearby)),
    SCOUT_DRAWS,
  );
  const team = teamAt(spreadOut(travellers, [...arrived, ...scouted], chains));

  for (const share of METRIC_WINDOWS) {
    refit(team, yield* runWindow(team, Math.ceil(share * length)));
    for (const walker of team.walkers) walker.deepest = Math.min(DEEPEST_TREE, walker.deepest + 2);
  }
  yield* tuneSteps(team, Math.ceil((1 - sum(METRIC_WINDOWS)) * length));
  return team;
}
