// Where outputs are large only in a small part of the cube, the sample is aimed there by a mixture that stages have fitted.
import { mergeNotes, type Warning } from '../../../../core/result.js';
import { TUNING } from '../../../../core/tuning.js';
import type { Work } from '../../../../core/work.js';
import { lawOf } from '../../../../proposals/components.js';
import { safeguardedByStandard } from '../../../../proposals/defensive.js';
import { aimedCandidate, partsOf } from '../aimed.js';
import { MOST_PEAK_DIMENSIONS } from '../budget.js';
import type { Context, Move } from '../candidate.js';
import { faintPeaksOf, islandsOf, isPlainBox } from '../faint-peaks.js';
import { type BoxModes, findBoxModes } from '../modes.js';
import { findPeaks } from '../peaks.js';
import type { Pilot } from '../pilot.js';
import { stagesOf } from '../pilot-stages.js';
import { suspectsOf } from '../suspects.js';

/** Plain limits on the ascents' evaluations and outputs. On a line the pilot's neighbours show the modes. */
const ASCENTS = { most: 16_384, outputs: 4, dimensions: 2 };

const MODES_REMAIN: Warning = {
  code: 'NOT_CONVERGED',
  message:
    'The integrand has several narrow peaks, and the search was still finding new ones. Raise n, or split the box.',
};

/** Of the outputs whose peaks are smooth. */
function* modesOf(pilot: Pilot, outputs: number[], { integrand, budget }: Context): Work<BoxModes[]> {
  if (
    !(isPlainBox(pilot) || pilot.domain.locate) ||
    pilot.domain.dimension < ASCENTS.dimensions ||
    outputs.length > ASCENTS.outputs
  )
    return [];
  const all: BoxModes[] = [];
  const each = Math.min(ASCENTS.most, TUNING.peaks.ascentShare * budget.total, budget.left / 4) / outputs.length;
  for (const j of outputs) if (budget.affords(2)) all.push(yield* findBoxModes(pilot, integrand, j, each));
  return all.filter(({ components }) => components.length > 0);
}

export const mixture: Move = function* (best, context) {
  const { budget } = context;
  // A mixture in normal coordinates reaches the faces by itself, so it needs no warp.
  const pilot = best.pilot.parent ?? best.pilot;
  if (best.freshNets || pilot.domain.dimension > MOST_PEAK_DIMENSIONS || !budget.affords(2)) return undefined;
  const smooth = [...new Set([...(yield* suspectsOf(best.pilot)).peaked, ...(yield* faintPeaksOf(pilot, context))])];
  const outputs = [...new Set([...smooth, ...(yield* islandsOf(pilot, context))])];
  if (outputs.length === 0) return undefined;

  const before = budget.spent;
  const modes = yield* modesOf(pilot, smooth, context);
  // Ascents take nothing from the stages' room.
  const extraStages = (budget.spent - before) / budget.stage;
  const stages = yield* stagesOf(pilot, context);
  const { fit, notes } = yield* findPeaks(stages, outputs, {
    size: budget.stage,
    hasRoom: (more = 1) => budget.affords(more - extraStages) && budget.left > (more + 1) * budget.stage,
    seeds: modes.flatMap(({ components }) => components),
    // In two dimensions tempering is quick, and on its way it passes over the surroundings of a peak.
    startsAtSeeds:
      pilot.domain.dimension > ASCENTS.dimensions && modes.length > 0 && modes.every(({ areNormal }) => areNormal),
  });
  const { warnings } = mergeNotes(notes, {
    warnings: modes.some(({ isIncomplete }) => isIncomplete) ? [MODES_REMAIN] : [],
  });
  if (fit.length === 0) return { ...best, ...mergeNotes(best, { warnings }), isRemedy: true };

  // The cube's own law serves outputs without a peak, and is all that can find another island.
  const isAllSmooth = smooth.length === pilot.columns.length;
  const proposal = lawOf(safeguardedByStandard(fit, TUNING.peaks.ownShare[isAllSmooth ? 'smooth' : 'other']));
  const aimed = yield* aimedCandidate(pilot, proposal, partsOf(fit), context);
  return { ...aimed, isRemedy: true, diagnostics: notes.diagnostics, warnings };
};
