// The reasons to distrust an output's indices.
import type { Notes, Warning } from '../core/result.js';
import { norm, product, sum } from '../linalg/vectors.js';
import { heavyTail } from '../uncertainty/checks/heavy-tails.js';
import { meanSquareOf } from './fit.js';
import { type Analysis, meanOf } from './shares.js';

/** A share of no variance is undefined. It is reported as 0, and may be anything. */
export const CONSTANT: Analysis = {
  method: 'mean',
  residuals: new Float64Array(0),
  shareOf: () => ({ value: 0, bar: { stdError: 0, degreesOfFreedom: 1, skewness: 0, freedom: 1 }, doubt: 1 }),
  warnings: [
    {
      code: 'NO_VARIATION',
      message:
        'The output had one value at every point, so it has no variance to share among the inputs. If it changes only in a small region, use more points.',
    },
  ],
};

export const INFINITE_VARIANCE: Warning = {
  code: 'HEAVY_TAILED_VALUES',
  message:
    "The output grows so fast towards the end of an input's range that its variance seems to be infinite. Take the indices of the output's logarithm, or of another tame function of it.",
};

/** A plain limit: a variance that rests on fewer runs than this cannot be shared out, unless a fit explains them. */
const FEWEST_CARRIERS = 5;

/** `values` are centred, and `residuals` are what the fit leaves of them. */
export function reviewSpread(values: Float64Array, residuals: Float64Array): Notes {
  const squares = product(values, values);
  if (meanSquareOf(residuals) < meanOf(squares) / values.length ** 2) return {};
  const shape = heavyTail(values);
  if (shape !== undefined && heavyTail(residuals) !== undefined) {
    const message = `A few runs carry most of the variance, and the tail (Pareto k = ${shape.toFixed(2)}) suggests that it is infinite or mostly unseen. Take the indices of the output's logarithm, or of another tame function of it.`;
    return { warnings: [{ code: 'HEAVY_TAILED_VALUES', message }] };
  }
  const carriers = (sum(squares) / norm(squares)) ** 2;
  if (carriers >= FEWEST_CARRIERS) return {};
  const message = `The variance rests on about ${Math.round(carriers)} of the runs, which cannot show what it comes from. Use more runs, or the indices of a smoother output, such as a margin in the place of a failure.`;
  return { warnings: [{ code: 'FEW_EFFECTIVE_POINTS', message }] };
}
