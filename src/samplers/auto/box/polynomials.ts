// The polynomials of a pilot, as a function on its cube.
import { asColumn, joinColumns } from '../../../core/matrix.js';
import type { Work } from '../../../core/work.js';
import { ROUNDING } from '../../../surrogates/grid/grid.js';
import { TESTED_BELOW } from '../../../uncertainty/allowances/cross-fit.js';
import type { Fitted } from './candidate.js';
import { correctionsOf, type Pilot } from './pilot.js';

/** Where the pilot has none, or they are to be `flat`, its medians stand in. */
export function* polynomialsOf(pilot: Pilot, flat = false): Work<Fitted> {
  const corrections = flat ? [] : yield* correctionsOf(pilot);
  const { domain, sizes } = pilot;
  const means = Float64Array.from(pilot.medians, (median, j) => corrections[j]?.mean ?? median);
  return {
    method: 'polynomial',
    means,
    extraErrors: Float64Array.from(sizes, (size) => ROUNDING * size),
    maySwing: sizes.map((_, j) => !(corrections[j]?.unexplained < TESTED_BELOW)),
    at(uniforms) {
      const { basePoints, points } = domain.place(uniforms);
      const inputs = corrections.length > 0 && domain.law.standardForm?.apply(basePoints ?? points);
      const column = (mean: number, j: number) =>
        asColumn(inputs ? corrections[j].at(inputs) : new Float64Array(uniforms.rows).fill(mean));
      return joinColumns(Array.from(means, column));
    },
  };
}
