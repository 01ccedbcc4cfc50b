import type { Draws, SteinInputs } from '../core/draws.js';
import { LowvarError } from '../core/errors.js';
import type { Interval } from '../core/law.js';
import { zeros } from '../core/matrix.js';
import { awaiting } from '../core/pending.js';
import type { Work } from '../core/work.js';
import { mean } from './mean.js';
import { applyMethod, gradientsOf, type Method, pointsOf } from './method.js';

/** A coordinate and its gradient after the log or logit map that sends its finite bounds to infinity. */
function unbounded(x: number, gradient: number, [low, high]: Interval): [x: number, gradient: number] {
  const [above, below] = [x - low, high - x];
  if (high === Infinity) return low === -Infinity ? [x, gradient] : [Math.log(above), gradient * above + 1];
  if (low === -Infinity) return [Math.log(below), 1 - gradient * below];
  return [Math.log(above / below), (gradient * above * below + below - above) / (high - low)];
}

/**
 * Points and gradients for which Stein's identity holds. It needs a density that vanishes at the edge of its support, so
 * coordinates with known bounds are moved to the whole line, where any density does.
 */
export function steinInputs(draws: Draws, method: string): SteinInputs {
  const points = pointsOf(draws, method);
  const gradients = gradientsOf(draws, method);
  const support = draws.law?.support;
  if (!support?.flat().some(Number.isFinite)) return { points, gradients };
  const { rows, columns } = points;
  const moved = { points: zeros(rows, columns), gradients: zeros(rows, columns) };
  for (let i = 0; i < points.data.length; i++) {
    const [x, gradient] = unbounded(points.data[i], gradients.data[i], support[i % columns]);
    if (!Number.isFinite(x)) {
      const row = Math.floor(i / columns);
      throw new LowvarError(
        'OUTSIDE_SUPPORT',
        `The point at row ${draws.origin?.rows[row] ?? row} has ${points.data[i]} in column ${i % columns}; the method '${method}' needs it strictly between ${support[i % columns].join(' and ')}.`,
      );
    }
    moved.points.data[i] = x;
    moved.gradients.data[i] = gradient;
  }
  return moved;
}

/** The gradients of a user's target may have to be waited for. Once they are in, `steinInputs` finds them. */
export function* fetchGradients(draws: Draws): Work<void> {
  if (draws.law?.calls) yield* awaiting(() => draws.gradients?.());
}

const steinMethods = new WeakSet<Method>();

export const needsGradients = (method: Method): boolean => steinMethods.has(method);

/** The user could not know that the sampler would find an edge, where Stein methods are biased and the mean is not. */
export function unlessTruncated(method: Method): Method {
  const guarded: Method = {
    ...method,
    *fit(draws, values) {
      if (draws.truncated && draws.ownPoints) return yield* applyMethod(mean(), draws, values);
      yield* fetchGradients(draws);
      return yield* applyMethod(method, draws, values);
    },
  };
  steinMethods.add(guarded);
  return guarded;
}
