// How points of the unit cube become points of a problem.

import { LowvarError } from '../../core/errors.js';
import type { Interval, Law } from '../../core/law.js';
import { joinVectors, type Matrix, stackRows, zeros } from '../../core/matrix.js';
import type { Warning } from '../../core/result.js';
import { transient } from '../../core/transient.js';
import { clampInside, interior } from '../../distributions/support.js';
import { uniformLaw } from '../../distributions/uniform.js';
import type { Problem } from '../sampler.js';

/** The per-point fields of a design. */
export interface Placed {
  points: Matrix;
  basePoints?: Matrix;
  factors?: Float64Array;
  relativeErrors?: Float64Array;
  /** Importance ratios, where the points do not follow the domain's law. */
  ratios?: Float64Array;
}

export interface Domain {
  /** Of the unit cube. */
  dimension: number;
  law: Law;
  volume?: number;
  /** For each face, low and high by turns: the least distance from it, in the cube, that a point can really have. */
  resolution: number[];
  /** For each axis of the cube, where the integrand is known not to be smooth. */
  cuts?: number[][];
  /** The share of the integral that lies within rounding of a break or a pole, where no residual shows what a grid makes of it. */
  blurredShare?: number;
  /** For each row of z = Φ⁻¹(u), whether it lies on an atom that gets a share of the sample, where no search is needed. */
  covers?(z: Matrix): boolean[];
  /** With discrete inputs: the rows of these points, in groups that share their atoms. */
  groupsOf?(points: Matrix): number[][];
  /** They hold for any sample of it. */
  warnings?: Warning[];
  /** The faces towards which its points crowd. */
  warpedFaces?: number[];
  /**
   * `complements` holds 1 − u to full precision. With it, points may lie as near to a face as `resolution` allows.
   * Uniforms that are `spare` may be overwritten.
   */
  place(uniforms: Matrix, complements?: Matrix, spare?: boolean): Placed;
  /** The inverse, on the whole space. */
  locate?(points: Matrix): [uniforms: Matrix, complements: Matrix];
}

/** For each axis, the middle and the scale of its map if it is infinite. A half-line has only a scale. */
export type Frame = { centre: number; scale: number }[];

export function unitFrame(dimension: number): Frame {
  return new Array(dimension).fill({ centre: 0, scale: 1 });
}

export function unitCubeLaw(dimension: number): Law {
  return uniformLaw(Array.from({ length: dimension }, () => [0, 1]));
}

export function isFiniteBox(bounds: Interval[]): boolean {
  return bounds.every(([low, high]) => Number.isFinite(high - low));
}

/** An infinite end is cut off at 1/FARTHEST, where squares and cubes of a coordinate still do not overflow. */
const FARTHEST = 1e-60;
const NEAREST = 1e-100;
/** A law's map sees only u, and a heavy tail would overflow much nearer to 0. */
const LEAST_UNIFORM = 1e-30;

export function resolutionOf([low, high]: Interval, scale = 1): number[] {
  const width = Number.isFinite(high - low) ? high - low : scale;
  return [low, high].map((end) =>
    Number.isFinite(end) ? Math.max(NEAREST, (Math.abs(end) * Number.EPSILON) / width) : FARTHEST,
  );
}

/** Each infinite end adds a pole 1/u or 1/(1 − u), so an integrand that decays like 1/x² or faster stays bounded. */
function placeInBox(
  bounds: Interval[],
  uniforms: Matrix,
  complements?: Matrix,
  frame = unitFrame(bounds.length),
): Placed {
  const { data, rows, columns } = uniforms;
  const points = { data: transient(rows * columns), rows, columns };
  const factors = transient(rows).fill(1);
  bounds.forEach(([low, high], j) => {
    const { centre, scale } = frame[j];
    const [least, most] = interior([low, high]);
    const [leastU, leastV] = [low, high].map((end) => (Number.isFinite(end) ? NEAREST : FARTHEST));
    for (let i = 0, k = j; i < rows; i++, k += columns) {
      const u = Math.max(leastU, data[k]);
      const v = Math.max(leastV, complements ? complements.data[k] : 1 - u);
      let x: number;
      if (low === -Infinity && high === Infinity) {
        x = centre + (scale * (u - v)) / (2 * u * v);
        factors[i] *= scale * (0.5 / (u * u) + 0.5 / (v * v));
      } else if (high === Infinity) {
        x = low + (scale * u) / v;
        factors[i] *= scale / (v * v);
      } else if (low === -Infinity) {
        x = high - (scale * v) / u;
        factors[i] *= scale / (u * u);
      } else {
        const half = high / 2 - low / 2;
        x = u < v ? low + 2 * u * half : high - 2 * v * half;
        factors[i] *= 2 * half;
      }
      points.data[k] = Math.min(most, Math.max(least, x));
      factors[i] = Math.min(factors[i], Number.MAX_VALUE);
    }
  });
  return { points, basePoints: uniforms, factors };
}

