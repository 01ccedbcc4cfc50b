// Importance sampling of the cube from a proposal in the coordinates z = Φ⁻¹(u).
import type { Reference } from '../../../core/draws.js';
import { once } from '../../../core/lazy.js';
import type { Matrix } from '../../../core/matrix.js';
import type { Work } from '../../../core/work.js';
import { addMultiple, dot, shifted, sum } from '../../../linalg/vectors.js';
import { logRatios } from '../../../linalg/weights.js';
import { type Component, lawOf, mapOf, type Proposal } from '../../../proposals/components.js';
import { whiten } from '../../../wasm/elliptical.js';
import type { Domain } from '../../points/domain.js';
import type { Candidate, Context } from './candidate.js';
import { type Pilot, pilotOn } from './pilot.js';
import { cubeLaw, sampleInCube } from './pilot-stages.js';
import { through } from './transform.js';

/** A law that was fitted to the integrand, and that is standard normal in the coordinates that `whiten` gives. */
export interface NormalPart {
  weight: number;
  logDensities(z: Matrix): Float64Array;
  whiten(z: Matrix): Matrix;
}

export const partsOf = (fit: Component[]): NormalPart[] =>
  fit.map((part) => ({ ...lawOf([part]), weight: part.weight, whiten: (z) => whiten(part, z) }));

export interface Aim {
  proposal: Proposal;
  parts: NormalPart[];
}

/** A point keeps some weight, and so its place in the sample, however far out it lies. */
const ratiosOf = (logs: Float64Array, logProposals: Float64Array) =>
  logRatios(logs, logProposals).map((log) => Math.max(Number.MIN_VALUE, Math.exp(log)));

export function aimedAt(domain: Domain, proposal: Proposal): Domain {
  const [own, map] = [cubeLaw(domain.dimension), mapOf(proposal)];
  return through(domain, {
    dimension: map.dimension,
    law: domain.law,
    apply(base) {
      const z = map.apply(base);
      const [uniforms, complements] = sampleInCube(z);
      return { uniforms, complements, jacobians: ratiosOf(own.logDensities(z), proposal.logDensities(z)) };
    },
  });
}

/** What is left of `values` after regression on `control`. */
function residualsOn(control: Float64Array, values: Float64Array): Float64Array {
  const centred = shifted(control, -sum(control) / control.length);
  const residuals = values.slice();
  addMultiple(residuals, -dot(centred, values) / dot(centred, centred) || 0, centred);
  return residuals;
}

/** A sample of `proposal` on the cube of `parent`, with the `parts` as the references of its controls. */
export function* aimedCandidate(
  parent: Pilot,
  proposal: Proposal,
  parts: NormalPart[],
  context: Context,
): Work<Candidate> {
  function referencesAt(uniforms: Matrix): Reference[] {
    const z = mapOf(proposal).apply(uniforms);
    const logProposals = proposal.logDensities(z);
    return [
      { ratios: ratiosOf(cubeLaw(z.columns).logDensities(z), logProposals), isLaw: true },
      ...parts.map((part) => ({
        ratios: ratiosOf(part.logDensities(z), logProposals),
        whitened: () => part.whiten(z),
      })),
    ];
  }
  const size = Math.min(context.budget.stage, context.budget.left);
  const pilot = yield* pilotOn(aimedAt(parent.domain, proposal), size, context, parent);
  // The forecast is for plain ratios, with the whole fit as their one control.
  const [{ ratios }, ...references] = referencesAt(pilot.uniforms);
  const fitted = new Float64Array(size);
  for (const [c, { weight }] of parts.entries()) addMultiple(fitted, weight, references[c].ratios);
  const spreads = pilot.columns.map((column, j) => {
    const terms = column.map((value, i) => (value - parent.medians[j]) * ratios[i]);
    return size * pilot.errorOf(residualsOn(fitted, terms));
  });
  return {
    pilot,
    aim: { proposal, parts },
    outlook: { spreads, rate: 1 },
    controls: (uniforms) => ({ references: once(() => referencesAt(uniforms)) }),
  };
}
