// On the whole space, a normal law in the problem's own coordinates as the proposal. The map of an infinite axis bends a Gaussian
// out of any shape that a mixture in z can take, and such integrands are common: a likelihood, or a path integral.
import { indexRange, type Matrix } from '../../../../core/matrix.js';
import { TUNING } from '../../../../core/tuning.js';
import { mixtureLaw } from '../../../../distributions/mixture.js';
import { transformed } from '../../../../distributions/transform.js';
import { dot } from '../../../../linalg/vectors.js';
import { lawOf, mapOf, type Proposal } from '../../../../proposals/components.js';
import { safeguarded } from '../../../../proposals/defensive.js';
import { fewestToFit, normalOf, pruned } from '../../../../proposals/em.js';
import { whiten } from '../../../../wasm/elliptical.js';
import type { Domain } from '../../../points/domain.js';
import { aimedCandidate } from '../aimed.js';
import type { Move } from '../candidate.js';
import { cubeLaw, fromCube, inCube, type PilotStages, stagesOf } from '../pilot-stages.js';

/** A law of the problem's coordinates, as one of z. */
function seenFromCube(law: Proposal, domain: Domain): Proposal {
  const [own, map] = [cubeLaw(law.dimension), mapOf(law)];
  return {
    dimension: law.dimension,
    support: own.support,
    normalized: true,
    logDensities(z) {
      const { points, factors } = domain.place(...inCube(z));
      const [inSpace, inZ] = [law.logDensities(points), own.logDensities(z)];
      return inSpace.map((log, i) => log + Math.log((factors as Float64Array)[i]) + inZ[i]);
    },
    ...transformed(map.dimension, (uniforms) => fromCube(...(domain as Required<Domain>).locate(map.apply(uniforms)))),
  };
}

/** The normal law with the moments of all the outputs, and its mean log likelihood less that of the last stage's proposal. */
function fitGaussian(stages: PilotStages) {
  const { population, pilot } = stages;
  const { domain } = pilot;
  const weights = stages.temperedWeights(indexRange(0, pilot.columns.length), fewestToFit(domain.dimension));
  const cloud = pruned({ points: population.points, weights });
  const pointsAt = (z: Matrix) => domain.place(...inCube(z)).points;
  const shape = normalOf({ ...cloud, points: pointsAt(cloud.points) });
  if (!shape) return undefined;
  const component = { ...shape, weight: 1, df: Infinity };
  const { logDensities } = seenFromCube(lawOf([component]), domain);
  const safe = seenFromCube(lawOf(safeguarded([component])), domain);
  const share = TUNING.peaks.ownShare.smooth;
  const last = population.stages[population.stages.length - 1].proposal;
  return {
    part: { weight: 1, logDensities, whiten: (z: Matrix) => whiten(shape, pointsAt(z)) },
    proposal: mixtureLaw([stages.own, safe], [share, 1 - share]),
    lead: dot(logDensities(cloud.points), cloud.weights) - dot(last.logDensities(cloud.points), cloud.weights),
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
  const aimed = yield* aimedCandidate(parent, fit.proposal, [fit.part], context);
  return { ...aimed, diagnostics: { map: 'peaks', components: 1 }, warnings: best.warnings };
};
