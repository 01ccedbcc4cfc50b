// Sampling a hierarchy in the coordinates of models/effects.ts, where it has no funnel. There the joint mode is that of Laplace's
// approximation to the margin, so ascents alternate with expansions of each effect's likelihood about the mode.
import type { Design } from '../core/draws.js';
import { LowvarError } from '../core/errors.js';
import type { Effects, Standardized } from '../core/law.js';
import { LIMITS } from '../core/limits.js';
import { fromRows, type Matrix, rowOf } from '../core/matrix.js';
import { mergeNotes } from '../core/result.js';
import type { Work } from '../core/work.js';
import { callsLeft, counted, whileAffordable } from '../distributions/calls.js';
import type { DensityLaw } from '../distributions/pointwise.js';
import { ascend } from '../optimize/ascent.js';
import { findStart, startOf } from '../optimize/start.js';
import { type Mode, surfaceOf } from '../optimize/surface.js';
import type { Random } from '../random/random.js';
import type { Source } from './sampler.js';

/** A plain limit. The expansions seldom change after the third. */
const MOST_ROUNDS = 6;
/** In an effect's own deviations: the step that measures the curvature of its likelihood. */
const STEP = 0.1;

type Changed = Standardized & { law: DensityLaw };

/** It stands for the same model as `given`, and its calls count as that one's. */
function inPlaceOf(given: DensityLaw, { law }: Standardized): DensityLaw {
  const calls = given.calls as NonNullable<DensityLaw['calls']>;
  const { logDensities, gradients, logDensitiesAndGradients } = law as Required<DensityLaw>;
  return {
    ...given,
    effects: undefined,
    standardizedEffects: given.effects?.coordinates.length,
    logDensities: counted(calls, 'logDensity', logDensities),
    gradients: counted(calls, 'gradient', gradients),
    logDensitiesAndGradients: counted(calls, 'gradient', logDensitiesAndGradients),
  };
}

/**
 * The slope of each effect's log likelihood as a line b − qθ, from `place` and a step along the effect's coordinate. Effects
 * lower in the hierarchy follow that step, so their data count too. A line that rises says nothing.
 */
function expansionsAt({ law, restore }: Changed, effects: Effects, place: Float64Array) {
  const { coordinates } = effects;
  const places = fromRows([...coordinates.map((j) => place.with(j, place[j] + STEP)), place]);
  const points = restore(places);
  const [whole, prior] = [law.gradients(places), effects.priorGradients(points)];
  const [precisions, slopes] = [0, 1].map(() => new Float64Array(coordinates.length));
  const point = rowOf(points, coordinates.length);
  coordinates.forEach((j, k) => {
    const step = rowOf(points, k)[j] - point[j];
    const slopeAt = (row: number) => (rowOf(whole, row)[j] * STEP) / step - rowOf(prior, row)[k];
    const q = (slopeAt(coordinates.length) - slopeAt(k)) / step;
    const b = slopeAt(coordinates.length) + q * point[j];
    if (q > 0 && Number.isFinite(b)) [precisions[k], slopes[k]] = [q, b];
  });
  return { precisions, slopes };
}

function* standardize(given: DensityLaw, effects: Effects, random: Random): Work<Changed | undefined> {
  const { coordinates } = effects;
  const changedBy = (precisions: Float64Array, slopes: Float64Array) => {
    const own = effects.standardized(precisions, slopes);
    return own && { ...own, law: inPlaceOf(given, own) };
  };
  const none = new Float64Array(coordinates.length);
  let changed = changedBy(none, none);
  if (!changed) return undefined;
  let { mean: place } = yield* startOf(changed.law, random);
  for (let round = 0, last = -Infinity; round < MOST_ROUNDS; round++) {
    const { precisions, slopes } = expansionsAt(changed, effects, place);
    changed = changedBy(precisions, slopes) as Changed;
    const { law } = changed;
    const start = place.slice();
    for (const j of coordinates) start[j] = 0;
    const from = yield* findStart(surfaceOf(law), { ...law, start }, random);
    if (!from) return undefined;
    const { mean, logp } = (yield* ascend(surfaceOf(law), from)) as Mode;
    // A change of 1 in the log density is that of a step of about one deviation.
    if (Math.abs(logp - last) < 1) return { ...changed, law: { ...law, start: mean } };
    [place, last] = [mean, logp];
  }
  return undefined;
}

/** Nothing for a law with no such effects, if the expansions do not settle, or if they would take over half of the calls that are left. */
export function* nonCentred(law: DensityLaw, random: Random): Work<Changed | undefined> {
  const { effects, dimension } = law;
  if (!effects || dimension > LIMITS.hessianDimensions) return undefined;
  try {
    return yield* whileAffordable(law, standardize(law, effects, random.fork()), callsLeft(law) / 2);
  } catch (error) {
    // If the fault is the model's, the run in its own coordinates says so.
    if (error instanceof LowvarError && error.code === 'SAMPLER_FAILED') return undefined;
    throw error;
  }
}

/** The source that `start` makes for the law in its best coordinates. Its points are in the law's own. */
export function* withEffectsStandardized<Own extends Source>(
  law: DensityLaw,
  random: Random,
  start: (law: DensityLaw) => Work<Own>,
): Work<Own> {
  const changed = yield* nonCentred(law, random);
  if (!changed) return yield* start(law);
  const source = yield* start(changed.law);
  const diagnostics = { nonCentredEffects: changed.law.standardizedEffects };
  return {
    ...source,
    *grow(total: number): Work<Design> {
      const design = yield* source.grow(total);
      const basePoints = design.points as Matrix;
      return { ...design, basePoints, points: changed.restore(basePoints), ...mergeNotes(design, { diagnostics }) };
    },
  };
}
