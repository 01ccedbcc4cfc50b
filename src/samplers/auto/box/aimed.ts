// Importance sampling of the cube from a normal mixture in the coordinates z = Φ⁻¹(u).
import type { Design, Reference } from '../../../core/draws.js';
import type { Matrix } from '../../../core/matrix.js';
import { addInto, dot } from '../../../linalg/vectors.js';
import { logRatios } from '../../../linalg/weights.js';
import { type Component, lawOf, mapOf } from '../../../proposals/components.js';
import { safeguardedByStandard } from '../../../proposals/defensive.js';
import { normalOf, pruned } from '../../../proposals/em.js';
import { whiten } from '../../../wasm/elliptical.js';
import type { Domain } from '../../points/domain.js';
import { cubeLaw, inCube, type PilotStages } from './pilot-stages.js';
import { through } from './transform.js';

/** The domain as sampled from the fit and `share` of the cube's own law, and the controls that the fit offers at its points. */
export function aimedAt(domain: Domain, fit: Component[], share: number) {
  const own = cubeLaw(domain.dimension);
  const proposal = lawOf(safeguardedByStandard(fit, share));
  const map = mapOf(proposal);
  // A point keeps some weight, and so its place in the sample, however far out it lies.
  const ratiosOf = (logs: Float64Array, logProposals: Float64Array) =>
    logRatios(logs, logProposals).map((log) => Math.max(Number.MIN_VALUE, Math.exp(log)));
  return {
    domain: through(domain, {
      dimension: map.dimension,
      law: domain.law,
      apply(base) {
        const z = map.apply(base);
        const [uniforms, complements] = inCube(z);
        return { uniforms, complements, jacobians: ratiosOf(own.logDensities(z), proposal.logDensities(z)) };
      },
    }),
    /** `kernel` takes over the polynomials from the fit's components. */
    referencesAt(uniforms: Matrix, { points, factors }: Design, kernel?: Component): Reference[] {
      const z = map.apply(uniforms);
      const logProposals = proposal.logDensities(z);
      const referenceOf = (part: Component, at: Matrix, logJacobians?: Float64Array): Reference => {
        const logs = lawOf([part]).logDensities(at);
        if (logJacobians) addInto(logs, logJacobians);
        return {
          ratios: ratiosOf(logs, logProposals),
          whitened: !kernel || part === kernel ? () => whiten(part, at) : undefined,
        };
      };
      return [
        { ratios: ratiosOf(own.logDensities(z), logProposals), isLaw: true },
        ...(kernel ? [referenceOf(kernel, points as Matrix, logSlopes(z, factors as Float64Array))] : []),
        ...fit.map((part) => referenceOf(part, z)),
      ];
    },
  };
}

/** Of the problem's own coordinates x with respect to z. */
function logSlopes(z: Matrix, factors: Float64Array): Float64Array {
  return cubeLaw(z.columns)
    .logDensities(z)
    .map((log, i) => log + Math.log(factors[i]));
}

/**
 * On the whole space, a normal law in the problem's own coordinates, if it follows the outputs more closely than `fit` does.
 * The map of an infinite axis bends a normal kernel out of any shape that a mixture in z can take.
 */
export function normalKernelOf(stages: PilotStages, outputs: number[], fit: Component[]): Component | undefined {
  const { points: z, weights } = pruned({
    points: stages.population.points,
    weights: stages.temperedWeights(outputs, 1),
  });
  const { points, factors } = stages.pilot.domain.place(...inCube(z));
  const shape = normalOf({ points, weights });
  if (!shape) return undefined;
  const kernel = { ...shape, weight: 1, df: Infinity };
  const logs = lawOf([kernel]).logDensities(points);
  addInto(logs, logSlopes(z, factors as Float64Array));
  return dot(logs, weights) > dot(lawOf(fit).logDensities(z), weights) ? kernel : undefined;
}
