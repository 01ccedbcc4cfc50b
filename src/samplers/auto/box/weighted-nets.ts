// Importance sampling of the cube from a normal mixture in the coordinates z = Φ⁻¹(u).
import { joinVectors } from '../../../core/matrix.js';
import { totalsByLabel } from '../../../linalg/vectors.js';
import { logRatios } from '../../../linalg/weights.js';
import { type Component, lawOf, mapOf } from '../../../proposals/components.js';
import { safeguardedByStandard } from '../../../proposals/defensive.js';
import type { Random } from '../../../random/random.js';
import { appendPlaced, type Domain, type Placed } from '../../points/domain.js';
import { replicatedPoints } from '../../points/replicates.js';
import { cubeLaw, inCube } from './pilot-stages.js';
import { placeFinely } from './warp.js';

/** Sobol replicates from the fit and `share` of the cube's own law, weighted to stand for that law. */
export function weightedNets(domain: Domain, fit: Component[], share: number, random: Random) {
  const own = cubeLaw(domain.dimension);
  const proposal = lawOf(safeguardedByStandard(fit, share));
  const map = mapOf(proposal);
  const nets = replicatedPoints(map.dimension, random);
  let placed: Placed | undefined;
  let ratios: Float64Array = new Float64Array(0);
  return (total: number) => {
    const { uniforms, ...structure } = nets.extend(total);
    const z = map.apply(uniforms);
    placed = appendPlaced(placed, placeFinely(domain, ...inCube(z)));
    ratios = joinVectors([ratios, logRatios(own.logDensities(z), proposal.logDensities(z))]);
    // As for unweighted nets, a short replicate counts for less.
    const { replicates } = structure;
    const sizes = totalsByLabel(undefined, replicates);
    const logWeights = ratios.map((ratio, i) => ratio + Math.log(sizes[replicates[i]]));
    return { n: total, ...placed, ...structure, logWeights, law: domain.law, volume: domain.volume };
  };
}
