// The normal and Student laws.
import { LowvarError } from '../core/errors.js';
import { isVector, type MatrixInput, readMatrix, readVector, requireSame } from '../core/input/arrays.js';
import { type Check, finite, invalid, listOf, positive, readOptions, required } from '../core/input/options.js';
import { columnOf, diagonalMatrix, type Matrix, selectColumns, toRows } from '../core/matrix.js';
import { cholesky } from '../linalg/cholesky.js';
import { diagonalOf } from '../linalg/moments.js';
import { scaled, sum } from '../linalg/vectors.js';
import { logGamma } from '../random/special.js';
import { color, type Ellipsoid, ellipticalGradients, ellipticalLogs, whiten } from '../wasm/elliptical.js';
import { mapSpecial } from '../wasm/special.js';
import { placed } from './log-tails.js';
import { type DensityLaw, publish } from './pointwise.js';
import { unbounded } from './support.js';
import { studentTails } from './tails.js';
import { mapEntries, throughCdf, transformed, uniformPoints } from './transform.js';
import type { BuiltInDistribution } from './types.js';

/** A covariance or scale matrix, or only its diagonal. */
type Spread = Matrix | Float64Array;

type EllipticalLaw = DensityLaw & ReturnType<typeof transformed>;

const LOG_TWO_PI = 1.8378770664093453;

function factorize(spread: Spread, name: string): Float64Array {
  if (spread instanceof Float64Array) return spread.map(Math.sqrt);
  const lower = cholesky(spread);
  if (lower) return lower.data;
  throw new LowvarError(
    'NOT_POSITIVE_DEFINITE',
    `${name} is not positive definite. If a coordinate is fixed by the others, leave it out and compute it in the integrand.`,
  );
}

/** log Γ(a + h) − log Γ(a) − h log a, which vanishes as a grows, where subtraction would leave only rounding. */
function logGammaRatio(a: number, h: number): number {
  if (a < 1e5) return logGamma(a + h) - logGamma(a) - h * Math.log(a);
  return (a + h - 0.5) * Math.log1p(h / a) - h - h / (12 * a * (a + h));
}

/** The log density at the centre. `df` is infinite for the normal law. */
export function logPeakOf({ mean: { length: d }, factor }: Ellipsoid, df: number): number {
  const pivots = factor.length === d ? factor : diagonalOf({ data: factor, rows: d, columns: d });
  return (df < Infinity ? logGammaRatio(df / 2, d / 2) : 0) - (d / 2) * LOG_TWO_PI - sum(mapSpecial('log', pivots));
}

export function ellipticalDensity(ellipsoid: Ellipsoid, df: number): DensityLaw {
  const { mean } = ellipsoid;
  const peak = logPeakOf(ellipsoid, df);
  return {
    dimension: mean.length,
    support: unbounded(mean.length),
    normalized: true,
    start: mean,
    logDensities(points) {
      const logs = ellipticalLogs(ellipsoid, df, points);
      for (let i = 0; i < logs.length; i++) logs[i] += peak;
      return logs;
    },
    gradients: (points) => ellipticalGradients(ellipsoid, df, points),
  };
}

/** What the two laws share. */
function ellipticalParts(ellipsoid: Ellipsoid, spread: Spread, df: number): DensityLaw {
  const { mean, factor } = ellipsoid;
  const moments = {
    mean,
    get covariance() {
      const matrix = spread instanceof Float64Array ? diagonalMatrix(spread) : spread;
      return { ...matrix, data: scaled(matrix.data, 1 / (1 - 2 / df)) };
    },
  };
  const standardize = (xs: Float64Array) => xs.map((x) => (x - mean[0]) / factor[0]);
  return {
    ...ellipticalDensity(ellipsoid, df),
    moments: df > 2 ? moments : undefined,
    cdf: mean.length > 1 ? undefined : (xs) => mapSpecial('studentCdf', standardize(xs), df),
    tails: mean.length > 1 ? undefined : placed(studentTails(df), mean[0], factor[0]),
  };
}

/** Throws NOT_POSITIVE_DEFINITE unless `covariance` is. */
export function normalLaw(mean: Float64Array, covariance: Spread): EllipticalLaw {
  const ellipsoid = { mean, factor: factorize(covariance, 'normal.covariance') };
  return {
    ...ellipticalParts(ellipsoid, covariance, Infinity),
    ...transformed(
      mean.length,
      (uniforms) => color(ellipsoid, mapEntries('normalQuantile', uniforms)),
      Array.from(mean, () => ({ family: 'hermite' })),
    ),
    standardForm: { families: Array.from(mean, () => 'hermite'), apply: (points) => whiten(ellipsoid, points) },
  };
}

