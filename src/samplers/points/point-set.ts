// What the samplers that start from points of the unit cube share.

import type { Design, Structure } from '../../core/draws.js';
import { type Matrix, zeros } from '../../core/matrix.js';
import type { Notes } from '../../core/result.js';
import { clampInside } from '../../distributions/support.js';
import { sidesOf } from '../../distributions/uniform.js';
import type { Random } from '../../random/random.js';
import type { BoxSides } from '../../wasm/random.js';
import type { Sampler, Source } from '../sampler.js';
import { appendPlaced, type Domain, domainOf, isFiniteBox, type Placed } from './domain.js';

/** The new points of the open unit cube, with the structure of all the points so far. */
export interface Extension extends Structure, Notes {
  uniforms: Matrix;
  logWeights?: Float64Array;
}

/** Replicates of these sizes, one after another, of which `fill` gives the rows from `start`: in the cube, or in `box`. */
export interface CubeStream {
  sizes: number[];
  fill(points: Matrix, start: number, box?: BoxSides): Matrix;
}

export interface PointSet {
  /** Adds points, up to `total` in all. */
  extend(total: number): Extension;
  /** The points of a first `extend(total)`, a part at a time. */
  stream?(total: number): CubeStream;
}

/** A design of nets whose points are made on demand. */
export interface Stream {
  /** Without its points and the labels of its replicates. */
  design: Design;
  sizes: number[];
  /** The next call overwrites them. */
  points(start: number, end: number): Matrix;
}

export interface StreamingSource extends Source {
  /** The design of a first `grow(total)`, if its points have no factors. */
  stream?(total: number): Stream | undefined;
}

/** Returns a function that adds an extension to the design so far, and gives the whole. */
export function designBuilder(name: string, { place, law, volume }: Domain): (extension: Extension) => Design {
  let placed: Placed | undefined;
  return ({ uniforms, diagnostics, ...structure }) => {
    placed = appendPlaced(placed, place(uniforms));
    return {
      n: placed.points.rows,
      ...placed,
      ...structure,
      law,
      volume,
      diagnostics: { sampler: name, ...diagnostics },
    };
  };
}

export function cubeSampler(name: string, create: (dimension: number, random: Random) => PointSet): Sampler {
  return {
    *start({ problem, random }) {
      const domain = domainOf(problem, name);
      const set = create(domain.dimension, random);
      const build = designBuilder(name, { ...domain, place: (uniforms) => domain.place(uniforms, undefined, true) });
      return {
        *grow(total) {
          return build(set.extend(total));
        },
        stream(n: number): Stream | undefined {
          const { law, volume, dimension, place } = domain;
          const stream = isFiniteBox(problem.bounds ?? []) && set.stream?.(n);
          if (!stream) return undefined;
          const { sizes, fill } = stream;
          const box = problem.bounds && sidesOf(problem.bounds);
          let block: Matrix | undefined;
          return {
            design: { n, nets: true, law, volume, diagnostics: { sampler: name, replicates: sizes.length } },
            sizes,
            points(start, end) {
              if (block?.rows !== end - start) block = zeros(end - start, dimension);
              return box ? fill(block, start, box) : place(fill(block, start), undefined, true).points;
            },
          };
        },
      };
    },
  };
}

/** Rounding must not put a point on a face of the cube. */
export function insideCube(uniforms: Matrix): Matrix {
  clampInside(uniforms.data, [0, 1]);
  return uniforms;
}
