// What a candidate takes for granted, which the search then tests.
import { asColumn, asRow, columnOf, joinColumns, type Matrix } from '../../../../core/matrix.js';
import type { Work } from '../../../../core/work.js';
import { mapEntries } from '../../../../distributions/transform.js';
import { ROUNDING } from '../../../../surrogates/grid/grid.js';
import { insideCube } from '../../../points/point-set.js';
import { type Candidate, type Fitted, forecast } from '../candidate.js';
import { correctionsOf, type Pilot, quantileOf } from '../pilot.js';
import { cubeLaw } from '../pilot-stages.js';
import type { Expectation } from './leaps.js';

/** A polynomial that leaves more of the variance may swing far from the integrand where there are no points. */
const CLOSE_FIT = 1e-6;
/** A region that gets this share of the sample, or so many points, gains little from more. */
const WELL_SAMPLED = { share: 1 / 64, points: 1024 };
/** The share of the pilot that may have met what is sought. */
const SELDOM = 1 / 128;

/** The pilot's polynomials, or its means where it has none. */
export function* polynomialsOf(pilot: Pilot): Work<Fitted> {
  const corrections = yield* correctionsOf(pilot);
  const { domain, sizes } = pilot;
  const means = Float64Array.from(pilot.means, (mean, j) => corrections[j]?.mean ?? mean);
  return {
    method: 'polynomial',
    means,
    extraErrors: Float64Array.from(sizes, (size) => ROUNDING * size),
    maySwing: sizes.map((_, j) => !(corrections[j]?.unexplained < CLOSE_FIT)),
    at(uniforms) {
      const { basePoints, points } = domain.place(uniforms);
      const inputs = corrections.length > 0 && domain.law.standardForm?.apply(basePoints ?? points);
      const column = (mean: number, j: number) =>
        asColumn(inputs ? corrections[j].at(inputs) : new Float64Array(uniforms.rows).fill(mean));
      return joinColumns(Array.from(means, column));
    },
  };
}

/** Where only the fit has strayed, nothing is hidden. */
function residualsOf({ at, maySwing }: Fitted, { medians }: Pilot, z: Matrix, values: Matrix): Matrix {
  const fitted = at(insideCube(mapEntries('normalCdf', z))).data;
  const data = values.data.map((value, k) => {
    const j = k % values.columns;
    return Math.min(Math.abs(value - fitted[k]), maySwing?.[j] ? Math.abs(value - medians[j]) : Infinity);
  });
  return { ...values, data };
}

/** `pilot` is the one on whose cube the candidate samples, and `n` the size of its sample. */
export function* expectationOf(candidate: Candidate, pilot: Pilot, fit: Fitted, n: number): Work<Expectation> {
  const { domain, sizes } = pilot;
  const { outlook, aim } = candidate;
  const residuals = (z: Matrix, values: Matrix) => residualsOf(fit, pilot, z, values);
  const seen = residuals(mapEntries('normalQuantile', pilot.uniforms), pilot.values);
  const errors = yield* forecast({ ...candidate, outlook: outlook && { ...outlook, floors: undefined } }, n);
  const own = cubeLaw(domain.dimension);
  return {
    domain,
    residuals,
    levels: sizes.map((size, j) => Math.max(quantileOf(columnOf(seen, j), 1 - SELDOM), ROUNDING * size)),
    errors: errors.map((error, j) => Math.max(error, ROUNDING * sizes[j])),
    isSampled(z, mass) {
      const ratio = aim ? Math.exp(aim.proposal.logDensities(asRow(z))[0] - own.logDensities(asRow(z))[0]) : 1;
      return mass * ratio > Math.min(WELL_SAMPLED.share, WELL_SAMPLED.points / n);
    },
    n,
  };
}
