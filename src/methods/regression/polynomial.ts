import type { Draws } from '../../core/draws.js';
import { LowvarError } from '../../core/errors.js';
import { requireSame } from '../../core/input/arrays.js';
import { integer, readOptions, required } from '../../core/input/options.js';
import type { Law } from '../../core/law.js';
import { asColumn, joinColumns, type Matrix } from '../../core/matrix.js';
import type { Distribution } from '../../distributions/index.js';
import { refuseDiscrete } from '../../distributions/pointwise.js';
import { readContinuous } from '../../distributions/read-continuous.js';
import type { Basis } from '../../linalg/streamed.js';
import { maxOf } from '../../linalg/vectors.js';
import { requireSupport } from '../../spatial/space.js';
import { recurrence } from '../../surrogates/polynomial/recurrence.js';
import { failingControl } from '../../uncertainty/checks/trust.js';
import { type Method, pointsOf } from '../method.js';
import { type ControlFamily, REGRESSION_CHECKS, type RegressionOptions, regressionMethod } from './method.js';
import { countTerms, listTerms, type TermLimits } from './terms.js';

export interface PolynomialOptions extends RegressionOptions {
  /** The highest degree in each coordinate. Alone, it gives the full tensor product. */
  degree?: number;
  /** The most coordinates in one term. */
  interactions?: number;
  /** The highest sum of degrees in one term. Default 2 if `degree` is absent too. */
  totalDegree?: number;
  /** Use the polynomials of this other law f*, multiplied by f* / f. Its support must lie within the target's. */
  basis?: Distribution;
}

/** f* / f at each point, up to a constant, which does not change the span of the controls. */
function densityRatios(basis: Law, target: Law, points: Matrix): Float64Array {
  const uncovered = basis.support.findIndex(
    ([low, high], j) => low < target.support[j][0] || high > target.support[j][1],
  );
  if (uncovered >= 0) {
    throw new LowvarError(
      'OUTSIDE_SUPPORT',
      `polynomial.basis reaches beyond the target's support in coordinate ${uncovered}, so its controls would not have mean zero.`,
    );
  }
  const logTarget = required(target.logDensities, "The target's logDensity", 'to reweight polynomial.basis')(points);
  const logBasis = required(basis.logDensities, 'polynomial.basis.logDensity')(points);
  const logRatios = logBasis.map((logDensity, i) => (logDensity === -Infinity ? -Infinity : logDensity - logTarget[i]));
  const largest = Math.max(maxOf(logRatios), -Number.MAX_VALUE);
  return logRatios.map((logRatio) => Math.exp(logRatio - largest));
}

function polynomialFamily(limits: Omit<TermLimits, 'dimension'>, basis?: Law): ControlFamily {
  const limitsFor = (draws: Draws) => ({ ...limits, dimension: pointsOf(draws, 'polynomial').columns });
  return {
    count: (dimension) => countTerms({ ...limits, dimension }),
    build(draws) {
      const points = pointsOf(draws, 'polynomial');
      if (!draws.law && draws.ownPoints && draws.evaluation.factors) {
        const message =
          "On an infinite box this sampler has no law to take polynomials from. Use the default sampler, or the method 'mean'.";
        throw new LowvarError('UNSUPPORTED', message);
      }
      const target = required(draws.law, 'sample.distribution', "by the method 'polynomial'");
      const { standardForm, dimension } = basis ?? target;
      requireSame(
        dimension,
        points.columns,
        `polynomial.basis has ${dimension} dimensions`,
        `the points have ${points.columns}`,
      );
      refuseDiscrete(target, "The method 'polynomial'");
      if (!standardForm) {
        throw new LowvarError(
          'UNSUPPORTED',
          "No orthogonal polynomials are known for this law. Give polynomial.basis a uniform or normal law close to it, or use the method 'stein'.",
        );
      }
      // The bounds are all that matters here, and the density may be costly.
      if (target.support.flat().some(Number.isFinite))
        requireSupport(points, { ...target, logDensities: undefined }, draws.origin?.rows);
      let inputs = standardForm.apply(points);
      if (basis) {
        const ratios = densityRatios(basis, target, points);
        inputs = joinColumns([inputs, asColumn(ratios)]);
        // Outside the basis's support the coordinates may not even be defined.
        ratios.forEach((ratio, i) => {
          if (ratio === 0) inputs.data.fill(0, i * inputs.columns, (i + 1) * inputs.columns);
        });
      }
      const terms = listTerms(limitsFor(draws));
      const recurrences = Float64Array.from(
        standardForm.families.flatMap((family) => recurrence(family, terms.degree)),
      );
      const products: Basis = { recipe: { kind: 'orthogonal', terms, recurrences }, inputs };
      return {
        method: 'polynomial',
        basis: products,
        *review(gram) {
          // The mean of a higher power rests on tails that a sample may well lack.
          const count = countTerms({ ...limitsFor(draws), totalDegree: Math.min(2, limits.totalDegree) });
          if (draws.ownPoints || !failingControl(products, gram, count, draws)) return [];
          const message = 'The points do not have the means and variances of the stated distribution. Check it.';
          return [{ code: 'CONTROL_MEAN_MISMATCH', message }];
        },
      };
    },
  };
}

/** Products of the polynomials that are orthogonal under the distribution: Legendre for uniform, Hermite for normal. */
export function polynomial(options: PolynomialOptions = {}): Method {
  const checks = {
    degree: integer(1),
    interactions: integer(1),
    totalDegree: integer(1),
    basis: readContinuous,
    ...REGRESSION_CHECKS,
  };
  const { degree, interactions = Infinity, totalDegree, basis, penalty } = readOptions(options, checks, 'polynomial');
  const limits = { degree: degree ?? Infinity, interactions, totalDegree: totalDegree ?? (degree ? Infinity : 2) };
  return regressionMethod(polynomialFamily(limits, basis), penalty);
}
