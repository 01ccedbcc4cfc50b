// An interpolant as a control variate, with fresh nets for its residuals: on the cube as it is, and again after a rotation or a warp.
import { TUNING } from '../../../../core/tuning.js';
import type { Move } from '../candidate.js';
import { withSurrogate } from '../surrogate/find.js';
import { suspectsOf } from '../suspects.js';

export const fit: Move = (best, context) => withSurrogate(best, best, context, TUNING.fit.trialShare);

export const refit: Move = function* (best, context) {
  const map = best.diagnostics?.map;
  if (best.freshNets || (map !== 'rotation' && map !== 'faces')) return undefined;
  if (map === 'faces' && (yield* suspectsOf(best.pilot)).steep.length > 0) return undefined;
  return yield* withSurrogate(best, best, context, TUNING.fit.retrialShare);
};