/** Throws NOT_POSITIVE_DEFINITE unless `scale` is. In several dimensions, the last uniform coordinate sets the radius. */
export function studentLaw(mean: Float64Array, scale: Spread, df: number): EllipticalLaw {
  const d = mean.length;
  const ellipsoid = { mean, factor: factorize(scale, 'studentT.scale') };
  const parts = ellipticalParts(ellipsoid, scale, df);
  const fromGammas = (uniforms: Matrix, gammas: Float64Array) => {
    const z = mapEntries('normalQuantile', uniforms);
    for (let i = 0; i < z.rows; i++) {
      const stretch = Math.sqrt(df / 2 / Math.max(gammas[i], 1e-300));
      for (let k = i * d; k < (i + 1) * d; k++) z.data[k] *= stretch;
    }
    return color(ellipsoid, z);
  };
  const axes = Array.from(mean.keys());
  const apply = (uniforms: Matrix) =>
    d === 1
      ? color(ellipsoid, { ...uniforms, data: mapSpecial('studentQuantile', uniforms.data, df) })
      : fromGammas(selectColumns(uniforms, axes), mapSpecial('gammaQuantile', columnOf(uniforms, d), df / 2));
  return {
    ...parts,
    fromUniform: { dimension: d === 1 ? 1 : d + 1, apply },
    draw: (random, n) => fromGammas(uniformPoints(random, n, d), random.gammas(n, df / 2)),
    standardForm: parts.cdf && throughCdf(parts.cdf, 'legendre'),
  };
}

const readMean: Check<number | Float64Array> = (value, name) => {
  if (typeof value === 'number') return finite(value, name);
  const mean = readVector(value, name).slice();
  if (mean.length === 0) throw invalid(name, value, 'a number or a non-empty array');
  return mean;
};

const readDiagonal: Check<number | Float64Array> = (value, name) =>
  typeof value === 'number' ? positive(value, name) : Float64Array.from(listOf(positive)(value, name));

const readSpread: Check<number | Spread> = (value, name) => {
  if (typeof value === 'number' || isVector(value)) return readDiagonal(value, name);
  const { data, rows, columns } = readMatrix(value, name);
  requireSame(rows, columns, `${name} has ${rows} rows`, `${columns} columns`);
  const symmetric = data.map((entry, k) => {
    const [i, j] = [Math.floor(k / rows), k % rows];
    const mirror = data[j * rows + i];
    if (Math.abs(entry - mirror) > 1e-8 * Math.sqrt(data[i * rows + i]) * Math.sqrt(data[j * rows + j])) {
      throw invalid(`${name}[${i}][${j}]`, entry, `${mirror}, as at [${j}][${i}]: the matrix must be symmetric`);
    }
    return (entry + mirror) / 2;
  });
  return { data: symmetric, rows, columns };
};

/** Gives the mean and the spread one dimension, repeating whichever is a number. */
function broadcast(mean: number | Float64Array, spread: number | Spread, name: string): [Float64Array, Spread] {
  const size = typeof spread === 'number' ? undefined : spread instanceof Float64Array ? spread.length : spread.rows;
  const d = typeof mean === 'number' ? (size ?? 1) : mean.length;
  requireSame(size ?? d, d, `${name} has dimension ${size}`, `the mean has ${d} entries`);
  const repeat = <T>(value: number | T) => (typeof value === 'number' ? new Float64Array(d).fill(value) : value);
  return [repeat<Float64Array>(mean), repeat<Spread>(spread)];
}

const toPlain = (spread: Spread) => (spread instanceof Float64Array ? Array.from(spread) : toRows(spread));

export interface NormalOptions {
  /** A number is used for every coordinate. Default 0. */
  mean?: number | ArrayLike<number>;
  /** A d × d matrix, or the variances of independent coordinates (a list, or one number for all). Default 1. */
  covariance?: number | MatrixInput;
  /** Instead of `covariance`: the standard deviations of independent coordinates. */
  sd?: number | ArrayLike<number>;
}

export function normal(options?: NormalOptions): BuiltInDistribution<'normal'> {
  const read = readOptions(options, { mean: readMean, covariance: readSpread, sd: readDiagonal }, 'normal', {
    variance: 'Give it as covariance, or give sd, its square root.',
    precision: 'Give covariance, the inverse of the precision.',
    correlation: 'Give covariance, whose entries are correlation[i][j] · sd[i] · sd[j].',
  });
  const { sd } = read;
  if (sd && read.covariance) throw new LowvarError('INVALID_INPUT', 'normal takes covariance or sd, not both.');
  const variances = sd && readDiagonal(typeof sd === 'number' ? sd * sd : sd.map((s) => s * s), 'normal.sd²');
  const name = sd ? 'normal.sd' : 'normal.covariance';
  const [mean, covariance] = broadcast(read.mean ?? 0, variances ?? read.covariance ?? 1, name);
  return publish(
    { type: 'normal', dimension: mean.length, mean: Array.from(mean), covariance: toPlain(covariance) },
    normalLaw(mean, covariance),
  );
}

export interface StudentTOptions {
  /** The centre. A number is used for every coordinate. Default 0. */
  mean?: number | ArrayLike<number>;
  /** The d × d scale matrix, or its diagonal: the covariance is scale · df/(df − 2), so a number is a square. Default 1. */
  scale?: number | MatrixInput;
  /** Degrees of freedom: any positive number. */
  df: number;
}

export function studentT(options: StudentTOptions): BuiltInDistribution<'studentT'> {
  const read = readOptions(options, { mean: readMean, scale: readSpread, df: positive }, 'studentT', {
    sd: 'Give scale, which is sd² · (df − 2)/df.',
    sigma: 'Give scale, which is sigma².',
    covariance: 'Give scale, which is covariance · (df − 2)/df.',
  });
  const df = required(read.df, 'studentT.df');
  const [mean, scale] = broadcast(read.mean ?? 0, read.scale ?? 1, 'studentT.scale');
  return publish(
    { type: 'studentT', dimension: mean.length, mean: Array.from(mean), scale: toPlain(scale), df },
    studentLaw(mean, scale, df),
  );
}
