// On the whole space, one normal law in the problem's own coordinates as the proposal. Such integrands are common: a
// likelihood, or a path integral.
import { indexRange } from '../../../../core/matrix.js';
import { TUNING } from '../../../../core/tuning.js';
import { mixtureLaw } from '../../../../distributions/mixture.js';
import { dot } from '../../../../linalg/vectors.js';
import { fewestToFit, normalOf, pruned } from '../../../../proposals/em.js';
import { aimedCandidate } from '../aimed.js';
import type { Move } from '../candidate.js';
import { aimInSpace } from '../in-space.js';
import { inCube, type PilotStages, stagesOf } from '../pilot-stages.js';

/** The normal law with the moments of all the outputs, and its mean log likelihood less that of the last stage's proposal. */
function fitGaussian(stages: PilotStages) {
  const { population, pilot } = stages;
  const { domain } = pilot;
  const weights = stages.temperedWeights(indexRange(0, pilot.columns.length), fewestToFit(domain.dimension));
  const cloud = pruned({ points: population.points, weights });
  const shape = normalOf({ ...cloud, points: domain.place(...inCube(cloud.points)).points });
  if (!shape) return undefined;
  const { proposal, parts } = aimInSpace([{ ...shape, weight: 1, df: Infinity }], domain);
  const share = TUNING.peaks.ownShare.smooth;
  const last = population.stages[population.stages.length - 1].proposal;
  return {
    parts,
    proposal: mixtureLaw([stages.own, proposal], [share, 1 - share]),
    lead: dot(parts[0].logDensities(cloud.points), cloud.weights) - dot(last.logDensities(cloud.points), cloud.weights),
  };
}

export const gaussian: Move = function* (best, context) {
  const { budget } = context;
  const { parent } = best.pilot;
  const stageCount = TUNING.gaussian.stages;
  if (best.diagnostics?.map !== 'peaks' || !parent?.domain.locate || budget.left < 2 * (stageCount + 1) * budget.stage)
    return undefined;
  const stages = yield* stagesOf(parent, context);
  let fit = fitGaussian(stages);
  if (!(fit && fit.lead > -TUNING.gaussian.handicap)) return undefined;
  for (let stage = 0; fit && stage < stageCount; stage++) {
    yield* stages.sampler.draw(fit.proposal, budget.stage);
    fit = fitGaussian(stages);
  }
  if (!fit) return undefined;
  const aimed = yield* aimedCandidate(parent, fit.proposal, fit.parts, context);
  return { ...aimed, diagnostics: { map: 'peaks', components: 1 }, warnings: best.warnings };
};
