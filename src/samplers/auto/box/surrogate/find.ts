// A surrogate on the cube: the interpolant that wins a race, judged at the points of a pilot that it has not seen.
import { columnOf, difference, indexRange, type Matrix, rowRange, selectRows } from '../../../../core/matrix.js';
import { TUNING } from '../../../../core/tuning.js';
import type { Work } from '../../../../core/work.js';
import { maxAbs } from '../../../../linalg/vectors.js';
import { type Interpolant, ROUNDING } from '../../../../surrogates/grid/grid.js';
import { interpolatorsOn } from '../../../../surrogates/grid/interpolators.js';
import { RESIDUAL_SHARE, race } from '../../../../surrogates/grid/race.js';
import { probedError, unseenAt } from '../../../../uncertainty/allowances/unseen-tails.js';
import { demandsSurrogate, toolsOf } from '../../../sampler.js';
import { type Candidate, type Context, forecast, taskOf } from '../candidate.js';
import { netsOn } from '../nets.js';
import { lightSpreads, type Pilot, pointsOnPeak, spreadsOf } from '../pilot.js';
import { hiddenPolesOf, isUniformAt, suspectedPolesOf } from '../search/face-poles.js';
import { probeCount } from '../search/tails.js';
import { suspectsOf } from '../suspects.js';
import { through } from '../transform.js';
import { controlsOf } from './control.js';
import { crowded } from './crowded.js';
import { startGrid } from './start.js';

/** Enough to be worth 30 once weighted. */
const FEWEST_RESIDUALS = 48;
/** With a tolerance, residuals are first taken at this many points. */
export const FIRST_RESIDUALS = 128;
/** Plain limits: each residual costs as many operations as there are nodes and outputs. */
const MOST = { nodes: 32_768, outputs: 128, dimensions: 128 };
/** A trial with fewer nodes than this for each dimension shows no rate of convergence. */
const FEWEST_NODES_AN_AXIS = 6;
/** The race judges on this many of the pilot's points, unless a few of them hold its variation. */
const HELD_OUT = 256;
/** A mean this many times the size of the pilot's values lies where the pilot cannot judge the interpolant. */
const UNSEEN_MASS = 2;
/** A value this near to a tie, as a share of the range, approaches it. */
const DIED_OUT = Math.sqrt(Number.EPSILON);

/** Values that are known besides the pilot's, at points of its cube that stand for these probabilities. */
interface Witnesses {
  uniforms: Matrix;
  values: Matrix;
  masses: Float64Array;
}

/**
 * An analytic function that is not constant has no ties, so they show a plateau, and a jump or a kink at its edge. Ties
 * that other values approach to within rounding are only those of a tail that has died out.
 */
export function hasPlateau(values: Float64Array): boolean {
  const sorted = values.toSorted();
  const span = 1 + Math.floor(TUNING.fit.plateau * sorted.length);
  const level = sorted.find((value, i) => value === sorted[i + span]);
  const range = sorted[sorted.length - 1] - sorted[0];
  return (
    level !== undefined &&
    range > 0 &&
    sorted.every((value) => value === level || Math.abs(value - level) > DIED_OUT * range)
  );
}

function suitsGrid(pilot: Pilot, { run }: Context): boolean {
  const { raw, columns, domain } = pilot;
  if (!run.takesSurrogate || raw.columns > MOST.outputs || domain.dimension > MOST.dimensions) return false;
  if (columns.some((_, j) => pointsOnPeak(pilot, j) < TUNING.fit.fewestOnPeak)) return false;
  if (domain.cuts) return true;
  // Ties that atoms bring are no sign of a plateau.
  const parts = domain.groupsOf?.(pilot.design.points as Matrix).map((rows) => selectRows(raw, rows)) ?? [raw];
  return !parts.some((part) => columns.some((_, j) => hasPlateau(columnOf(part, j))));
}

/** Whether an interpolant is worth a trial on a candidate's cube. */
export function* mayInterpolate(candidate: Candidate, context: Context): Work<boolean> {
  return suitsGrid(candidate.pilot, context) && (yield* taskOf(candidate, context)).open.length > 0;
}

/** The most nodes, and those that may be spent with nothing to show for them. */
function roomFor(pilot: Pilot, { budget, run }: Context, trialShare: number, horizon: number) {
  const left = budget.left - probeCount(pilot, budget.total);
  const mostNodes = Math.min(MOST.nodes, left - Math.max(FEWEST_RESIDUALS, Math.ceil(RESIDUAL_SHARE * budget.total)));
  const patience = demandsSurrogate(run) ? Infinity : trialShare * Math.min(budget.spent + horizon, MOST.nodes);
  return { left: Math.min(left, horizon), mostNodes, trial: Math.min(mostNodes, Math.floor(patience)) };
}

