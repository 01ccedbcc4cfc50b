// The correlation between the errors of one run's outputs.

import type { Draws } from '../../core/draws.js';
import { extended } from '../../core/extended.js';
import { asColumn, columnOf, joinColumns, type Matrix } from '../../core/matrix.js';
import type { Estimate } from '../../core/result.js';
import type { Work } from '../../core/work.js';
import { columnMeans } from '../../linalg/moments.js';
import { norm, sum } from '../../linalg/vectors.js';
import type { Contributions } from '../contributions.js';
import {
  alongDirections,
  type ErrorFactor,
  exactFactor,
  excess,
  extendBasis,
  MOST_EXACT,
  sketchedFactor,
  withLength,
} from './factors.js';
import { type RunLabel, withSources } from './sources.js';

type Valued = Contributions & { value: number };

/** Takes a run's outputs one by one, and then tells each estimate how its error is tied to the others'. */
export class JointErrors {
  readonly #factor?: ErrorFactor;
  #refitted?: ReturnType<ErrorFactor['finish']>;
  /** Of each output: its standard error, the part of that which is rounding, and the rest that has an unknown correlation. */
  readonly #errors: { error: number; rounding: number; unknown: number }[] = [];

  /** Each estimate errs by `sign` times a positive multiple of what its contributions say. */
  constructor(
    private readonly draws: Draws,
    outputs: number,
    private readonly level: number,
    private readonly sign: number,
  ) {
    if (outputs > 1) this.#factor = outputs > MOST_EXACT ? sketchedFactor(draws) : exactFactor(draws, level);
  }

  /** `error` is that of the contributions together with `rounding`, which stands for any error that is added to theirs. */
  add(contributions: Contributions, error: number, rounding: number): void {
    const { extraError = 0, cancelling = 0 } = contributions;
    this.#factor?.add(contributions);
    this.#errors.push({ error, rounding, unknown: extraError * excess(1, cancelling) });
  }

  /**
   * Finds how far the errors that residuals do not show cancel, by applying the method to orthogonal combinations of the
   * `values`. An output's error is that of its combination plus the gap between their estimates, which a fixed rule lacks.
   */
  *refit(values: Matrix, outcomes: Valued[], fit: (values: Matrix) => Work<Valued[]>): Work<void> {
    const { draws, level } = this;
    if (!this.#factor || outcomes.length > MOST_EXACT) return;
    if (this.#errors.every(({ unknown, rounding }) => unknown <= rounding)) return;
    const means = columnMeans(values, draws.weights);
    const basis: Float64Array[] = [];
    const coordinates = Array.from(means, (mean, j) =>
      extendBasis(
        basis,
        columnOf(values, j).map((value) => value - mean),
      ),
    );
    if (basis.length === 0) return;
    const directions = yield* fit(joinColumns(basis.map(asColumn)));
    coordinates.forEach((own, j) => {
      const combined = sum(own.map((along, i) => along * directions[i].value));
      this.#errors[j].unknown = Math.abs(outcomes[j].value - means[j] - combined);
    });
    this.#refitted = alongDirections(coordinates, directions, draws, level);
  }

  /** Without `withReaches`, intervals that are derived from these take their reach from the estimates' own. */
  attach(estimates: Estimate[], label: RunLabel, withReaches = true): Estimate[] {
    if (!this.#factor)
      return estimates.map((only) => withSources(only, [extended(label, { loadings: [1], unknown: 0 })]));
    const { loadings, reaches } = this.#refitted ?? this.#factor.finish();
    return estimates.map((estimate, j) => {
      const { error, rounding, unknown: size } = this.#errors[j];
      const unknown = error > 0 && norm(loadings[j]) > 0 ? Math.min(1, Math.hypot(size, rounding) / error) : 1;
      // Adding zero removes −0, which JSON lacks.
      const own = Array.from(withLength(loadings[j], this.sign * excess(1, unknown)), (loading) => loading + 0);
      return withSources(estimate, [{ ...label, loadings: own, ...(withReaches && reaches && { reaches }), unknown }]);
    });
  }
}
