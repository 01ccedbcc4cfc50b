// What the samplers that start from points of the unit cube share.

import type { Design, Structure } from '../../core/draws.js';
import type { Matrix } from '../../core/matrix.js';
import type { Notes } from '../../core/result.js';
import { clampInside } from '../../distributions/support.js';
import type { Random } from '../../random/random.js';
import type { Sampler } from '../sampler.js';
import { appendPlaced, type Domain, domainOf, type Placed } from './domain.js';

/** The new points of the open unit cube, with the structure of all the points so far. */
export interface Extension extends Structure, Notes {
  uniforms: Matrix;
  logWeights?: Float64Array;
}

export interface PointSet {
  /** Adds points, up to `total` in all. */
  extend(total: number): Extension;
}

/** Returns a function that adds an extension to the design so far, and gives the whole. */
export function designBuilder(name: string, { place, law, volume }: Domain): (extension: Extension) => Design {
  let placed: Placed | undefined;
  return ({ uniforms, diagnostics, ...structure }) => {
    placed = appendPlaced(placed, place(uniforms));
    return {
      n: placed.points.rows,
      ...placed,
      ...structure,
      law,
      volume,
      diagnostics: { sampler: name, ...diagnostics },
    };
  };
}

export function cubeSampler(name: string, create: (dimension: number, random: Random) => PointSet): Sampler {
  return {
    *start({ problem, random }) {
      const domain = domainOf(problem, name);
      const set = create(domain.dimension, random);
      const build = designBuilder(name, { ...domain, place: (uniforms) => domain.place(uniforms, undefined, true) });
      return {
        *grow(total) {
          return build(set.extend(total));
        },
      };
    },
  };
}

/** Rounding must not put a point on a face of the cube. */
export function insideCube(uniforms: Matrix): Matrix {
  clampInside(uniforms.data, [0, 1]);
  return uniforms;
}