/** The u and 1 − u, each to full precision, at which the map of the whole line, (2u − 1)/(2u(1 − u)), is t. */
export function sharesOfLine(t: number): [below: number, above: number] {
  const root = Math.sqrt(1 + t * t);
  const least = (1 + 1 / (root + Math.abs(t))) / (2 + 2 * root);
  return t < 0 ? [least, 1 - least] : [1 - least, least];
}

function locateInSpace({ data, rows, columns }: Matrix, frame = unitFrame(columns)): [Matrix, Matrix] {
  const [uniforms, complements] = [zeros(rows, columns), zeros(rows, columns)];
  for (let k = 0; k < data.length; k++) {
    const { centre, scale } = frame[k % columns];
    [uniforms.data[k], complements.data[k]] = sharesOfLine((data[k] - centre) / scale);
  }
  return [uniforms, complements];
}

/** `sampler` names the caller in the error for a law that is no image of the cube. */
export function domainOf({ bounds, law }: Problem, sampler: string, frame?: Frame): Domain {
  if (bounds && !isFiniteBox(bounds)) {
    const dimension = bounds.length;
    const resolution = bounds.flatMap((ends, j) => resolutionOf(ends, frame?.[j].scale));
    return {
      dimension,
      law: unitCubeLaw(dimension),
      resolution,
      place: (uniforms, complements) => placeInBox(bounds, uniforms, complements, frame),
      locate: bounds.flat().some(Number.isFinite) ? undefined : (points) => locateInSpace(points, frame),
    };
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
  const box = source.uniform ? source.support : undefined;
  // The user's own map may well take 1 − u.
  const least = source.calls ? Number.EPSILON : LEAST_UNIFORM;
  return {
    dimension: map.dimension,
    law: source,
    volume: bounds?.reduce((volume, [low, high]) => volume * (high - low), 1),
    resolution: box
      ? box.flatMap((ends) => resolutionOf(ends))
      : Array.from({ length: map.dimension }, () => [least, Number.EPSILON]).flat(),
    place(uniforms, complements, spare) {
      if (!complements) return { points: map.apply(uniforms, spare) };
      if (box) return { points: placeInBox(box, uniforms, complements).points };
      return { points: map.apply({ ...uniforms, data: clampInside(uniforms.data.slice(), [least, 1]) }) };
    },
  };
}

/** The same points, with the integrand seen as a function of the uniforms behind them. */
export function onCube(domain: Domain): Domain {
  const place: Domain['place'] = (basePoints, complements) => ({
    ...domain.place(basePoints, complements),
    basePoints,
  });
  return { ...domain, law: unitCubeLaw(domain.dimension), place };
}

/** Where the domain's map reaches `places[j]` along each axis j, by bisection to the last bit. */
export function uniformsAt({ place, dimension }: Pick<Domain, 'place' | 'dimension'>, places: number[][]): number[][] {
  const rows = Math.max(...places.map(({ length }) => length));
  const uniforms = { ...zeros(rows, dimension), data: new Float64Array(rows * dimension).fill(0.5) };
  for (let step = 0.25; rows > 0 && step > Number.EPSILON / 8; step /= 2) {
    const { points } = place(uniforms);
    uniforms.data = uniforms.data.map((u, k) => {
      const [i, j] = [Math.floor(k / dimension), k % dimension];
      const wanted = places[j]?.[i];
      return wanted === undefined ? u : u + step * Math.sign(wanted - points.data[i * points.columns + j]);
    });
  }
  // Breaks too far out to be told from a face, or from each other, are dropped.
  return places.map((own, j) =>
    [...new Set(own.map((_, i) => uniforms.data[i * dimension + j]))].filter((u) => u * (1 - u) > Number.EPSILON),
  );
}

export function joinPlaced(blocks: Placed[]): Placed {
  const [{ basePoints, factors, relativeErrors, ratios }] = blocks;
  return {
    points: stackRows(blocks.map((block) => block.points)),
    basePoints: basePoints && stackRows(blocks.map((block) => block.basePoints as Matrix)),
    factors: factors && joinVectors(blocks.map((block) => block.factors as Float64Array)),
    relativeErrors: relativeErrors && joinVectors(blocks.map((block) => block.relativeErrors as Float64Array)),
    ratios: ratios && joinVectors(blocks.map((block) => block.ratios as Float64Array)),
  };
}

/** The rows of `earlier`, if any, and then those of `later`. */
export function appendPlaced(earlier: Placed | undefined, later: Placed): Placed {
  return earlier ? joinPlaced([earlier, later]) : later;
}

/** The integrand as a function on the unit cube: each row of values times its point's factor. */
export function weightedValues(values: Matrix, factors?: Float64Array): Matrix {
  if (!factors) return values;
  const { data, rows, columns } = values;
  const weighted = transient(data.length);
  for (let i = 0, k = 0; i < rows; i++) {
    for (let j = 0; j < columns; j++, k++) weighted[k] = data[k] && data[k] * factors[i];
  }
  return { data: weighted, rows, columns };
}
