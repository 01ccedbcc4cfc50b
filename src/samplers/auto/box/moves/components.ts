// The components of a mixture are known, so each is sampled however light it is, and weights make up for that.
import { mixtureLaw } from '../../../../distributions/mixture.js';
import { mapEntries, transformed } from '../../../../distributions/transform.js';
import type { Proposal } from '../../../../proposals/components.js';
import { aimedAt, aimedCandidate } from '../aimed.js';
import type { Move } from '../candidate.js';
import { stretchOf } from '../narrow-segments.js';
import { pilotOn } from '../pilot.js';
import { cubeLaw, fromCube } from '../pilot-stages.js';

/** Before the shares are scaled to sum to 1. Weights cost the heavy components less than a Jacobian would. */
const LEAST_SHARE = 1 / 8;

export const components: Move = function* (best, context) {
  const { budget } = context;
  const { aim } = best;
  const root = best.pilot.parent ?? best.pilot;
  const { cuts, dimension, law } = root.domain;
  const stretch = cuts && !law.standardForm && stretchOf(cuts, LEAST_SHARE);
  if (!stretch) return undefined;
  const own = cubeLaw(dimension);
  const stretched: Proposal = {
    ...own,
    logDensities(z) {
      const slopes = stretch.slopesAt(mapEntries('normalCdf', z));
      return own.logDensities(z).map((log, i) => log - Math.log(slopes[i]));
    },
    ...transformed(dimension, (base) => {
      const { uniforms, complements } = stretch.apply(base);
      return fromCube(uniforms, complements);
    }),
  };
  const proposal = aim ? mixtureLaw([aim.proposal, stretched], [3, 1]) : stretched;
  const next = aim
    ? yield* aimedCandidate(root, proposal, aim.parts, context)
    : {
        pilot: yield* pilotOn(aimedAt(root.domain, proposal), Math.min(budget.stage, budget.left), context, root),
        aim: { proposal, parts: [] },
      };
  return { ...next, isRemedy: true, ...(aim && { diagnostics: best.diagnostics, warnings: best.warnings }) };
};
