// What the samplers that start from points of the unit cube share.
import type { Structure } from '../../draws.js';
import type { Matrix } from '../../matrix.js';
import type { Random } from '../../random/random.js';
import type { Notes } from '../../result.js';
import type { Sampler, Source } from '../sampler.js';
import { appendPlaced, type Domain, domainOf, type Placed } from './domain.js';

/** The new points of the open unit cube, with the structure of all the points so far. */
export interface Extension extends Structure, Notes {
  uniforms: Matrix;
}

export interface PointSet {
  /** Adds points, up to `total` in all. */
  extend(total: number): Extension;
}

export function placedSource(name: string, set: PointSet, domain: Domain): Source {
  let placed: Placed | undefined;
  return {
    *grow(total) {
      const { uniforms, diagnostics, ...structure } = set.extend(total);
      placed = appendPlaced(placed, domain.place(uniforms));
      const { law, volume } = domain;
      return {
        n: placed.points.rows,
        ...placed,
        ...structure,
        law,
        volume,
        diagnostics: { sampler: name, ...diagnostics },
      };
    },
  };
}

export function cubeSampler(name: string, create: (dimension: number, random: Random) => PointSet): Sampler {
  return {
    *start({ problem, random }) {
      const domain = domainOf(problem, name);
      return placedSource(name, create(domain.dimension, random), domain);
    },
  };
}
