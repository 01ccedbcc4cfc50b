// Mixtures of normal and Student laws, the family that proposals are fitted in.

import type { Law } from '../core/law.js';
import { indexRange, type Matrix, selectColumns } from '../core/matrix.js';
import { ellipticalDensity, logPeakOf, normalLaw, studentLaw } from '../distributions/elliptical.js';
import { mixtureLaw } from '../distributions/mixture.js';
import { axisAligned, scaleOf, widened } from '../linalg/ellipsoid.js';
import { sum } from '../linalg/vectors.js';
import { color, type Ellipsoid } from '../wasm/elliptical.js';
import { multiply } from '../wasm/linalg.js';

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

function standardLaw(dimension: number, df: number) {
  const [origin, ones] = [new Float64Array(dimension), new Float64Array(dimension).fill(1)];
  return df === Infinity ? normalLaw(origin, ones) : studentLaw(origin, ones, df);
}

/** The log density of a component at its centre, leaving out its weight. */
export const logPeak = (component: Component) => logPeakOf(component, component.df);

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

  // A mixture cuts the first coordinate of the cube into slabs. That harms a net least if it is the Student radius.
  const order = indexRange(1, fromUniform.dimension - 1).concat(0);
  return {
    ...ellipticalDensity(component, df),
    moments: df > 2 ? momentsOf(component) : undefined,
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

export const heaviestOf = (components: Component[]): Component =>
  components.reduce((a, b) => (b.weight > a.weight ? b : a));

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

export const mapOf = (proposal: Proposal) => proposal.fromUniform as NonNullable<Proposal['fromUniform']>;

export function sphere(mean: Float64Array, width: number, weight = 1): Component {
  return { ...axisAligned(mean, new Float64Array(mean.length).fill(width)), weight, df: Infinity };
}
