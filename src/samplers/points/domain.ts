// How points of the unit cube become points of a problem.
import type { Interval, Law } from '../../distributions/law.js';
import { interior } from '../../distributions/support.js';
import { uniformLaw } from '../../distributions/uniform.js';
import { LowvarError } from '../../errors.js';
import { asColumn, type Matrix, stackRows, zeros } from '../../matrix.js';
import type { Problem } from '../sampler.js';

/** The per-point fields of a design. */
export interface Placed {
  points: Matrix;
  basePoints?: Matrix;
  factors?: Float64Array;
}

export interface Domain {
  /** Of the unit cube. */
  dimension: number;
  law: Law;
  volume?: number;
  place(uniforms: Matrix): Placed;
}

export function unitCubeLaw(dimension: number): Law {
  return uniformLaw(Array.from({ length: dimension }, () => [0, 1]));
}

export function isFiniteBox(bounds: Interval[]): boolean {
  return bounds.every(([low, high]) => Number.isFinite(high - low));
}

/** Each infinite end adds a pole 1/u or 1/(1 − u), so an integrand that decays like 1/x² or faster stays bounded. */
function stretchToInfinity(bounds: Interval[], uniforms: Matrix): Placed {
  const { data, rows, columns } = uniforms;
  const points = zeros(rows, columns);
  const factors = new Float64Array(rows).fill(1);
  bounds.forEach(([low, high], j) => {
    const [least, most] = interior([low, high]);
    for (let i = 0, k = j; i < rows; i++, k += columns) {
      const u = data[k];
      const v = 1 - u;
      let x: number;
      if (low === -Infinity && high === Infinity) {
        x = (u - 0.5) / (u * v);
        factors[i] *= 0.5 / (u * u) + 0.5 / (v * v);
      } else if (high === Infinity) {
        x = low + u / v;
        factors[i] /= v * v;
      } else if (low === -Infinity) {
        x = high - v / u;
        factors[i] /= u * u;
      } else {
        x = low * v + high * u;
        factors[i] *= high - low;
      }
      points.data[k] = Math.min(most, Math.max(least, x));
    }
  });
  return { points, basePoints: uniforms, factors };
}

/** `sampler` names the caller in the error for a law that is no image of the cube. */
export function domainOf({ bounds, law }: Problem, sampler: string): Domain {
  if (bounds && !isFiniteBox(bounds)) {
    const dimension = bounds.length;
    return { dimension, law: unitCubeLaw(dimension), place: (uniforms) => stretchToInfinity(bounds, uniforms) };
  }
  const source = law ?? uniformLaw(bounds);
  const map = source.fromUniform;
  if (!map) {
    const remedy = source.draw ? "Give it one, or use the sampler 'random'" : "Use the sampler 'adaptive' or 'mcmc'";
    throw new LowvarError(
      'UNSUPPORTED',
      `The sampler '${sampler}' needs a box, or a distribution with a map from the unit cube. ${remedy}.`,
    );
  }
  return {
    dimension: map.dimension,
    law: source,
    volume: bounds?.reduce((volume, [low, high]) => volume * (high - low), 1),
    place: (uniforms) => ({ points: map.apply(uniforms) }),
  };
}

export function joinPlaced(blocks: Placed[]): Placed {
  const [{ basePoints, factors }] = blocks;
  return {
    points: stackRows(blocks.map((block) => block.points)),
    basePoints: basePoints && stackRows(blocks.map((block) => block.basePoints as Matrix)),
    factors: factors && stackRows(blocks.map((block) => asColumn(block.factors as Float64Array))).data,
  };
}

/** The rows of `earlier`, if any, and then those of `later`. */
export function appendPlaced(earlier: Placed | undefined, later: Placed): Placed {
  return earlier ? joinPlaced([earlier, later]) : later;
}

/** The integrand as a function on the unit cube: each row of values times its point's factor. */
export function weightedValues(values: Matrix, factors?: Float64Array): Matrix {
  if (!factors) return values;
  return { ...values, data: values.data.map((value, k) => value && value * factors[Math.floor(k / values.columns)]) };
}
