// Two halves of a sample, each corrected by a polynomial fitted to the other. The corrections have mean zero whatever
// the fit did, so choosing terms from the data biases neither the estimate nor its error bar.
import type { PolynomialFamily } from '../../core/law.js';
import { asColumn, difference, rowRange } from '../../core/matrix.js';
import { TUNING } from '../../core/tuning.js';
import type { Task } from '../../core/work.js';
import { dot, sum } from '../../linalg/vectors.js';
import { sweep } from '../../wasm/sweep.js';
import { growingFit, type Observations, type Polynomial, weightedSquares } from './fit.js';
import { differenceOf } from './term-tree.js';

export interface CrossFitInput {
  halves: Observations[];
  families: PolynomialFamily[];
}

export interface CrossFit {
  /** For each half, its values less the other half's polynomial, plus that polynomial's mean. */
  corrected: Float64Array[];
  /** The larger number of terms, besides the constant. */
  controls: number;
  /**
   * The variance of the difference of the two polynomials that lies where there are no points. Terms in several
   * coordinates count for less, since theirs is spread over many corners and has both signs.
   */
  unseen: number;
  /** The share of the variance that is left. */
  unexplained: number;
  /** One for each half, or none if a constant does as well. */
  fits: Polynomial[];
}

/** Of a half. More would improve the coefficients little, and a long run should not take longer to fit than to sample. */
export const MOST_FITTED_ROWS = 16_384;
/** Room for chance in the variance that the points show. */
const SEEN_MARGIN = 1.1;

function leading({ inputs, values, weights }: Observations): Observations {
  const rows = Math.min(values.length, MOST_FITTED_ROWS);
  return { inputs: rowRange(inputs, 0, rows), values: values.subarray(0, rows), weights: weights.subarray(0, rows) };
}

function correct({ inputs, values }: Observations, { basis, coefficients }: Polynomial): Float64Array {
  return sweep(basis, coefficients.slice().fill(0, 0, 1), { inputs, values }).residuals;
}

function variance(values: Float64Array, weights: Float64Array): number {
  return weightedSquares(values, weights, dot(values, weights) / sum(weights));
}

function crossFit({ halves, families }: CrossFitInput): CrossFit {
  const parts = halves.map(leading);
  const growers = parts.map((part) => growingFit(part, families));
  const lossOf = (corrected: Float64Array[]) => sum(parts.map(({ weights }, h) => variance(corrected[h], weights)));
  const values = parts.map((part) => part.values);
  const total = lossOf(values);
  const mass = sum(parts.map(({ weights }) => sum(weights)));
  const most = 4.5 * parts[0].values.length ** 0.6;
  let best = { corrected: values, loss: total, unseen: 0, fits: [] as Polynomial[] };
  const { firstCandidates, growth, stalled, fewestToGiveUp } = TUNING.polynomial;
  let count = firstCandidates;
  for (let stalls = 0, atMost = 0; stalls < 2 && atMost < 4 && best.loss > 1e-30 * total; count *= growth) {
    const fits = growers.map(({ grow }) => grow(Math.min(count, most)));
    const corrected = parts.map((part, h) => correct(part, fits[1 - h]));
    const gaps = corrected.map((own, h) => difference(asColumn(own), asColumn(fits[h].residuals)).data);
    const between = differenceOf(growers[0].terms, growers[1].terms);
    const unseen = Math.max(0, between.variance - (SEEN_MARGIN * lossOf(gaps)) / mass);
    const loss = lossOf(corrected) + (mass * unseen) / 2;
    stalls = loss < stalled * best.loss || count < fewestToGiveUp ? 0 : stalls + 1;
    // Once the candidates stop growing, only a steep fall is worth another round.
    if (count * 1.3 >= most) atMost += loss < 0.02 * best.loss ? 1 : 4;
    if (loss < best.loss) best = { corrected, loss, unseen: unseen / between.order ** 3, fits };
  }
  const { fits } = best;
  return {
    corrected: halves.map((half, h) => {
      if (half.values.length === values[h].length) return best.corrected[h];
      return fits.length > 0 ? correct(half, fits[1 - h]) : half.values;
    }),
    controls: Math.max(0, ...fits.map(({ coefficients }) => coefficients.length - 1)),
    unseen: best.unseen,
    unexplained: total > 0 ? best.loss / total : 1,
    fits: fits.map(({ basis, coefficients }) => ({ basis, coefficients })),
  };
}

export const crossFitTask: Task<CrossFitInput, CrossFit> = { name: 'crossFit', run: crossFit };
