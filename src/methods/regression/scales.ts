// The part of the Stein controls of degree 2 that a hierarchy needs, where the whole has too many terms. A group's scale is
// uncorrelated with the gradient, but not with the controls of the squares, nor with those of its products with the effects.
import type { SteinInputs } from '../../core/draws.js';
import { indexRange, zeros } from '../../core/matrix.js';
import { pivotedCholesky } from '../../linalg/cholesky.js';
import { columnSpreads, weightedMoments } from '../../linalg/moments.js';
import { reviewGradients } from '../../uncertainty/checks/trust.js';
import type { Terms } from '../../wasm/basis.js';
import { solveLower } from '../../wasm/linalg.js';
import type { Method } from '../method.js';
import { steinInputs } from '../stein-inputs.js';
import { regressionMethod } from './method.js';
import { steinBasis } from './stein.js';
import { listTerms } from './terms.js';

/**
 * The coordinates, from the one that the gradient explains least. By Stein's identity the two have the covariance −I, so the
 * share of coordinate j that is explained is (Σ⁻¹)ⱼⱼ / var(xⱼ), where Σ is the gradient's covariance. Under a normal law it is 1.
 */
function leastExplained({ points, gradients }: SteinInputs, weights: Float64Array): number[] {
  const { lower, order } = pivotedCholesky(weightedMoments(gradients, weights).covariance);
  const rank = order.length;
  const identity = zeros(rank, rank);
  for (let i = 0; i < rank; i++) identity.data[i * rank + i] = 1;
  const explained = new Float64Array(points.columns).fill(Infinity);
  for (const j of order) explained[j] = 0;
  const { deviations } = columnSpreads(points, weights);
  solveLower(lower, identity).data.forEach((entry, i) => {
    const j = order[i % rank];
    explained[j] += (entry / deviations[j]) ** 2;
  });
  return indexRange(0, points.columns).sort((a, b) => explained[a] - explained[b]);
}

/** Each coordinate and its square, and then the products of each of the `scales` with the others. */
function termsWith(dimension: number, scales: number[]): Terms {
  const terms = listTerms({ dimension, degree: 2, totalDegree: 2, interactions: 1 });
  const pairs = scales.flatMap((scale, k) =>
    indexRange(0, dimension).flatMap((j) => (scales.slice(0, k + 1).includes(j) ? [] : [[scale, j]])),
  );
  return {
    ...terms,
    parents: Int32Array.of(...terms.parents, ...pairs.map(([scale]) => 1 + scale)),
    factors: Int32Array.of(...terms.factors, ...pairs.map(([, j]) => terms.factors[1 + j])),
  };
}

/** The squares, and the products with `count` scales. */
export function scaleControls(count: number): Method {
  return regressionMethod({
    count: (dimension) => (2 + count) * dimension,
    build(draws) {
      const inputs = steinInputs(draws, 'auto');
      const scales = count > 0 ? leastExplained(inputs, draws.weights).slice(0, count) : [];
      const terms = termsWith(inputs.points.columns, scales);
      const basis = steinBasis(inputs, draws.weights, { degree: 2, standardize: true, keepAxes: true }, terms);
      return { method: 'stein', basis, review: () => reviewGradients(inputs, draws) };
    },
  });
}
