// Stages that find the small part of the cube where an integrand is large. They are no part of the sample, whose error
// bar therefore owes nothing to them.

import { asRow } from '../../../core/matrix.js';
import type { Notes, Warning } from '../../../core/result.js';
import { TUNING } from '../../../core/tuning.js';
import { factorOf, squaredRadii } from '../../../linalg/ellipsoid.js';
import { diagonalOf } from '../../../linalg/moments.js';
import { normalizeLogWeights } from '../../../linalg/vectors.js';
import { type Component, lawOf, withTotalWeight } from '../../../proposals/components.js';
import { safeguardedByStandard } from '../../../proposals/defensive.js';
import { distantMaxima, temperedRefit } from './peak-mixture.js';
import { inCube, type PilotStages } from './pilot-stages.js';
import { isUnresolved, unresolvedMass } from './warp.js';

/** A plain limit. */
const MOST_STAGES = 40;
/** Seeds join the fit with at least this many stages to go. */
const LAST_STAGES = 3;

const UNFINISHED: Warning = {
  code: 'NOT_CONVERGED',
  message:
    'The integrand has a narrow peak whose top the pilots did not reach. Raise n, or narrow the bounds around it.',
};

const TOO_NARROW: Warning = {
  code: 'NOT_CONVERGED',
  message:
    'The integrand has a peak nearly as narrow as the spacing of floating-point numbers. If that is a pole, the integral may diverge.',
};

interface Stages {
  size: number;
  hasRoom(stages?: number): boolean;
  /** Modes that are known already. The fit ends with a component at each. */
  seeds: Component[];
  /** Otherwise tempering reaches a top first, since it may find peaks that the seeds would outweigh. */
  startsAtSeeds: boolean;
}

/** The fit, and the seeds that lie outside all its components, with their shares of the mass. */
function withLostSeeds(fit: Component[], seeds: Component[]): Component[] {
  const isLost = ({ mean }: Component) => fit.every((part) => squaredRadii(part, asRow(mean))[0] > mean.length);
  return [...withTotalWeight(fit, 1), ...withTotalWeight(seeds, 1).filter(isLost)];
}

/**
 * Runs stages of `size` points while `hasRoom`, until the mixture has reached the top of every peak that shows. The fit
 * is empty if the points show no way up.
 */
export function* findPeaks(pilots: PilotStages, outputs: number[], { size, hasRoom, seeds, startsAtSeeds }: Stages) {
  const { population } = pilots;
  const { domain } = pilots.pilot;
  const d = domain.dimension;
  const { ownShare, maximaShare } = TUNING.peaks.stage;
  const fewest = Math.max(size / 12, 3 * d + 8);
  let [fit, arrivals, heights]: [Component[], number, number[]] = [startsAtSeeds ? seeds : [], 0, []];
  let isSeeded = startsAtSeeds;
  if (isSeeded) yield* pilots.sampler.draw(lawOf(safeguardedByStandard(seeds, ownShare)), size);
  yield* pilots.sampler.adapt({
    size,
    *refit(stage) {
      const next = temperedRefit(fit, pilots, outputs, fewest);
      const { parts, logps } = distantMaxima(next.fit, pilots, outputs);
      const isRising = logps.some((logp, k) => !(logp < heights[k] + 1));
      if (next.arrived) arrivals++;
      isSeeded ||= arrivals > 0 || !hasRoom(LAST_STAGES);
      [fit, heights] = [isSeeded ? withLostSeeds(next.fit, seeds) : next.fit, logps];
      if ((arrivals > 2 && !isRising) || fit.length + parts.length === 0 || stage === MOST_STAGES || !hasRoom()) {
        if (fit.length === 0) fit = parts;
        return undefined;
      }
      const main = fit.length > 0 ? safeguardedByStandard(fit, ownShare) : [];
      return lawOf([...main, ...withTotalWeight(parts, maximaShare / (1 - maximaShare))]);
    },
  });
  const cube = inCube(population.points);
  const warnings = outputs.flatMap((j) => unresolvedMass(domain, ...cube, normalizeLogWeights(pilots.logWeights(j))));
  if (fit.some((part) => isUnresolved(domain, diagonalOf(factorOf(part))))) warnings.push(TOO_NARROW);
  const notes: Notes = {
    diagnostics: { map: 'peaks', components: fit.length },
    warnings: arrivals > 0 ? warnings : [...warnings, UNFINISHED],
  };
  return { fit, notes };
}
