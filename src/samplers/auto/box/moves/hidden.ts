// Runs the search against the best candidate. A part of the sample is aimed at what it finds, and the fit stays as
// the control for the rest.
import { mergeNotes } from '../../../../core/result.js';
import { TUNING } from '../../../../core/tuning.js';
import { mixtureLaw } from '../../../../distributions/mixture.js';
import { logSumExp } from '../../../../linalg/weights.js';
import { type Component, lawOf, mapOf, withTotalWeight } from '../../../../proposals/components.js';
import { safeguardedByStandard } from '../../../../proposals/defensive.js';
import { insideCube } from '../../../points/point-set.js';
import { aimedCandidate, partsOf } from '../aimed.js';
import { MOST_PEAK_DIMENSIONS, powerOfTwoBelow } from '../budget.js';
import { type Move, taskOf } from '../candidate.js';
import { aimInSpace } from '../in-space.js';
import { findPeaks } from '../peaks.js';
import { inCube, PilotStages } from '../pilot-stages.js';
import { polynomialsOf } from '../polynomials.js';
import { expectationOf } from '../search/expectation.js';
import { search, searchSize } from '../search/index.js';
import { LEAP } from '../search/leaps.js';
import { tailProbesOf } from '../search/tails.js';
import { controlsOf } from '../surrogate/control.js';

/** Even a run that stops at once searches as one of this size would, if its cap allows. */
const SMALLEST_RUN = 2048;

const AMPLE = 4;

export const hidden: Move = function* (best, context) {
  const { run, integrand, budget, startPieces: handOver } = context;
  const { aim } = best;
  const isWeighted = best.pilot.design.logWeights !== undefined;
  const { parent } = best.pilot;
  // A warp would hide the shape of a bump on the whole space.
  const pilot = parent && (isWeighted || (parent.domain.locate && !best.fit)) ? parent : best.pilot;
  const { dimension } = pilot.domain;
  const { open, horizon } = yield* taskOf(best, context);
  const planned = run.incremental ? Math.max(budget.spent + horizon, run.minEvaluations ?? 0, SMALLEST_RUN) : Infinity;
  const total = Math.min(budget.total, planned);
  const fit = best.fit ?? (yield* polynomialsOf(pilot));
  const expected = yield* expectationOf(best, pilot, fit, total - budget.spent);
  const isSettled = !aim && !fit.maySwing?.includes(true) && open.length === 0;
  const all = yield* search(
    pilot,
    expected,
    {
      // A fit that needs no more points leaves them to the search.
      size: Math.min(searchSize(isSettled ? AMPLE * total : total, dimension), Math.floor(budget.left / 4)),
      fit,
      spare: isSettled ? ((run.incremental ? (run.minEvaluations ?? 0) : total) - budget.spent) / 3 : 0,
      known: (!isWeighted && (yield* tailProbesOf(pilot, context))?.paths) || [],
    },
    context,
  );
  const size = Math.min(budget.stage, powerOfTwoBelow(budget.left / TUNING.search.stagesInRest));
  const hasStages = dimension <= MOST_PEAK_DIMENSIONS && size >= TUNING.search.pointsAnAxis * (dimension + 2);
  const findings = all.filter(({ isPlaced }) => isPlaced || hasStages);
  if (findings.length === 0) return undefined;
  if (handOver) return { ...best, isRemedy: true, handOver };

  const isPlaced = findings.every((finding) => finding.isPlaced);
  const outputs = [...new Set(findings.map(({ output }) => output))];
  const seeds = findings.flatMap((finding) => withTotalWeight(finding.seeds, 1 / findings.length));
  const bumps = findings.flatMap(({ bump }) => bump ?? []);
  const inSpace = bumps.length > 0 ? [aimInSpace(bumps, pilot.domain)] : [];
  let [found, notes]: [Component[], object] = [[], {}];
  if (hasStages) {
    const stages = new PilotStages(pilot, integrand, run, (z, values) => {
      const { data } = expected.residuals(z, values);
      return { ...values, data: data.map((own, k) => (own > LEAP * expected.levels[k % values.columns] ? own : 0)) };
    });
    for (const { proposal } of inSpace) yield* stages.sampler.draw(proposal, size);
    const end = budget.spent + budget.left / 2;
    const hasRoom = (more = 1) => budget.spent + more * size <= end;
    ({ fit: found, notes } = yield* findPeaks(stages, outputs, { size, hasRoom, seeds, startsAtSeeds: true }));
    const massOf = (j: number) => Math.exp(logSumExp(stages.logWeights(j))) / stages.population.drawn;
    if (outputs.every((j) => massOf(j) < expected.errors[j])) return undefined;
  }
  const parts = [...withTotalWeight(found, 1), ...seeds];
  const aimedHere = lawOf(safeguardedByStandard(parts, isSettled || aim ? 1 / 8 : 1 / 2));
  const aims = [...(aim ? [aim] : []), ...inSpace, { proposal: aimedHere, parts: partsOf(found) }];
  const proposal = mixtureLaw(
    aims.map((own) => own.proposal),
    aims.map(() => 1),
  );
  const aimed = yield* aimedCandidate(
    pilot,
    proposal,
    aims.flatMap((own) => own.parts),
    context,
  );
  const control = controlsOf(fit, (uniforms) => insideCube(inCube(mapOf(proposal).apply(uniforms))[0]));
  return {
    ...aimed,
    ...mergeNotes(best, isPlaced ? {} : notes, { diagnostics: { map: 'peaks', components: parts.length } }),
    isRemedy: true,
    controls: (uniforms) => ({ ...aimed.controls?.(uniforms), ...control(uniforms) }),
  };
};
