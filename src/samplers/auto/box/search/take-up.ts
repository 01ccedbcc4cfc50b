// A part of the sample is aimed at what the search has found, and the fit stays as the control for the rest.
import { columnOf, difference, indexRange, rowOf } from '../../../../core/matrix.js';
import { mergeNotes, type Notes } from '../../../../core/result.js';
import { TUNING } from '../../../../core/tuning.js';
import type { Work } from '../../../../core/work.js';
import { mixtureLaw } from '../../../../distributions/mixture.js';
import { mapEntries } from '../../../../distributions/transform.js';
import { dot } from '../../../../linalg/vectors.js';
import { logSumExp } from '../../../../linalg/weights.js';
import { type Component, lawOf, mapOf, withTotalWeight } from '../../../../proposals/components.js';
import { safeguardedByStandard } from '../../../../proposals/defensive.js';
import { ROUNDING } from '../../../../surrogates/grid/grid.js';
import { LEAP, probedError } from '../../../../uncertainty/allowances/unseen-tails.js';
import { insideCube } from '../../../points/point-set.js';
import { type Aim, aimedCandidate, partsOf } from '../aimed.js';
import { type Budget, MOST_PEAK_DIMENSIONS, powerOfTwoBelow } from '../budget.js';
import type { Candidate, Context, Fitted } from '../candidate.js';
import { aimInSpace } from '../in-space.js';
import { findPeaks } from '../peaks.js';
import type { Pilot } from '../pilot.js';
import { PilotStages, sampleInCube } from '../pilot-stages.js';
import { controlsOf } from '../surrogate/control.js';
import type { Expectation, Finding } from './leaps.js';
import { type CubeProbes, probesAt } from './tails.js';

/** What was searched. */
interface Ground {
  pilot: Pilot;
  fit: Fitted;
  expected: Expectation;
  /** The fit needs no more points. */
  isSettled: boolean;
  probes?: CubeProbes;
}

/** An event begins no sooner than this share of the way to a component that covers it. */
const BRINK = 0.9;

/** The size of the stages that measure a finding, or 0 if there is no room to fit a mixture. */
function stageSize({ stage, left }: Budget, dimension: number): number {
  const { stagesInRest, pointsAnAxis } = TUNING.search;
  const fewest = pointsAnAxis * (dimension + 2);
  const size = powerOfTwoBelow(Math.min(stage, left / stagesInRest, Math.max(left / stagesInRest, 16 * fewest) / 4));
  return dimension <= MOST_PEAK_DIMENSIONS && size >= fewest ? size : 0;
}

const seedsOf = (findings: Finding[]) => findings.flatMap(({ seeds }) => withTotalWeight(seeds, 1 / findings.length));

/** A mixture that stages have fitted to the residuals, or undefined if those hold less than the run's error after all. */
function* measure(
  findings: Finding[],
  others: Aim[],
  size: number,
  { pilot, expected }: Ground,
  { run, integrand, budget }: Context,
): Work<{ fit: Component[]; notes: Notes } | undefined> {
  const stages = new PilotStages(pilot, integrand, run, (z, values) => {
    const { data } = expected.residuals(z, values);
    return { ...values, data: data.map((own, k) => (own > LEAP * expected.levels[k % values.columns] ? own : 0)) };
  });
  for (const { proposal } of others) yield* stages.sampler.draw(proposal, size);
  const outputs = [...new Set(findings.map(({ output }) => output))];
  const isPlaced = findings.every((finding) => finding.isPlaced);
  const massOf = (j: number) => Math.exp(logSumExp(stages.logWeights(j))) / stages.population.drawn;
  // Stages that have not met what was found say nothing against it.
  const matters = (margin: number) =>
    outputs.some((j) => margin * massOf(j) > expected.errors[j] || (isPlaced && massOf(j) === 0));
  const end = budget.spent + budget.left / 2;
  const hasRoom = (more = 1) => budget.spent + more * size <= end && (!isPlaced || matters(LEAP));
  const seeds = seedsOf(findings);
  const { fit, notes } = yield* findPeaks(stages, outputs, { size, hasRoom, seeds, startsAtSeeds: true });
  // Stages that fall short of a top matter only where the seeds do not cover it.
  return matters(1) ? { fit, notes: isPlaced ? {} : notes } : undefined;
}

/** The tail probes that lie beyond none of the `parts`, if any. What they show stays in the error bar. */
function unmet(probes: CubeProbes, parts: Component[]): CubeProbes | undefined {
  const z = mapEntries('normalQuantile', probes.uniforms);
  const isBeyond = (row: number, { mean }: Component) =>
    dot(rowOf(z, row), mean) > Math.max(1, BRINK * dot(mean, mean));
  const rows = indexRange(0, z.rows).filter((row) => !parts.some((part) => isBeyond(row, part)));
  return probesAt(probes, rows);
}

export function* takeUp(
  all: Finding[],
  best: Candidate,
  ground: Ground,
  context: Context,
): Work<Candidate | undefined> {
  const { budget, startPieces: handOver } = context;
  const { pilot, fit, isSettled } = ground;
  const size = stageSize(budget, pilot.domain.dimension);
  const findings = all.filter(({ isPlaced }) => isPlaced || size > 0);
  if (findings.length === 0) return undefined;
  if (handOver) return { ...best, isRemedy: true, handOver };
  const bumps = findings.flatMap(({ bump }) => bump ?? []);
  const inSpace = bumps.length > 0 ? [aimInSpace(bumps, pilot.domain)] : [];
  const measured = size > 0 ? yield* measure(findings, inSpace, size, ground, context) : { fit: [], notes: {} };
  if (!measured) return undefined;
  const parts = [...withTotalWeight(measured.fit, 1), ...seedsOf(findings)];
  const ownShare = TUNING.peaks.ownShare[isSettled || best.aim ? 'smooth' : 'other'];
  const aims = [
    ...(best.aim ? [best.aim] : []),
    ...inSpace,
    { proposal: lawOf(safeguardedByStandard(parts, ownShare)), parts: partsOf(measured.fit) },
  ];
  const proposals = aims.map((aim) => aim.proposal);
  const proposal = mixtureLaw(proposals, new Float64Array(aims.length).fill(1));
  const references = aims.flatMap((aim) => aim.parts);
  const aimed = yield* aimedCandidate(pilot, proposal, references, context);
  const tailProbes =
    ground.probes && unmet(ground.probes, [...measured.fit, ...seedsOf(findings.filter(({ isPlaced }) => isPlaced))]);
  const inTails = tailProbes && difference(tailProbes.values, fit.at(tailProbes.uniforms));
  const extraErrors = fit.extraErrors.map((error, j) =>
    inTails
      ? Math.hypot(
          ROUNDING * pilot.sizes[j],
          probedError(columnOf(inTails, j), tailProbes, isSettled ? 0 : 1, budget.left),
        )
      : error,
  );
  const control = controlsOf({ ...fit, extraErrors }, (uniforms) =>
    insideCube(sampleInCube(mapOf(proposal).apply(uniforms))[0]),
  );
  return {
    ...aimed,
    ...mergeNotes(best, measured.notes, { diagnostics: { map: 'peaks', components: parts.length } }),
    isRemedy: true,
    controls: (uniforms) => ({ tailProbes, ...aimed.controls?.(uniforms), ...control(uniforms) }),
  };
}
