// Sobol replicates on a domain, which grow by continuing their sequences.
import type { Design } from '../../../core/draws.js';
import { type Matrix, stackRows } from '../../../core/matrix.js';
import { totalsByLabel } from '../../../linalg/vectors.js';
import type { Random } from '../../../random/random.js';
import type { Domain, Placed } from '../../points/domain.js';
import { designBuilder } from '../../points/point-set.js';
import { replicatedPoints, slicedPoints, wholeNets } from '../../points/replicates.js';

export interface Nets {
  /** All the points so far, once there are `total`. The eighth net may lack the share `shortfall` of its size. */
  extend(total: number, shortfall?: number): { design: Design; uniforms: Matrix };
}

function withWeights({ ratios, ...design }: Design & Pick<Placed, 'ratios'>): Design {
  if (!ratios) return design;
  // As for unweighted nets, a short replicate counts for less.
  const replicates = design.replicates as Int32Array;
  const sizes = totalsByLabel(undefined, replicates);
  return { ...design, logWeights: ratios.map((ratio, i) => Math.log(ratio * sizes[replicates[i]])) };
}

/** With `isSliced` they are the parts of one net. */
export function netsOn(domain: Domain, random: Random, isSliced = false): Nets {
  let lack = 0;
  const create = isSliced ? slicedPoints : replicatedPoints;
  const points = create(domain.dimension, random, (total, sizes) => wholeNets(total, sizes, lack));
  const build = designBuilder('sobol', domain);
  let uniforms: Matrix | undefined;
  return {
    extend(total, shortfall = 0) {
      lack = shortfall;
      const extension = points.extend(total);
      uniforms = uniforms ? stackRows([uniforms, extension.uniforms]) : extension.uniforms;
      return { design: withWeights(build(extension)), uniforms };
    },
  };
}
