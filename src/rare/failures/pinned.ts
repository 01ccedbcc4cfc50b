// An emulator has no values in a region where the score fails. It may sink back to its mean there and lose the event, or
// swing up and invent one, and no call can set it right. So it is pinned to the planes' guesses where those are sure and it is not.

import { fromRows, indexRange, joinVectors, selectRows, stackRows } from '../../core/matrix.js';
import { TUNING } from '../../core/tuning.js';
import type { Work } from '../../core/work.js';
import type { LimitState } from '../emulated/limit-state.js';
import { type Observations, observe } from '../emulated/warps.js';
import type { Failure } from '../scorer.js';
import { guessMargins } from './stand-ins.js';

/** `state` was fitted to what is `observed`. */
export function* pinnedAt(failures: Failure[], state: LimitState, observed: Observations): Work<LimitState> {
  const { sure } = TUNING.rare.failures;
  const failed = fromRows(failures.slice(-observed.points.rows).map(({ point }) => point));
  const guesses = guessMargins(observed.points, observed.margins, failed);
  const [margins, stdErrors] = [state.at(failed), state.stdErrorsAt(failed)];
  const rows = indexRange(0, failed.rows).filter((i) => {
    const side = Math.sign(guesses[i](0));
    const isSure = side * guesses[i](side * sure) > 0 && Number.isFinite(guesses[i](0));
    return isSure && side * margins[i] < sure * stdErrors[i];
  });
  if (rows.length === 0) return state;
  const points = stackRows([observed.points, selectRows(failed, rows)]);
  const guessed = Float64Array.from(rows, (i) => guesses[i](0));
  return yield* state.refitted(observe(points, joinVectors([observed.margins, guessed])));
}