/** `base` with an interpolant, which is refined for as long as it promises to beat `rival`. */
export function* withSurrogate(
  base: Candidate,
  rival: Candidate,
  context: Context,
  trialShare: number,
  witnesses?: Witnesses,
): Work<Candidate | undefined> {
  const { run, budget } = context;
  const { pilot } = base;
  const { domain, sizes, light } = pilot;
  const isDemanded = demandsSurrogate(run);
  if (pilot.design.logWeights || !(isDemanded || suitsGrid(pilot, context))) return undefined;
  const task = yield* taskOf(rival, context);
  const [open, horizon] = isDemanded ? [indexRange(0, sizes.length), budget.left] : [task.open, task.horizon];
  // Each break adds a segment, which needs a node before anything is known of it.
  const anAxis = rival.pilot.emulates ? TUNING.emulator.nodesAnAxis : FEWEST_NODES_AN_AXIS;
  const fewest = (isDemanded ? 1 : anAxis) * domain.dimension + (domain.cuts?.flat().length ?? 0);
  if (open.length === 0 || roomFor(pilot, context, trialShare, horizon).trial < fewest) return undefined;
  const poles = isDemanded ? [] : yield* suspectedPolesOf(pilot, context);
  if (poles.some((face) => isUniformAt(domain, face))) return undefined;
  if (!isDemanded && (yield* hiddenPolesOf(pilot, context)).length > 0) return undefined;
  const { left, mostNodes, trial } = roomFor(pilot, context, trialShare, horizon);
  const { steep, rising, peaked } = yield* suspectsOf(pilot);
  const suspects = [...steep, ...(peaked.length > 0 ? rising.flat() : poles)];
  const started = yield* startGrid(pilot, context, trial, new Set(suspects.map((face) => face >> 1)));
  if (!started) return undefined;
  const { grid, isAnalytic } = started;

  const errors = (yield* forecast(rival, horizon)).map((error, j) =>
    Math.max(error, task.goals[j], (ROUNDING * sizes[j]) / Math.sqrt(horizon)),
  );
  const places = grid.placesOf(pilot.uniforms);
  const leftBy = ({ at }: Interpolant, rows: number) => {
    const spreads = spreadsOf(difference(rowRange(pilot.values, 0, rows), at(rowRange(places, 0, rows))));
    const unseen = light && lightSpreads(light, difference(light.values, at(grid.placesOf(light.uniforms))));
    return unseen ? spreads.map((spread, j) => Math.hypot(spread, unseen[j])) : spreads;
  };
  const heldOut = peaked.length > 0 ? places.rows : Math.min(places.rows, HELD_OUT);
  const enough = Math.min(
    ...open.map((j) => Math.max(task.goals[j] * Math.sqrt(FIRST_RESIDUALS), ROUNDING * sizes[j]) / errors[j]),
  );
  // Only the light atoms may have values that are not zero.
  const seen = light && pilot.values.data.every((value) => value === 0) ? light : pilot;
  const winner = yield* race(grid, yield* interpolatorsOn(grid, seen, run.takesSurrogate, run.random), {
    spread(interpolant) {
      const spreads = leftBy(interpolant, heldOut);
      return Math.max(...open.map((j) => spreads[j] / errors[j]));
    },
    budget: left,
    mostNodes,
    trial: Math.min(mostNodes, isAnalytic && peaked.length === 0 ? TUNING.fit.analyticPatience * trial : trial),
    enough,
  });
  if (!winner) return undefined;
  const { means } = winner.interpolant;
  if (!isDemanded && !means.every((mean, j) => Math.abs(mean) < UNSEEN_MASS * sizes[j])) return undefined;

  const at = (uniforms: Matrix) => winner.interpolant.at(grid.placesOf(uniforms));
  const spreads = leftBy(winner.interpolant, places.rows);
  const probes = run.problem.law && (yield* toolsOf(run).tailProbesOf(pilot, context, at));
  const [inTails, elsewhere] = [probes, witnesses].map(
    (known) => known && difference(known.values, at(known.uniforms)),
  );
  const n = run.incremental ? FIRST_RESIDUALS : budget.left;
  const floors = sizes.map((size, j) =>
    Math.hypot(
      probes && inTails ? probedError(columnOf(inTails, j), probes, (spreads[j] / size) ** 2, n) : 0,
      witnesses && elsewhere ? unseenAt(columnOf(elsewhere, j), witnesses.masses, n) : 0,
    ),
  );
  const rounding = ROUNDING + (domain.blurredShare ?? 0);
  // Residuals within the rounding of a light atom's values may be that rounding, which the fit's mean has too.
  const lightRounding = (j: number) => (light ? Math.min(spreads[j], ROUNDING * maxAbs(columnOf(light.values, j))) : 0);
  const extraErrors = Float64Array.from(sizes, (size, j) => Math.hypot(rounding * size, lightRounding(j), floors[j]));
  const isUnrivalled = errors.map(
    (error, j) => TUNING.fit.unrivalled * Math.hypot(spreads[j] / Math.sqrt(n), floors[j]) < error,
  );
  const transform = crowded(domain);
  const fit = { at, means, extraErrors, isUnrivalled };
  return {
    pilot,
    isRemedy: isDemanded,
    outlook: { spreads, rate: 1 / 2, floors },
    freshNets: netsOn(through(domain, transform), run.random),
    fit,
    controls: controlsOf(fit, (uniforms) => transform.apply(uniforms).uniforms),
    diagnostics: { ...base.diagnostics, surrogate: winner.name },
  };
}
