// Mixtures of normal and Student laws, the family that proposals are fitted in. A component is held by its Cholesky
// factor and changed only in its own whitened coordinates, so the target's condition number is never squared.
import { normalLaw, studentLaw } from '../../distributions/elliptical.js';
import type { Law } from '../../distributions/law.js';
import { mixtureLaw } from '../../distributions/mixture.js';
import { indexRange } from '../../distributions/parts.js';
import { diagonalMatrix, unbounded } from '../../distributions/support.js';
import { isVector, readMatrix } from '../../input/arrays.js';
import { cholesky } from '../../linalg/cholesky.js';
import { diagonalOf } from '../../linalg/moments.js';
import { norm, scaled, sum } from '../../linalg/vectors.js';
import { asRow, type Matrix, rowOf, selectColumns, transpose, zeros } from '../../matrix.js';
import { color, type Ellipsoid, ellipticalGradients, ellipticalLogs } from '../../wasm/elliptical.js';
import { multiply } from '../../wasm/linalg.js';
import { mapSpecial } from '../../wasm/special.js';

/** `factor` is always d × d here. */
export interface Component extends Ellipsoid {
  /** Its share of the mixture, up to a common factor. */
  weight: number;
  /** Infinite for a normal law. */
  df: number;
  /** Orthonormal rows in its whitened coordinates, which the coordinates of a net follow. The law is the same. */
  axes?: Matrix;
}

/** A law that can be sampled and has a normalised density. */
export type Proposal = Law & Required<Pick<Law, 'draw' | 'logDensities'>>;

export function factorOf({ mean, factor }: Ellipsoid): Matrix {
  return { data: factor, rows: mean.length, columns: mean.length };
}

/** The covariance of a normal component, or the scale matrix of a Student one. */
export function scaleOf(ellipsoid: Ellipsoid): Matrix {
  return multiply(factorOf(ellipsoid), transpose(factorOf(ellipsoid)));
}

export function logVolume(ellipsoid: Ellipsoid): number {
  return sum(mapSpecial('log', diagonalOf(factorOf(ellipsoid))));
}

export function axisAligned(mean: Float64Array, widths: ArrayLike<number>): Ellipsoid {
  return { mean, factor: diagonalMatrix(widths).data };
}

/** From a covariance or scale matrix as a built-in distribution lists it. */
export function ellipsoidOf(mean: number[], spread: number[] | number[][]): Ellipsoid {
  const scale = isVector(spread) ? diagonalMatrix(spread) : readMatrix(spread, 'scale');
  const lower = cholesky(scale) ?? diagonalMatrix(diagonalOf(scale).map((variance) => Math.sqrt(variance) || 1));
  return { mean: Float64Array.from(mean), factor: lower.data };
}

export function widened<Shape extends Ellipsoid>(shape: Shape, ratio: number): Shape {
  return { ...shape, factor: scaled(shape.factor, ratio) };
}

/** The shape with the given centre and scale matrix in the whitened coordinates of `frame`, if that is a shape. */
export function reshaped<Shape extends Ellipsoid>(
  frame: Shape,
  centre: Float64Array,
  scale: Matrix,
): Shape | undefined {
  const lower = scale.data.every(Number.isFinite) && cholesky(scale);
  if (!lower) return undefined;
  const shape = { ...frame, mean: color(frame, asRow(centre)).data, factor: multiply(factorOf(frame), lower).data };
  return Number.isFinite(logVolume(shape) + sum(shape.mean)) ? shape : undefined;
}

/** Squared Mahalanobis distances from the centre. */
export function squaredRadii(ellipsoid: Ellipsoid, points: Matrix): Float64Array {
  return scaled(ellipticalLogs(ellipsoid, Infinity, points), -2);
}

function standardLaw(dimension: number, df: number) {
  const [origin, ones] = [new Float64Array(dimension), new Float64Array(dimension).fill(1)];
  return df === Infinity ? normalLaw(origin, ones) : studentLaw(origin, ones, df);
}

/** The log density of a component at its centre, leaving out its weight. */
export function logPeak(component: Component): number {
  const d = component.mean.length;
  return standardLaw(d, component.df).logDensities(zeros(1, d))[0] - logVolume(component);
}

function momentsOf(component: Component): Law['moments'] {
  return {
    mean: component.mean,
    get covariance() {
      return scaleOf(widened(component, 1 / Math.sqrt(1 - 2 / component.df)));
    },
  };
}

function componentLaw(component: Component): Proposal {
  const { mean, df, axes } = component;
  const { draw, fromUniform } = standardLaw(mean.length, df);
  const peak = logPeak(component);
  // A mixture cuts the first coordinate of the cube into slabs. That harms a net least if it is the Student radius.
  const order = indexRange(1, fromUniform.dimension - 1).concat(0);
  return {
    dimension: mean.length,
    support: unbounded(mean.length),
    normalized: true,
    start: mean,
    moments: df > 2 ? momentsOf(component) : undefined,
    logDensities(points) {
      const logs = ellipticalLogs(component, df, points);
      for (let i = 0; i < logs.length; i++) logs[i] += peak;
      return logs;
    },
    gradients: (points) => ellipticalGradients(component, df, points),
    draw: (random, n) => color(component, draw(random, n)),
    fromUniform: {
      ...fromUniform,
      apply(uniforms) {
        const standard = fromUniform.apply(selectColumns(uniforms, order));
        return color(component, axes ? multiply(standard, axes) : standard);
      },
    },
  };
}

export function lawOf(components: Component[]): Proposal {
  return mixtureLaw(
    components.map(componentLaw),
    components.map(({ weight }) => weight),
  );
}

/** The same mixture, with weights that sum to `total`. */
export function withTotalWeight(components: Component[], total: number): Component[] {
  const ratio = total / sum(components.map(({ weight }) => weight));
  return components.map((component) => ({ ...component, weight: component.weight * ratio }));
}

/** Weights evened out for sampling, so that a component whose mass was underestimated is still visited. */
export function evened(components: Component[]): Component[] {
  const floor = 0.05 / components.length;
  const shares = withTotalWeight(components, 1).map((part) => ({ ...part, weight: part.weight ** 0.8 + floor }));
  return withTotalWeight(shares, 1);
}

/** Student tails cost more of the effective sample size as the dimension grows, and are needed less. */
export function cautiousDegrees(dimension: number): number {
  return Math.max(8, dimension);
}

/** How many times longer each row of the factor is than its pivot: 1 for a coordinate that is free of the earlier ones. */
export function entanglements(ellipsoid: Ellipsoid): Float64Array {
  const factor = factorOf(ellipsoid);
  return diagonalOf(factor).map((pivot, j) => norm(rowOf(factor, j)) / pivot);
}
