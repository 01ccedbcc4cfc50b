// Mixtures of normal and Student laws. Each block of points crosses into the core once, for all the components.
import { type Matrix, rowRange } from '../core/matrix.js';
import { type Arena, type Pointer, withArena } from './core.js';
import { type Ellipsoid, putShape } from './elliptical.js';
import { BLOCK_ROWS, forEachBlock, padded, takeStrided } from './layout.js';

/** A component as the core takes it. */
export interface Term extends Ellipsoid {
  /** Infinite for a normal law. */
  df: number;
  /** The log of its weight times its density at its centre. */
  logPeak: number;
}

const BLOCK_BYTES = 8 * BLOCK_ROWS;

/** Copies part of an array to `to`, and fills the block's last panel with zeros. */
function writeBlock(arena: Arena, values: Float64Array, start: number, end: number, to: Pointer): void {
  const view = arena.viewDoubles(to, padded(end - start));
  view.fill(0, end - start).set(values.subarray(start, end));
}

/** Buffers for a block of points as packed rows, before and after whitening. `load` fills the first. */
function bindPoints(arena: Arena, points: Matrix) {
  const d = points.columns;
  const height = Math.min(BLOCK_ROWS, padded(points.rows));
  const [given, rows] = [arena.doubles(height * d), arena.doubles(height * padded(d))];
  function load(start: number, end: number): void {
    arena.viewDoubles(given, height * d).set(rowRange(points, start, end).data);
    arena.kernels.pack(given, d, 1, end - start, d, rows);
  }
  return { load, rows, whitened: arena.zeros(height * padded(d)) };
}

/** The E-step. `evaluate` fills the buffers for a block of points; `squares` and `chances` have a block for each term. */
function bindTerms(arena: Arena, terms: Term[], points: Matrix) {
  const { kernels } = arena;
  const d = points.columns;
  const shapes = terms.map((term) => putShape(arena, term));
  const { load, rows, whitened } = bindPoints(arena, points);
  const [squares, chances, logs] = [terms.length, terms.length, 1].map((count) => arena.allocate(count * BLOCK_BYTES));
  function evaluate(start: number, end: number): Pointer {
    const n = padded(end - start);
    load(start, end);
    terms.forEach(({ df, logPeak }, c) => {
      kernels.whitenPacked(rows, n, ...shapes[c], whitened);
      kernels.squaredNormsPacked(whitened, n, d, squares + c * BLOCK_BYTES);
      kernels.studentLogs(squares + c * BLOCK_BYTES, n, d, df, logPeak, chances + c * BLOCK_BYTES);
    });
    kernels.mixLogs(chances, terms.length, BLOCK_ROWS, n, logs);
    return logs;
  }
  return { evaluate, rows, whitened, squares, chances };
}

/** A number for each of `n` rows. `evaluate` says where it left those of a block. */
function gathered(arena: Arena, n: number, evaluate: (start: number, end: number) => Pointer): Float64Array {
  const result = new Float64Array(n);
  forEachBlock(n, (start, end) => result.set(arena.viewDoubles(evaluate(start, end), end - start), start));
  return result;
}

export function mixtureLogs(terms: Term[], points: Matrix): Float64Array {
  return withArena((arena) => gathered(arena, points.rows, bindTerms(arena, terms, points).evaluate));
}

/** log Σⱼ exp(peaks[j] − ½ Σ z[k]²) / (1 + rates[j] z[j]²)^(3/2), over k ≠ j, for the points z whitened by `shape`. */
export function spikeLogs(shape: Ellipsoid, rates: Float64Array, peaks: Float64Array, points: Matrix): Float64Array {
  const d = points.columns;
  return withArena((arena, kernels) => {
    const { load, rows, whitened } = bindPoints(arena, points);
    const [frame, ratesAt, peaksAt] = [putShape(arena, shape), arena.put(rates), arena.put(peaks)];
    const [terms, logs] = [arena.allocate(d * BLOCK_BYTES), arena.doubles(BLOCK_ROWS)];
    return gathered(arena, points.rows, (start, end) => {
      load(start, end);
      kernels.whitenPacked(rows, end - start, ...frame, whitened);
      kernels.spikeLogs(whitened, end - start, d, ratesAt, peaksAt, terms, BLOCK_ROWS);
      kernels.mixLogs(terms, d, BLOCK_ROWS, end - start, logs);
      return logs;
    });
  });
}

