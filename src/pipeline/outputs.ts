import { LowvarError } from '../core/errors.js';
import type { ResultShape } from '../core/input/callbacks.js';
import { asRow } from '../core/matrix.js';
import { evaluateIntegrand, type Work } from '../core/work.js';

/** Where there is nothing to integrate over, one call of the integrand, whose value does not matter, tells how many zeros. */
export function* countOutputs(point: Float64Array, shape: ResultShape): Work<number> {
  try {
    yield* evaluateIntegrand({ points: asRow(point) });
  } catch (error) {
    if (!(error instanceof LowvarError && error.code === 'BAD_CALLBACK_RESULT' && shape.length)) throw error;
  }
  return shape.length ?? 1;
}
