// Which terms to try next. The squared coefficient of a term is predicted as a product over its coordinates, from how
// the terms fitted so far share out the variance.
import type { PolynomialFamily } from '../../core/law.js';
import { childOf, HIGHEST_DEGREE, include, type Term } from './term-tree.js';

/** By how much each degree beyond those seen is expected to shrink a squared coefficient. */
const DECAY = 0.1;
/** Even a coordinate that carries all the variance makes a term less likely. */
const LEAST_COST = 0.1;
const LEAST_COUPLING = 1e-3;

interface Limits {
  dimension: number;
  /** The highest degree to try in a coordinate, given the highest that is in use there. */
  reach(coordinate: number, used: number): number;
}

/** Beyond these degrees a polynomial swings freely between the outermost of `size` points, or past them. */
export function limitsFor(families: PolynomialFamily[], size: number): Limits {
  const reach = (j: number, used: number) =>
    families[j] === 'hermite'
      ? Math.min(used + 4, 1.5 * Math.log2(size))
      : Math.min(1.5 * used + 8, 2.5 * Math.sqrt(size), HIGHEST_DEGREE);
  return { dimension: families.length, reach: (j, used) => Math.ceil(reach(j, used)) };
}

/** For each coordinate, the variance in terms of degree k + 1 or more there; and the variance by number of coordinates. */
function spectraOf(terms: Term[], dimension: number) {
  const tails = Array.from({ length: dimension }, (): number[] => []);
  const byOrder = [0, 0, 0];
  for (const term of terms) {
    const energy = term.coefficient ** 2;
    byOrder[term.order] = (byOrder[term.order] ?? 0) + energy;
    for (let part = term; part.parent; part = part.parent) {
      const tail = tails[part.coordinate];
      while (tail.length < part.degree) tail.push(0);
      tail[part.degree - 1] += energy;
    }
  }
  for (const tail of tails) for (let k = tail.length - 2; k >= 0; k--) tail[k] += tail[k + 1];
  return { tails, byOrder };
}

/** costs[j][k] is minus the logarithm of the factor that degree k + 1 in coordinate j brings. It rises with k. */
function costsOf(terms: Term[], unexplained: number, { dimension: d, reach }: Limits): number[][] {
  const { tails, byOrder } = spectraOf(terms, d);
  const shares = tails.map((tail, j) =>
    Array.from({ length: reach(j, tail.length) }, (_, k) => {
      const unseen = (unexplained / d) * DECAY ** Math.max(0, k - tail.length);
      return (tail[k] ?? 0) + unseen / (k + 1);
    }),
  );
  let [singles, pairs] = [0, 0];
  for (const [first] of shares) {
    pairs += singles * first;
    singles += first;
  }
  // For a product of one-dimensional functions this ratio is 1/mean², and the prediction is exact.
  const observed = (byOrder[2] + unexplained / 4) / (byOrder[1] + unexplained);
  const coupling = pairs > 0 ? (Math.max(LEAST_COUPLING, Math.min(1, observed)) * singles) / pairs : 1 / singles;
  return shares.map((row) => row.map((share) => LEAST_COST + Math.max(0, -Math.log(coupling * share))));
}

/** Visits the terms whose cost is within `limit`, until there have been more than `most`, and counts them. */
function walk(costs: number[][], limit: number, most: number, list?: Term[]): number {
  const cheapestFrom = new Float64Array(costs.length + 1).fill(Infinity);
  for (let j = costs.length - 1; j >= 0; j--) cheapestFrom[j] = Math.min(cheapestFrom[j + 1], costs[j][0]);
  let count = 0;
  const descend = (parent: Term | undefined, from: number, left: number) => {
    for (let j = from; cheapestFrom[j] <= left; j++) {
      const row = costs[j];
      for (let k = 0; k < row.length && row[k] <= left; k++) {
        if (++count > most) return;
        const child = parent && childOf(parent, j, k + 1);
        if (list && child) include(list, child);
        descend(child, j + 1, left - row[k]);
      }
    }
  };
  descend(list?.[0], 0, limit);
  return count;
}

/** Appends the `count` cheapest terms, or fewer where costs tie. */
function includeCheapest(list: Term[], costs: number[][], count: number): void {
  let [fits, overflows] = [0, 128];
  while (overflows - fits > 0.1) {
    const middle = (fits + overflows) / 2;
    if (walk(costs, middle, count) <= count) fits = middle;
    else overflows = middle;
  }
  walk(costs, fits, count, list);
}

/**
 * `terms` and then about `count` candidates, given the variance left. They come in three tiers: the `likely` best, the
 * others, and speculative ones. `ends` has the end of each tier in the list.
 */
export function withCandidates(terms: Term[], unexplained: number, limits: Limits, likely: number, count: number) {
  const costs = costsOf(terms, unexplained, limits);
  const list: Term[] = [];
  for (const term of terms) include(list, term);
  const ends = [likely, count].map((size) => {
    includeCheapest(list, costs, size);
    return list.length;
  });
  // Terms in one coordinate are few, and a sum of one-dimensional functions needs nothing else.
  costs.forEach((row, j) => {
    const degrees = Math.min(row.length, Math.ceil(count / 2 / costs.length));
    for (let degree = 1; degree <= degrees; degree++) include(list, childOf(list[0], j, degree));
  });
  return { list, ends: [...ends, list.length] };
}