/** For each term, the points' squared Mahalanobis distances from it, and the chance that each point came from it. */
export function memberships(terms: Term[], points: Matrix): { squares: Float64Array; chances: Float64Array }[] {
  const result = terms.map(() => ({ squares: new Float64Array(points.rows), chances: new Float64Array(points.rows) }));
  withArena((arena) => {
    const { evaluate, squares, chances } = bindTerms(arena, terms, points);
    forEachBlock(points.rows, (start, end) => {
      evaluate(start, end);
      result.forEach((own, c) => {
        own.squares.set(arena.viewDoubles(squares + c * BLOCK_BYTES, end - start), start);
        own.chances.set(arena.viewDoubles(chances + c * BLOCK_BYTES, end - start), start);
      });
    });
  });
  return result;
}

/** Of the weight that falls to one component. */
export interface Moments {
  weight: number;
  /** The effective number of points. */
  size: number;
  /** A Student law counts far points for less in these two, which makes `covariance` its scale matrix. */
  mean: Float64Array;
  covariance: Matrix;
}

/** What an M-step needs: for each term, the moments of its share of the points in the whitened coordinates of its frame. */
export function termMoments(terms: Term[], frames: Ellipsoid[], points: Matrix, weights: Float64Array): Moments[] {
  const d = points.columns;
  const width = padded(d);
  return withArena((arena, kernels) => {
    const { evaluate, rows, whitened, squares, chances } = bindTerms(arena, terms, points);
    const [block, columns] = [arena.doubles(BLOCK_ROWS), arena.doubles(BLOCK_ROWS * width)];
    const totals = frames.map((frame) => ({
      shape: putShape(arena, frame),
      sums: arena.zeros(3 + 2 * d),
      scatter: arena.zeros(width * width),
    }));
    forEachBlock(points.rows, (start, end) => {
      const n = padded(end - start);
      evaluate(start, end);
      writeBlock(arena, weights, start, end, block);
      totals.forEach(({ shape, sums, scatter }, c) => {
        const roots = chances + c * BLOCK_BYTES;
        kernels.whitenPacked(rows, n, ...shape, whitened);
        kernels.addMoments(whitened, n, d, block, roots, squares + c * BLOCK_BYTES, terms[c].df, sums, scatter);
        kernels.transposePacked(whitened, n, d, roots, columns);
        kernels.multiplyPacked(columns, d, columns, d, n, 1, true, scatter, width);
      });
    });
    return totals.map(({ sums, scatter }) => {
      const view = arena.viewDoubles(sums, 3 + d);
      kernels.mirrorUpper(scatter, d, width, false);
      const covariance = takeStrided(arena, scatter, width, d, d);
      for (let k = 0; k < d * d; k++) covariance.data[k] /= view[2];
      return { weight: view[0], size: view[0] ** 2 / view[1], mean: view.slice(3), covariance };
    });
  });
}

/** log Σ weights[c] · exp(logs[c]), entry by entry. NaN counts as −Infinity. */
export function mixedLogs(logs: Float64Array[], weights: ArrayLike<number>): Float64Array {
  return withArena((arena, kernels) => {
    const [terms, totals] = [arena.allocate(logs.length * BLOCK_BYTES), arena.doubles(BLOCK_ROWS)];
    const offsets = logs.map((_, c) => Math.log(weights[c]));
    return gathered(arena, logs[0].length, (start, end) => {
      logs.forEach((own, c) => {
        writeBlock(arena, own, start, end, terms + c * BLOCK_BYTES);
        kernels.shiftValues(terms + c * BLOCK_BYTES, end - start, offsets[c]);
      });
      kernels.mixLogs(terms, logs.length, BLOCK_ROWS, end - start, totals);
      return totals;
    });
  });
}
