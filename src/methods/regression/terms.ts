import type { Terms } from '../../wasm/basis.js';

export interface TermLimits {
  dimension: number;
  /** In each coordinate. */
  degree: number;
  /** The most coordinates in one term. */
  interactions: number;
  totalDegree: number;
}

const TOO_MANY_TO_COUNT = 1e7;

/** The number of terms besides the constant, without listing them. Past ten million it may be a lower bound. */
export function countTerms({ dimension, degree, interactions, totalDegree }: TermLimits): number {
  const highest = Math.min(degree, totalDegree);
  let count = dimension * highest;
  let subsets = dimension;
  // ways[t]: how many lists of `size` degrees, each from 1 to `highest`, add up to t + size.
  let ways = count > TOO_MANY_TO_COUNT || dimension === 1 ? [] : new Array<number>(highest).fill(1);
  for (let size = 2; size <= Math.min(interactions, dimension, totalDegree) && count <= TOO_MANY_TO_COUNT; size++) {
    subsets = (subsets * (dimension - size + 1)) / size;
    const previous = ways;
    let window = 0;
    ways = Array.from({ length: Math.min(size * highest, totalDegree) - size + 1 }, (_, t) => {
      window += (previous[t] ?? 0) - (previous[t - highest] ?? 0);
      return window;
    });
    count += subsets * ways.reduce((total, each) => total + each, 0);
  }
  return count;
}

/** Lists the terms in order of total degree, so that each lower degree is a prefix. */
export function listTerms({ dimension, degree, interactions, totalDegree }: TermLimits): Terms {
  const highest = Math.min(degree, totalDegree);
  const terms = [{ parent: 0, coordinate: -1, power: 0, size: 0, total: 0 }];
  for (let total = 1; total <= Math.min(totalDegree, highest * Math.min(interactions, dimension)); total++) {
    const lower = terms.length;
    for (let parent = 0; parent < lower; parent++) {
      const power = total - terms[parent].total;
      const size = terms[parent].size + 1;
      if (power > highest || size > interactions) continue;
      for (let coordinate = terms[parent].coordinate + 1; coordinate < dimension; coordinate++) {
        terms.push({ parent, coordinate, power, size, total });
      }
    }
  }
  return {
    dimension,
    degree: highest,
    parents: Int32Array.from(terms, ({ parent }) => parent),
    factors: Int32Array.from(terms, ({ coordinate, power }) => Math.max(0, coordinate * (highest + 1) + power)),
  };
}
