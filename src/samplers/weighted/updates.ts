// How the adaptive sampler's proposal moves from one stage to the next.

import { type Matrix, rowOf } from '../../core/matrix.js';
import type { Work } from '../../core/work.js';
import { widened } from '../../linalg/ellipsoid.js';
import { columnMeans, columnScales, shiftColumns } from '../../linalg/moments.js';
import { addInto, maxOf, norm, normalizeLogWeights, plus, scaled } from '../../linalg/vectors.js';
import { logRatios, temperedWeights } from '../../linalg/weights.js';
import { type Component, evened, lawOf } from '../../proposals/components.js';
import { fewestToFit, fitMixture } from '../../proposals/em.js';
import { growMixture } from '../../proposals/growth.js';
import type { Population } from '../../proposals/population.js';
import { type TransportMap, transport } from '../../proposals/transport/map.js';

export const UPDATES = ['mean', 'covariance', 'mixture', 'crossEntropy', 'variance'] as const;

export type UpdateName = (typeof UPDATES)[number];

export function aimsAtIntegrand(update: unknown): boolean {
  return update === 'crossEntropy' || update === 'variance';
}

export interface Progress {
  population: Population;
  /** The components are fitted after this transport map. */
  steps: TransportMap;
  /** The integrand at the population's points, for an update that aims at it. */
  values?: Matrix;
  selfNormalized: boolean;
  /** How many components the mixture should grow to. */
  components: number;
}

/**
 * log |g|, where the best proposal is proportional to |g| · f; self-normalised, that is |g − E[g]| · f (Hesterberg,
 * 1988). Several outputs are brought to one scale and then combined as a length.
 */
function logImportance(values: Matrix, logWeights: Float64Array, selfNormalized: boolean): Float64Array {
  const centre = selfNormalized
    ? columnMeans(values, normalizeLogWeights(logWeights))
    : new Float64Array(values.columns);
  const standard = shiftColumns(values, centre, columnScales(values, centre));
  return logWeights.map((_, i) => Math.log(norm(rowOf(standard, i))));
}

const VARIANCE_STEPS = 4;

/**
 * Where the second moment Σ h²/(q · q_θ) is least, θ is the maximum-likelihood fit under weights equal to its terms
 * (h = |g| · f, and q is what the points were drawn from). Fitting to those weights overshoots by as much as it moves,
 * so each step averages them with the last.
 */
function* minimizeVariance(start: Component[], points: Matrix, logAims: Float64Array, logWeights: Float64Array) {
  const fewest = fewestToFit(points.columns);
  let { weights } = temperedWeights(logWeights, fewest);
  let fitted = yield* fitMixture(start, { points, weights }, { iterations: 2 });
  for (let step = 0; step < VARIANCE_STEPS; step++) {
    const terms = logRatios(logAims, lawOf(fitted).logDensities(points));
    addInto(terms, logWeights);
    addInto(weights, temperedWeights(terms, fewest).weights);
    weights = scaled(weights, 0.5);
    fitted = yield* fitMixture(fitted, { points, weights }, { iterations: 2 });
  }
  return fitted;
}

export function* updated(update: UpdateName, current: Component[], progress: Progress): Work<Component[]> {
  const { population, values, selfNormalized } = progress;
  const { points, logs } = transport(progress.steps, population.points);
  const [logAims, logWeights] = [plus(population.logDensities, logs, -1), population.logWeights.slice()];
  if (values && maxOf(logWeights) > -Infinity) {
    const logSizes = logImportance(values, logWeights, selfNormalized);
    addInto(logAims, logSizes);
    addInto(logWeights, logSizes);
  }
  // No point has hit anything yet.
  if (maxOf(logWeights) === -Infinity) return current.map((component) => widened(component, 2));
  if (update === 'mean' && Math.max(current.length, progress.components) === 1) {
    return [{ ...current[0], mean: columnMeans(points, normalizeLogWeights(logWeights)) }];
  }
  const { weights, power } = temperedWeights(logWeights, fewestToFit(points.columns));
  const cloud = { points, weights, logDensities: logAims };
  const refit = (start: Component[]) =>
    update === 'variance' && power === 1
      ? minimizeVariance(start, points, logAims, logWeights)
      : fitMixture(start, cloud, {
          shapes: update !== 'mean',
          stretch: power < 1,
          iterations: start.length > 1 ? 4 : 2,
        });
  return evened(yield* growMixture(current, cloud, { most: progress.components, refit }));
}
