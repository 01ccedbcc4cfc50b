// Mixtures of normal and Student laws, the family that proposals are fitted in.

import type { Law, Variates } from '../core/law.js';
import type { Matrix } from '../core/matrix.js';
import { ellipticalDensity, logPeakOf, normalLaw, studentLaw } from '../distributions/elliptical.js';
import { byComponent, mixedGradients, mixedMoments } from '../distributions/mixture.js';
import { unbounded } from '../distributions/support.js';
import { axisAligned, scaleOf, widened } from '../linalg/ellipsoid.js';
import { sum } from '../linalg/vectors.js';
import { color, type Ellipsoid } from '../wasm/elliptical.js';
import { mixtureLogs, type Term } from '../wasm/mixture.js';
import { mixturePoints, type Slab } from '../wasm/mixture-points.js';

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

export function termsOf(components: Component[]): Term[] {
  return components.map((component) => {
    const { mean, factor, df, weight } = component;
    return { mean, factor, df, logPeak: logPeakOf(component, df) + Math.log(weight) };
  });
}

function momentsOf(component: Component) {
  return {
    mean: component.mean,
    get covariance() {
      return scaleOf(widened(component, 1 / Math.sqrt(1 - 2 / component.df)));
    },
  };
}

function slabsOf(components: Component[]): Slab[] {
  let high = 0;
  return components.map(({ mean, factor, df, axes, weight }, c) => {
    const low = high;
    high = c + 1 < components.length ? low + weight : 1 + Number.EPSILON;
    return { mean, factor, df, axes, low, high };
  });
}

/** A gamma variate costs much less than a gamma quantile, so independent draws do not go through the cube. */
function drawsOf(component: Component, random: Variates, n: number): Matrix {
  const { mean, df } = component;
  const [origin, ones] = [new Float64Array(mean.length), new Float64Array(mean.length).fill(1)];
  return color(component, (df === Infinity ? normalLaw(origin, ones) : studentLaw(origin, ones, df)).draw(random, n));
}

export function lawOf(mixture: Component[]): Proposal {
  const components = withTotalWeight(mixture, 1).filter(({ weight }) => weight > 0);
  const weights = components.map(({ weight }) => weight);
  const [terms, slabs] = [termsOf(components), slabsOf(components)];
  const dimension = mixture[0].mean.length;
  const hasRadius = dimension > 1 && components.some(({ df }) => df < Infinity);
  return {
    dimension,
    support: unbounded(dimension),
    normalized: true,
    moments: components.every(({ df }) => df > 2) ? mixedMoments(components.map(momentsOf), weights) : undefined,
    logDensities: (points) => mixtureLogs(terms, points),
    gradients: (points) =>
      mixedGradients(
        components.map((part) => ellipticalDensity(part, part.df)),
        weights,
        points,
      ),
    fromUniform: { dimension: dimension + Number(hasRadius), apply: (uniforms) => mixturePoints(slabs, uniforms) },
    draw: (random, n) =>
      components.length === 1
        ? drawsOf(components[0], random, n)
        : byComponent(weights, random.uniforms(n), dimension, (c, rows) => drawsOf(components[c], random, rows.length)),
  };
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
