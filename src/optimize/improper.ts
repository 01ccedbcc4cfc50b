// A density with no finite integral.
import { LowvarError, show } from '../core/errors.js';
import { rowOf } from '../core/matrix.js';
import type { Work } from '../core/work.js';
import { entanglements } from '../linalg/ellipsoid.js';
import { maxAbs, maxOf, norm } from '../linalg/vectors.js';
import { axesOf, bothWays, type Mode, type Surface } from './surface.js';

export function improper(point: Float64Array, coordinate?: number): LowvarError {
  const where = coordinate === undefined ? 'in some direction' : `along coordinate ${coordinate}, counted from 0,`;
  const message = `The density does not fall off ${where} from x = ${show(point)}, so it seems to have no finite integral. Give every parameter a prior, or bounds (for a target of your own, target.support).`;
  return new LowvarError('SAMPLER_FAILED', message);
}

/** Throws if an ascent ran off to infinity, or ended on a ridge or plateau that goes on for ever. */
export function* requireProper(surface: Surface, mode: Mode): Work<void> {
  const { mean, logp } = mode;
  const axes = axesOf(mode);
  const carriesOn = function* (reach: number) {
    const step = (a: number) => reach * Math.max(1, 1 / norm(rowOf(axes, a)));
    return maxOf(yield* surface.logps(bothWays(mean, axes, step))) > logp - 2;
  };
  // A ridge is seen to be flat only until rounding bends it.
  const isRidge = maxOf(entanglements(mode)) > 1e11 && maxAbs(axes.data) > 1e6;
  const hasFled = !(logp < 1e100 && maxAbs(mean) < 1e150);
  if (hasFled || isRidge || ((yield* carriesOn(1e3)) && (yield* carriesOn(1e6)))) {
    throw improper(mean);
  }
}
