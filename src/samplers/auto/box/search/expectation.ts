// What a candidate takes for granted, which the search then tests.
import { asRow, columnOf, type Matrix, rowOf } from '../../../../core/matrix.js';
import type { Work } from '../../../../core/work.js';
import { mapEntries } from '../../../../distributions/transform.js';
import { mapOf } from '../../../../proposals/components.js';
import { ROUNDING } from '../../../../surrogates/grid/grid.js';
import { LEAP } from '../../../../uncertainty/allowances/unseen-tails.js';
import { insideCube } from '../../../points/point-set.js';
import { type Candidate, type Fitted, forecast } from '../candidate.js';
import { type Pilot, quantileOf } from '../pilot.js';
import { cubeLaw } from '../pilot-stages.js';
import type { Expectation } from './leaps.js';

/** A region that gets this share of the sample, or so many points, gains little from more. */
const WELL_SAMPLED = { share: 1 / 64, points: 1024 };
/** This share of the pilot, or so many of its points, may have met what is sought. */
const SELDOM = { share: 1 / 128, points: 3 };

/** Where only the fit has strayed, nothing is hidden. */
function residualsOf(
  { at, maySwing, reach = Infinity }: Fitted,
  { medians, sizes }: Pilot,
  z: Matrix,
  values: Matrix,
): Matrix {
  const fitted = at(insideCube(mapEntries('normalCdf', z))).data;
  const data = values.data.map((value, k) => {
    const j = k % values.columns;
    const isCoarse = Math.abs(z.data[((k - j) / values.columns) * z.columns]) > reach;
    const [size, deviation] = [Math.abs(value - fitted[k]), Math.abs(value - medians[j])];
    if (isCoarse && deviation < LEAP ** 2 * sizes[j]) return 0;
    return maySwing?.[j] ? Math.min(size, deviation) : size;
  });
  return { ...values, data };
}

/** `pilot` is the one on whose cube the candidate samples, and `n` the size of its sample. */
export function* expectationOf(candidate: Candidate, pilot: Pilot, fit: Fitted, n: number): Work<Expectation> {
  const { domain, sizes } = pilot;
  const { outlook, aim } = candidate;
  const residuals = (z: Matrix, values: Matrix) => {
    const left = residualsOf(fit, pilot, z, values);
    for (const [row, isCovered] of domain.covers?.(z).entries() ?? []) if (isCovered) rowOf(left, row).fill(0);
    return left;
  };
  // A proposal with no fitted parts only gives the components of a mixture their shares, and its pilot has seen them all.
  const seen =
    aim?.parts.length === 0 && candidate.pilot.design.logWeights
      ? residuals(mapOf(aim.proposal).apply(candidate.pilot.uniforms), candidate.pilot.values)
      : residuals(mapEntries('normalQuantile', pilot.uniforms), pilot.values);
  const errors = yield* forecast({ ...candidate, outlook: outlook && { ...outlook, floors: undefined } }, n);
  const seldom = Math.max(SELDOM.share, SELDOM.points / seen.rows);
  const own = cubeLaw(domain.dimension);
  const ratioAt = (z: Float64Array) =>
    aim ? Math.exp(aim.proposal.logDensities(asRow(z))[0] - own.logDensities(asRow(z))[0]) : 1;
  return {
    domain,
    residuals,
    levels: sizes.map((size, j) => Math.max(quantileOf(columnOf(seen, j), 1 - seldom), ROUNDING * size)),
    errors: errors.map((error, j) => Math.max(error, ROUNDING * sizes[j], fit.reach ? fit.extraErrors[j] : 0)),
    isSampled: (z, mass) => mass * ratioAt(z) > Math.min(WELL_SAMPLED.share, WELL_SAMPLED.points / n),
    isDense: (z, size, output) => aim !== undefined && size / ratioAt(z) / n < errors[output],
    missable: 1 / pilot.design.n,
  };
}
