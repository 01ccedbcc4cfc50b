// A function as a sum of products of orthonormal polynomials. Its variance and every share of that are sums of squared
// coefficients (Sudret, 2008).
import type { PolynomialFamily } from '../core/law.js';
import { firstWhere, fromRows, joinColumns, type Matrix, transpose } from '../core/matrix.js';
import { sum } from '../linalg/vectors.js';
import type { Polynomial } from '../surrogates/polynomial/fit.js';
import { basisOf, childOf, constantTerm, include } from '../surrogates/polynomial/term-tree.js';
import { type SparseBasis, sweep } from '../wasm/sweep.js';

/** By rising coordinate. The constant has none. */
export type Factors = [coordinate: number, degree: number][];

/** In the place of a degree: the input's own curve, which has mean 0 and variance 1. */
export const CURVE = 0;

export interface Curves {
  /** The mean of input j's curve times its polynomial. */
  overlap(j: number, degree: number): number;
  /** Each input's curve, at points in standard form. */
  at(inputs: Matrix): Float64Array[];
}

function factorsOf({ starts, parents, factors }: SparseBasis): Factors[] {
  const lists: Factors[] = [[]];
  for (let t = 1; t < parents.length; t++) {
    const j = firstWhere(starts.length - 1, (k) => starts[k + 1] > factors[t]);
    lists[t] = [...lists[parents[t]], [j, factors[t] - starts[j] + 1]];
  }
  return lists;
}

const hasCurve = (factors: Factors) => factors.some(([, degree]) => degree === CURVE);

interface Product {
  factors: Factors;
  coefficient: number;
}

/** Picks the terms whose variance an index counts. */
export type Effect = (factors: Factors) => boolean;

export const VARYING: Effect = (factors) => factors.length > 0;

/** Of input j alone, and of all that it has a part in. */
export const EFFECTS = {
  first:
    (j: number): Effect =>
    (factors) =>
      factors.length === 1 && factors[0][0] === j,
  total:
    (j: number): Effect =>
    (factors) =>
      factors.some(([coordinate]) => coordinate === j),
};

export type IndexKind = keyof typeof EFFECTS;

export class Expansion {
  constructor(
    private readonly families: PolynomialFamily[],
    private readonly products: Product[],
    private readonly curves?: Curves,
  ) {}

  /** `centre` plus `unit` times the mean of the polynomials. */
  static of(families: PolynomialFamily[], polynomials: Polynomial[], centre: number, unit: number): Expansion {
    const products = new Map<string, Product>([['', { factors: [], coefficient: centre }]]);
    for (const { basis, coefficients } of polynomials) {
      for (const [t, factors] of factorsOf(basis).entries()) {
        const before = products.get(factors.join())?.coefficient ?? 0;
        products.set(factors.join(), { factors, coefficient: before + (unit * coefficients[t]) / polynomials.length });
      }
    }
    return new Expansion(families, [...products.values()]);
  }

  part(effect: Effect): Expansion {
    return new Expansion(
      this.families,
      this.products.filter(({ factors }) => effect(factors)),
      this.curves,
    );
  }

  /** Every term of `curved` has a curve, and none of these has. */
  plus(curved: Expansion): Expansion {
    return new Expansion(this.families, [...this.products, ...curved.products], curved.curves);
  }

  get meanSquare(): number {
    const { products, curves } = this;
    let total = sum(products.map(({ coefficient }) => coefficient ** 2));
    if (!curves) return total;
    // A curve is not orthogonal to its input's polynomials, so terms in the same inputs overlap.
    const overlap = ([j, a]: Factors[number], [k, b]: Factors[number]) =>
      j === k && a !== b && (a === CURVE || b === CURVE) ? curves.overlap(j, a + b) : Number(j === k && a === b);
    for (const own of products.filter(({ factors }) => hasCurve(factors))) {
      for (const { factors, coefficient } of products) {
        if (factors === own.factors || factors.length !== own.factors.length) continue;
        const shared = factors.reduce((all, factor, k) => all * overlap(factor, own.factors[k]), 1);
        total += (hasCurve(factors) ? 1 : 2) * shared * coefficient * own.coefficient;
      }
    }
    return total;
  }

  /** At points in standard form. */
  at(inputs: Matrix): Float64Array {
    if (this.products.length === 0) return new Float64Array(inputs.rows);
    const { families, curves } = this;
    if (curves) {
      // Each curve becomes a further coordinate, whose first Hermite polynomial is itself.
      const products = this.products.map(({ factors, coefficient }) => {
        const moved: Factors = factors.map(([j, degree]) =>
          degree === CURVE ? [families.length + j, 1] : [j, degree],
        );
        return { factors: moved.sort((a, b) => a[0] - b[0]), coefficient };
      });
      const wide = new Expansion([...families, ...families.map(() => 'hermite' as const)], products);
      return wide.at(joinColumns([inputs, transpose(fromRows(curves.at(inputs)))]));
    }
    const terms = [constantTerm()];
    for (const { factors, coefficient } of this.products) {
      const term = factors.reduce((parent, [j, degree]) => childOf(parent, j, degree), terms[0]);
      term.coefficient = coefficient;
      include(terms, term);
    }
    const negated = Float64Array.from(terms, ({ coefficient }) => -coefficient);
    return sweep(basisOf(terms, families), negated, { inputs }).residuals;
  }
}
