// A peak against a face or a corner is no pole, but a warp widens it until an interpolant can follow it.
import { TUNING } from '../../../../core/tuning.js';
import type { Move } from '../candidate.js';
import { pilotOn } from '../pilot.js';
import { withSurrogate } from '../surrogate/find.js';
import { suspectsOf } from '../suspects.js';
import { through } from '../transform.js';
import { squaring, warpBy } from '../warp.js';

export const corner: Move = function* (best, context) {
  const { run, budget } = context;
  if (best.freshNets || best.pilot.parent || !run.takesSurrogate || !budget.affords(3)) return undefined;
  const { domain } = best.pilot;
  const { rising, peaked } = yield* suspectsOf(best.pilot);
  const warpedFaces = rising.filter((faces) => faces.length > 1 || peaked.length > 0).flat();
  if (warpedFaces.length === 0) return undefined;
  const pilot = yield* pilotOn(
    { ...through(domain, warpBy(squaring(warpedFaces, domain))), warpedFaces },
    budget.stage,
    context,
    best.pilot,
  );
  return yield* withSurrogate({ pilot, diagnostics: { map: 'faces' } }, best, context, TUNING.fit.retrialShare);
};
