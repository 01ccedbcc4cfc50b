// A net is most even in its first coordinates, and an integrand that varies along a few of them is the easiest. So each
// component's axes are turned to where the target differs most from it: the eigenvectors of E[δ δᵀ], where δ is the
// difference of their gradients.

import { indexRange, isAllFinite, type Matrix, rowOf, selectRows } from '../../../core/matrix.js';
import type { Work } from '../../../core/work.js';
import { symmetricEigen } from '../../../linalg/eigen.js';
import { factorOf } from '../../../linalg/ellipsoid.js';
import { columnBasis, weightedSums } from '../../../linalg/streamed.js';
import { addInto } from '../../../linalg/vectors.js';
import { type Component, termsOf } from '../../../proposals/components.js';
import { whiten } from '../../../wasm/elliptical.js';
import { multiply } from '../../../wasm/linalg.js';
import { memberships } from '../../../wasm/mixture.js';

/** `allPoints` are typical of the target, and `allGradients` its gradients there; rows that are not finite are ignored. */
export function* oriented(fit: Component[], allPoints: Matrix, allGradients: Matrix): Work<Component[]> {
  const rows = indexRange(0, allPoints.rows).filter((i) => rowOf(allGradients, i).every(Number.isFinite));
  if (rows.length === 0) return fit;
  const [points, gradients] = [selectRows(allPoints, rows), selectRows(allGradients, rows)];
  const owners = memberships(termsOf(fit), points);
  const result: Component[] = [];
  for (const [c, component] of fit.entries()) {
    const differences = multiply(gradients, factorOf(component));
    addInto(differences.data, whiten(component, points).data);
    const { gram } = yield* weightedSums(columnBasis(differences), owners[c].chances, { gram: true });
    if (!isAllFinite(gram.data)) return fit;
    result.push({ ...component, axes: symmetricEigen(gram).vectors });
  }
  return result;
}
