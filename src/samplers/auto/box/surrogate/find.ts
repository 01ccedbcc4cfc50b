// A surrogate on the cube: an interpolant that beats the polynomial controls of the pilot, judged at the pilot's points.
import { columnOf, difference, type Matrix, rowRange } from '../../../../core/matrix.js';
import type { SurrogateKind } from '../../../../core/result.js';
import type { Work } from '../../../../core/work.js';
import { type Interpolant, ROUNDING } from '../../../../surrogates/grid/grid.js';
import { hasPole, POLE_TEST_COST } from '../../../../surrogates/grid/poles.js';
import { RESIDUAL_SHARE, race } from '../../../../surrogates/grid/race.js';
import { probedError } from '../../../../uncertainty/allowances/unseen-tails.js';
import { demandsSurrogate, type IntegrandAccess, type Run } from '../../../sampler.js';
import type { Findings } from '../diagnose.js';
import { type Pilot, spreadsOf } from '../pilot.js';
import { probeCount, probeTails } from '../tail-probes.js';
import type { Rival } from './rival.js';
import { giveUpAtPole, interpolatorsOn, startGrid } from './start.js';

/** An interpolant of factor · g on the unit cube. */
export interface CubeSurrogate {
  name: SurrogateKind;
  means: Float64Array;
  extraErrors: Float64Array;
  /** It meets the tolerance, or is exact to rounding. */
  isEnough: boolean;
  at(uniforms: Matrix): Matrix;
}

/** Enough to be worth 30 once weighted. */
const FEWEST_RESIDUALS = 48;
/** With a tolerance, residuals are first taken at this many points. */
export const FIRST_RESIDUALS = 128;
/** Each residual costs as many operations as there are nodes. */
const MOST_NODES = 32_768;
/** A trial with fewer nodes than this for each dimension shows no rate of convergence. */
const FEWEST_NODES_AN_AXIS = 6;
/**
 * If every axis converges geometrically, errors will fall faster than they first do, and the trial is this much longer.
 * The factor was chosen by trial.
 */
const ANALYTIC_PATIENCE = 2;
/** The race judges on this many of the pilot's points, unless a few of them hold its variation. */
const HELD_OUT = 256;

/** A mean this many times the size of the pilot's values lies where the pilot cannot judge the interpolant. */
const UNSEEN_MASS = 2;

export interface Setting {
  pilot: Pilot;
  findings: Findings;
  /** The share of the run that may be spent on nodes with nothing to show for them. */
  trialShare: number;
}

/** Undefined if no interpolant promises a smaller error than the rest of the budget would give without one. */
export function* findSurrogate(
  run: Run,
  integrand: IntegrandAccess,
  { pilot, findings, trialShare }: Setting,
  { sizes, goals, errors, open, horizon }: Rival,
): Work<CubeSurrogate | undefined> {
  const { dimension } = pilot.domain;
  const isDemanded = demandsSurrogate(run);
  const left = run.budget - integrand.spent - probeCount(pilot, run.budget);
  const mostNodes = Math.min(MOST_NODES, left - Math.max(FEWEST_RESIDUALS, Math.ceil(RESIDUAL_SHARE * run.budget)));
  const trial = isDemanded ? mostNodes : Math.min(mostNodes, Math.floor(trialShare * Math.min(horizon, MOST_NODES)));
  // Each break adds a segment, which needs a node before anything is known of it.
  const breaks = run.problem.breaks?.flat().length ?? 0;
  if (trial < (isDemanded ? 1 : FEWEST_NODES_AN_AXIS) * dimension + breaks) return undefined;
  const started = yield* startGrid(run, integrand, { pilot, sizes, findings, trial });
  if (!started) return undefined;
  const { grid, isAnalytic, untested } = started;

  const places = grid.placesOf(pilot.uniforms);
  const leftBy = ({ at }: Interpolant, rows: number) =>
    spreadsOf(difference(rowRange(pilot.values, 0, rows), at(rowRange(places, 0, rows))));
  const overRival = (own: ArrayLike<number>) => Math.max(...open.map((j) => own[j] / errors[j]));
  const heldOut = findings.peaked.length > 0 ? places.rows : Math.min(places.rows, HELD_OUT);
  const enough = Math.min(
    ...open.map((j) => Math.max(goals[j] * Math.sqrt(FIRST_RESIDUALS), ROUNDING * sizes[j]) / errors[j]),
  );
  const budget = Math.min(left, horizon);
  const best = yield* race(grid, yield* interpolatorsOn(grid, pilot, run), {
    spread: (interpolant) => overRival(leftBy(interpolant, heldOut)),
    budget,
    mostNodes,
    trial: Math.min(mostNodes, isAnalytic ? ANALYTIC_PATIENCE * trial : trial),
    enough,
  });
  if (!best) return undefined;
  const residuals = Math.max(budget - grid.spent, RESIDUAL_SHARE * budget);
  const spreads = leftBy(best.interpolant, places.rows);
  const isVouchedFor = best.interpolant.means.every((mean, j) => Math.abs(mean) < UNSEEN_MASS * sizes[j]);
  if (!isDemanded && !(isVouchedFor && overRival(spreads) < Math.sqrt(residuals))) return undefined;
  // The other axes are tested only for a winner, and only if that costs little beside its nodes.
  if (!isDemanded && POLE_TEST_COST * dimension <= (RESIDUAL_SHARE / 2) * grid.spent) {
    for (const j of untested)
      if (yield* hasPole(grid, j)) return yield* giveUpAtPole(grid, findings, [2 * j, 2 * j + 1]);
  }

  const at = (uniforms: Matrix) => best.interpolant.at(grid.placesOf(uniforms));
  const probes = yield* probeTails(pilot, integrand, run, at);
  const inTails = probes && difference(probes.values, at(probes.uniforms));
  const n = run.incremental ? FIRST_RESIDUALS : residuals;
  const tailErrors = sizes.map((size, j) =>
    inTails ? probedError(columnOf(inTails, j), probes, (spreads[j] / size) ** 2, n) : 0,
  );
  if (!isDemanded && !(overRival(tailErrors) < 1)) return undefined;
  const extraErrors = Float64Array.from(sizes, (size, j) => Math.hypot(ROUNDING * size, tailErrors[j]));
  return { name: best.name, means: best.interpolant.means, extraErrors, isEnough: best.spread <= enough, at };
}
