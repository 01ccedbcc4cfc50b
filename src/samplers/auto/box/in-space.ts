// On the whole space, a normal law in the problem's own coordinates as a proposal. The map of an infinite axis bends a Gaussian
// out of any shape that a mixture in z can take.
import { transformed } from '../../../distributions/transform.js';
import { type Component, lawOf, mapOf, type Proposal } from '../../../proposals/components.js';
import { safeguarded } from '../../../proposals/defensive.js';
import { whiten } from '../../../wasm/elliptical.js';
import type { Domain } from '../../points/domain.js';
import type { Aim } from './aimed.js';
import { cubeLaw, fromCube, inCube } from './pilot-stages.js';

/** A law of the problem's coordinates, as one of z. */
function seenFromCube(law: Proposal, domain: Domain): Proposal {
  const [own, map] = [cubeLaw(law.dimension), mapOf(law)];
  return {
    dimension: law.dimension,
    support: own.support,
    normalized: true,
    logDensities(z) {
      const { points, factors } = domain.place(...inCube(z));
      const [inSpace, inZ] = [law.logDensities(points), own.logDensities(z)];
      return inSpace.map((log, i) => log + Math.log((factors as Float64Array)[i]) + inZ[i]);
    },
    ...transformed(map.dimension, (uniforms) => fromCube(...(domain as Required<Domain>).locate(map.apply(uniforms)))),
  };
}

/** The domain must have `locate`. */
export const aimInSpace = (fit: Component[], domain: Domain): Aim => ({
  proposal: seenFromCube(lawOf(safeguarded(fit)), domain),
  parts: fit.map((part) => ({
    weight: part.weight,
    logDensities: seenFromCube(lawOf([part]), domain).logDensities,
    whiten: (z) => whiten(part, domain.place(...inCube(z)).points),
  })),
});
