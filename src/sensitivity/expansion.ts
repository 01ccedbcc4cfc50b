// A function as a sum of products of orthonormal polynomials. Its variance and every share of that are sums of squared
// coefficients (Sudret, 2008).
import type { PolynomialFamily } from '../core/law.js';
import { firstWhere, type Matrix } from '../core/matrix.js';
import { sum } from '../linalg/vectors.js';
import type { Polynomial } from '../surrogates/polynomial/fit.js';
import { basisOf, childOf, constantTerm, include } from '../surrogates/polynomial/term-tree.js';
import { sweep } from '../wasm/sweep.js';

interface Product {
  /** By rising coordinate. The constant has none. */
  factors: [coordinate: number, degree: number][];
  coefficient: number;
}

/** Picks the terms whose variance an index counts. */
export type Effect = (factors: Product['factors']) => boolean;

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
  ) {}

  /** `centre` plus `unit` times the mean of the polynomials. */
  static of(families: PolynomialFamily[], polynomials: Polynomial[], centre: number, unit: number): Expansion {
    const products = new Map<string, Product>([['', { factors: [], coefficient: centre }]]);
    for (const { basis, coefficients } of polynomials) {
      const lists: Product['factors'][] = [[]];
      for (let t = 1; t < coefficients.length; t++) {
        const j = firstWhere(families.length, (k) => basis.starts[k + 1] > basis.factors[t]);
        lists[t] = [...lists[basis.parents[t]], [j, basis.factors[t] - basis.starts[j] + 1]];
      }
      for (const [t, factors] of lists.entries()) {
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
    );
  }

  get meanSquare(): number {
    return sum(this.products.map(({ coefficient }) => coefficient ** 2));
  }

  /** At points in standard form. */
  at(inputs: Matrix): Float64Array {
    if (this.products.length === 0) return new Float64Array(inputs.rows);
    const terms = [constantTerm()];
    for (const { factors, coefficient } of this.products) {
      const term = factors.reduce((parent, [j, degree]) => childOf(parent, j, degree), terms[0]);
      term.coefficient = coefficient;
      include(terms, term);
    }
    const negated = Float64Array.from(terms, ({ coefficient }) => -coefficient);
    return sweep(basisOf(terms, this.families), negated, { inputs }).residuals;
  }
}
