// The features of a transport map's steps. They are built in the core, and stay there while a step is fitted.
import { type Matrix, rowRange } from '../core/matrix.js';
import { type Arena, type Pointer, withArena } from './core.js';
import { BLOCK_ROWS, forEachBlock, padded, takeStrided } from './layout.js';

/** What the mean and the log spread of one coordinate depend on. assembly/mixture/transport.ts lists the features. */
export interface Form {
  target: number;
  bend?: number;
  flare?: number;
  /** The coordinate whose pull on the mean changes at the knots. */
  partner?: number;
  /** Of the size of `flare`. */
  limit: number;
  knots: Float64Array;
  knotWidth: number;
}

/** Packed rows of `count` features and a spare place for a response. It is valid until its scope ends. */
export class Features {
  readonly #width: number;
  readonly #vector: Pointer;
  readonly rows: Pointer;

  constructor(
    private readonly arena: Arena,
    private readonly n: number,
    readonly count: number,
  ) {
    this.#width = padded(count + 1);
    this.#vector = arena.zeros(padded(n));
    this.rows = arena.zeros(padded(n) * this.#width);
  }

  /** Writes the combination of each row's features to `result`. */
  combine(coefficients: Float64Array, result: Float64Array): Float64Array {
    this.#project(coefficients);
    return this.#read(result);
  }

  /** The same with its exponential. */
  exponentiate(coefficients: Float64Array, result: Float64Array): Float64Array {
    this.#project(coefficients);
    this.arena.kernels.exponentiate(this.#vector, padded(this.n));
    return this.#read(result);
  }

  #project(coefficients: Float64Array): void {
    this.arena.scope((arena, kernels) =>
      kernels.projectPacked(this.rows, this.n, this.#width, arena.put(coefficients), this.count, this.#vector),
    );
  }

  #read(result: Float64Array): Float64Array {
    result.set(this.arena.viewDoubles(this.#vector, this.n));
    return result;
  }

  /** The weighted Gram matrix of the features and, last, the response. */
  gram(response: Float64Array, weights: Float64Array): Matrix {
    const { n, count, rows } = this;
    const width = this.#width;
    return this.arena.scope((arena, kernels) => {
      const [columns, gram] = [arena.doubles(BLOCK_ROWS * width), arena.zeros(width * width)];
      arena.viewDoubles(this.#vector, padded(n)).fill(0, n).set(weights);
      kernels.setResponse(rows, n, width, count, arena.put(response), this.#vector);
      forEachBlock(n, (start, end) => {
        kernels.transposePacked(rows + 8 * start * width, end - start, width, this.#vector + 8 * start, columns);
        kernels.multiplyPacked(columns, width, columns, width, end - start, 1, true, gram, width);
      });
      kernels.mirrorUpper(gram, count + 1, width, false);
      return takeStrided(arena, gram, width, count + 1, count + 1);
    });
  }
}

/** Runs `job` on the features of the mean and of the log spread. */
export function withFeatures<T>(points: Matrix, form: Form, job: (centres: Features, spreads: Features) => T): T {
  const { rows: n, columns: d } = points;
  const { target, bend = -1, flare = -1, partner = -1, limit, knots, knotWidth } = form;
  return withArena((arena, kernels) => {
    const centres = new Features(arena, n, d + 1 + 2 * knots.length);
    const spreads = new Features(arena, n, 2 + knots.length);
    const shape = [target, bend, flare, partner, limit, arena.put(knots), knots.length, knotWidth] as const;
    kernels.conditionalFeatures(arena.put(points.data), n, d, ...shape, centres.rows, spreads.rows);
    return job(centres, spreads);
  });
}

const POINTS_AT_ONCE = 2048;

/** The mean, the spread and its logarithm at each point. */
export function conditionalLaws(points: Matrix, form: Form, coefficients: Float64Array, rates: Float64Array) {
  const [means, widths, logWidths] = [0, 1, 2].map(() => new Float64Array(points.rows));
  for (let start = 0; start < points.rows; start += POINTS_AT_ONCE) {
    withFeatures(rowRange(points, start, Math.min(points.rows, start + POINTS_AT_ONCE)), form, (centres, spreads) => {
      centres.combine(coefficients, means.subarray(start));
      spreads.combine(rates, logWidths.subarray(start));
      spreads.exponentiate(rates, widths.subarray(start));
    });
  }
  return { means, widths, logWidths };
}

/** For values y ≥ 0 and z = (1 + y)^power − 1, a row for each power: Σ w log(1 + y), Σ w z and Σ w z². */
export function powerSums(values: Float64Array, weights: Float64Array, powers: Float64Array): Matrix {
  return withArena((arena, kernels) => {
    const [ys, ws] = [values, weights].map((given) => {
      const pointer = arena.zeros(padded(given.length));
      arena.viewDoubles(pointer, given.length).set(given);
      return pointer;
    });
    const sums = arena.doubles(3 * powers.length);
    kernels.powerSums(ys, ws, padded(values.length), arena.put(powers), powers.length, sums);
    return takeStrided(arena, sums, 3, powers.length, 3);
  });
}
