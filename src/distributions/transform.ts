import type { Law, Marginal, PolynomialFamily, Variates } from '../core/law.js';
import { asColumn, type Matrix } from '../core/matrix.js';
import { mapSpecial, type SpecialFunction } from '../wasm/special.js';
import { clampInside } from './support.js';

export function uniformPoints(random: Variates, rows: number, columns: number): Matrix {
  return { data: random.uniforms(rows * columns), rows, columns };
}

export function mapEntries(name: SpecialFunction, matrix: Matrix): Matrix {
  return { ...matrix, data: mapSpecial(name, matrix.data) };
}

/** Both ways of sampling, from a map of the unit cube. */
export function transformed(
  dimension: number,
  apply: (uniforms: Matrix, spare?: boolean) => Matrix,
  marginals?: Marginal[],
): Required<Pick<Law, 'fromUniform' | 'draw'>> {
  return {
    fromUniform: { dimension, marginals, apply },
    draw: (random, n) => apply(uniformPoints(random, n, dimension), true),
  };
}

export function marginalsOf({ dimension, marginals }: { dimension: number; marginals?: Marginal[] }): Marginal[] {
  return marginals ?? new Array(dimension).fill({ family: 'legendre' });
}

export function seamsOf({ dimension, seams }: NonNullable<Law['fromUniform']>): number[][] {
  return seams ?? Array.from({ length: dimension }, () => []);
}

/** The standard form of a continuous law on the line, whose CDF makes it uniform. */
export function throughCdf(cdf: (x: Float64Array) => Float64Array, family: PolynomialFamily): Law['standardForm'] {
  return {
    families: [family],
    apply({ data }) {
      const u = cdf(data);
      if (family === 'legendre') return asColumn(u.map((p) => 2 * p - 1));
      return asColumn(mapSpecial('normalQuantile', clampInside(u, [0, 1])));
    },
  };
}
