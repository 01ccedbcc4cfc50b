// Control variates under a proposal q. For any density p and any polynomial h with mean zero under it, p/q − 1 and
// h · p/q have mean zero under q. With p close to the target they explain nearly all of the weights' variation, and
// since q has the heavier tails they are bounded. Neither gradients nor a vanishing edge are needed.
import type { Draws, Reference } from '../../core/draws.js';
import { LowvarError } from '../../core/errors.js';
import {
  asColumn,
  identity,
  indexRange,
  joinColumns,
  type Matrix,
  selectColumns,
  selectEntries,
  spreadRows,
} from '../../core/matrix.js';
import { runSync, type Work } from '../../core/work.js';
import { columnMeans, shiftColumns } from '../../linalg/moments.js';
import { type Basis, columnBasis, predict } from '../../linalg/streamed.js';
import { dot, evenWeights, scaled, shifted, sum, totalsByLabel } from '../../linalg/vectors.js';
import { recurrence } from '../../surrogates/polynomial/recurrence.js';
import { sharedBias } from '../../uncertainty/allowances/jackknife.js';
import type { Outcome } from '../method.js';
import { directFit } from './regression.js';
import { countTerms, listTerms, type TermLimits } from './terms.js';

/** Plain limits: on the cost of the fit, and on its leverage, which then adds about 4% to the variance. */
const MOST_CONTROLS = 300;
const POINTS_PER_CONTROL = 24;
/** The controls are stored. */
const MOST_ENTRIES = 2e7;

/** The ratio times each Hermite polynomial of `whitened` but the constant. */
function hermiteControls(ratios: Float64Array, whitened: Matrix, limits: TermLimits): Matrix {
  const terms = listTerms(limits);
  const recurrences = Float64Array.from(
    indexRange(0, limits.dimension).flatMap(() => recurrence('hermite', limits.degree)),
  );
  // Where the ratio has underflowed, the polynomials may overflow.
  const data = whitened.data.slice();
  for (let k = 0; k < data.length; k++) if (!(Math.abs(data[k]) < 1e3)) data[k] = 0;
  const inputs = joinColumns([{ ...whitened, data }, asColumn(ratios)]);
  const count = terms.parents.length;
  const picks = selectColumns(identity(count), indexRange(1, count - 1));
  return runSync(predict({ recipe: { kind: 'orthogonal', terms, recurrences }, inputs }, picks)).fitted;
}

/** Ever larger sets of controls, each with the degree of its polynomials. They are built when they are asked for. */
export function proposalControls(references: Reference[], dimension: number): { degree: number; basis(): Basis }[] {
  const n = references[0]?.ratios.length;
  const room = Math.min(MOST_CONTROLS, n / POINTS_PER_CONTROL, MOST_ENTRIES / n);
  // A density that the points have hardly met would be extrapolated.
  const met = references.filter(({ ratios }) => Math.abs(sum(ratios) / n - 1) < 0.25).slice(0, room);
  if (met.length === 0) return [];
  const normals = met.filter(({ whitened }) => whitened).length;
  const limitsOf = (degree: number) => ({ dimension, degree, totalDegree: degree, interactions: degree });
  const fits = (degree: number) => normals * countTerms(limitsOf(degree)) + met.length <= room;
  const highest = [6, 4, 3, 2, 1].find(fits) ?? 0;
  return [...new Set([0, Math.min(2, highest), highest])].map((degree) => ({
    degree,
    basis() {
      const blocks = met.flatMap(({ ratios, whitened }) => [
        asColumn(shifted(ratios, -1)),
        ...(whitened && degree > 0 ? [hermiteControls(ratios, whitened(), limitsOf(degree))] : []),
      ]);
      return columnBasis(joinColumns(blocks), { constant: true });
    },
  }));
}

/** Self-normalised means, whose numerator and denominator are each regressed on `basis` at all the proposal's points. */
export function* ratioFit(basis: Basis, draws: Draws, values: Matrix): Work<Outcome[]> {
  const { weights, origin, replicates } = draws;
  const { rows = Int32Array.from(weights.keys()), total: n = draws.n } = origin ?? {};
  const means = columnMeans(values, weights);
  const terms = joinColumns([shiftColumns(values, means), asColumn(new Float64Array(draws.n).fill(1))]);
  terms.data = terms.data.map((term, k) => term * weights[Math.floor(k / terms.columns)] * n);
  const all = { n, weights: evenWeights(n), weighted: false, evaluation: {}, seed: draws.seed };
  const fits = yield* directFit({ method: 'controls', basis }, all, spreadRows(terms, rows, n));
  const mass = fits.pop() as Outcome;
  if (!(mass.value > 0)) throw new LowvarError('UNDEFINED_ESTIMATE', 'The controls leave the weights no mass.');
  return fits.map((fit, j) => {
    const shift = fit.value / mass.value;
    // A point of no weight hands its share of the error to the one before it, which is nearly always of its replicate.
    const influence = new Float64Array(draws.n);
    for (let row = 0, i = 0; row < n; row++) {
      if (rows[i + 1] === row) i++;
      influence[i] += (fit.influence[row] - shift * mass.influence[row]) / mass.value;
    }
    return { ...fit, value: means[j] + shift, influence, extraError: replicates && sharedBias(influence, draws) };
  });
}

/**
 * Means by plain importance ratios, regressed on `basis`. A proposal that is aimed at the integrand estimates the sum of the
 * ratios badly, so dividing by it would add far more variance than it removes (Hesterberg, 1995).
 */
export function plainRatioFit(basis: Basis, ratios: Float64Array, draws: Draws, values: Matrix): Work<Outcome[]> {
  const sizes = totalsByLabel(undefined, draws.replicates as Int32Array);
  const weights = selectEntries(scaled(sizes, 1 / dot(sizes, sizes)), draws.replicates as Int32Array);
  const terms = { ...values, data: values.data.map((value, k) => value * ratios[Math.floor(k / values.columns)]) };
  return directFit({ method: 'controls', basis }, { ...draws, weights, weighted: false }, terms);
}
