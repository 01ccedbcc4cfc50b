import { mean } from '../mean.js';
import { applyMethod, type Method, pointsOf } from '../method.js';
import { polynomial } from '../regression/polynomial.js';
import { countTerms } from '../regression/terms.js';

const MOST_CONTROLS = 300;

/** For unweighted replicates of a law with orthogonal polynomials: the highest total degree that the points support. */
export const replicatedPolynomial: Method = {
  fit(draws, values) {
    const dimension = pointsOf(draws, 'polynomial').columns;
    const affordable = (degree: number) =>
      countTerms({ dimension, degree, totalDegree: degree, interactions: dimension }) <=
      Math.min(MOST_CONTROLS, draws.n / 30);
    const totalDegree = [6, 4, 3, 2, 1].find(affordable);
    return applyMethod(totalDegree ? polynomial({ totalDegree }) : mean(), draws, values);
  },
};
