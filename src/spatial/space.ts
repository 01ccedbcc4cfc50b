// What cells are measured in: a metric, the units of each coordinate, and a measure given by a law or by points.

import { LowvarError, show } from '../core/errors.js';
import { type MatrixInput, readMatrix, requireSame } from '../core/input/arrays.js';
import { boolean, type Check, integer, required } from '../core/input/options.js';
import type { Law } from '../core/law.js';
import { checkLimit } from '../core/limits.js';
import { columnOf, type Matrix, rowOf, rowRange } from '../core/matrix.js';
import { isInside } from '../distributions/support.js';
import { columnMeans, diagonalOf, shiftColumns } from '../linalg/moments.js';
import { evenWeights, maxAbs, unitScale } from '../linalg/vectors.js';
import { Random } from '../random/random.js';
import type { Metric } from '../wasm/spatial.js';
import { metricCheck } from './kd-tree.js';
import { sitesOf } from './sites.js';

export interface CellOptions {
  /** Default `'euclidean'`. */
  metric?: Metric;
  /**
   * The points that measure the cells: how many to draw from the distribution, or your own independent draws, in which
   * case no distribution is needed. By default cells are exact where they can be, and enough points are drawn elsewhere.
   */
  auxiliary?: number | MatrixInput;
  /** Measure each coordinate in units of its spread. Default true for the methods, and false for the functions. */
  standardize?: boolean;
}

/** They give the spreads to a few per cent. */
const PROBE_POINTS = 1024;
/** Cells count their points in 32 bits. */
const MOST_AUXILIARY_POINTS = 4e9;

const auxiliaryCheck: Check<number | Matrix> = (value, name) => {
  if (typeof value !== 'number') return readMatrix(value, name);
  checkLimit(name, integer(1)(value, name), MOST_AUXILIARY_POINTS, 'Use fewer.');
  return value;
};

export const CELL_CHECKS = { metric: metricCheck, auxiliary: auxiliaryCheck, standardize: boolean };

export interface SpaceSettings {
  law?: Law;
  metric?: Metric;
  auxiliary?: number | Matrix;
  standardize?: boolean;
  seed: number;
}

export interface Space extends SpaceSettings {
  metric: Metric;
  /** The cells can be computed without auxiliary points. */
  exact: boolean;
  /** Some points have positive probability, so repeats are to be expected among independent draws. */
  atoms: boolean;
  /** A few draws from the measure, where the law does not say enough about it. */
  probe?: Matrix;
  /** Distances are taken between points mapped to (x − shift) · scale. In one dimension the map is exact. */
  shifts: Float64Array;
  scales: Float64Array;
}

export function mapInto({ shifts, scales }: Space, points: Matrix): Matrix {
  return shiftColumns(points, shifts, scales);
}

/** As `mapInto`, for the points that own the cells. Two whose squared distance would vanish become one. */
export function mapSample(space: Space, points: Matrix): Matrix {
  const mapped = mapInto(space, points);
  const { data, columns } = mapped;
  if (columns > 1) for (let i = 0; i < data.length; i++) if (Math.abs(data[i]) < 1e-100) data[i] = 0;
  return mapped;
}

/** The spread of each column: the range of its middle 80%, which heavy tails do not upset, in normal deviations. */
export function robustSpreads(points: Matrix): Float64Array {
  const cut = Math.floor(points.rows / 10);
  return rowOf(points, 0).map((_, j) => {
    const sorted = columnOf(points, j).sort();
    return (sorted[points.rows - 1 - cut] - sorted[cut] || sorted[points.rows - 1] - sorted[0]) / 2.56;
  });
}

/** `rowNumbers` gives the user's numbering where rows were dropped. Points on a face of the support are inside. */
export function requireSupport(points: Matrix, law: Law, rowNumbers?: Int32Array): Float64Array | undefined {
  const logDensities = law.uniform ? undefined : law.logDensities?.(points);
  const onFace = (row: number) => rowOf(points, row).some((x, j) => law.support[j].includes(x));
  for (let row = 0; row < points.rows; row++) {
    if (isInside(law.support, points, row) && (logDensities?.[row] !== -Infinity || onFace(row))) continue;
    const point = `Row ${rowNumbers?.[row] ?? row} of points, ${show(rowOf(points, row))},`;
    throw new LowvarError('OUTSIDE_SUPPORT', `${point} is outside the support of the distribution.`);
  }
  return logDensities;
}

function probeOf({ law, auxiliary, seed }: SpaceSettings): Matrix | undefined {
  if (typeof auxiliary === 'object') return rowRange(auxiliary, 0, Math.min(auxiliary.rows, 16 * PROBE_POINTS));
  const known = law?.logDensities && law.moments && law.fromUniform;
  return known ? undefined : law?.draw?.(new Random(seed).fork(), PROBE_POINTS);
}

export function spaceOf(points: Matrix, settings: SpaceSettings, rowNumbers?: Int32Array): Space {
  const { law, auxiliary, metric = 'euclidean', standardize } = settings;
  const d = points.columns;
  const expected = `points has ${d} columns`;
  if (law) {
    requireSame(law.dimension, d, `distribution has ${law.dimension} dimensions`, expected);
    requireSupport(points, law, rowNumbers);
  }
  const solvable = d === 1 ? law?.cdf || law?.uniform : d <= 3 && law?.uniform && metric === 'euclidean';
  const exact = auxiliary === undefined && Boolean(solvable);
  if (typeof auxiliary === 'object') {
    requireSame(auxiliary.columns, d, `auxiliary has ${auxiliary.columns} columns`, expected);
  } else if (!exact) {
    const why = 'to measure the Voronoi cells, unless auxiliary points are given; a density alone will not do';
    required(law?.draw, 'A distribution that can be sampled', why);
  }

  // The same seed drew the sample, whose points must not come back as auxiliary ones.
  const seed = Number.MAX_SAFE_INTEGER - settings.seed;
  const probe = probeOf({ ...settings, seed });
  const atoms = !law?.logDensities && probe !== undefined && sitesOf(probe).points.rows < probe.rows;
  const widths = law?.uniform ? Float64Array.from(law.support, ([low, high]) => high - low) : undefined;
  const shifts = new Float64Array(d);
  const scales = new Float64Array(d).fill(unitScale(maxAbs(widths ?? points.data)));
  if (standardize && d > 1) {
    const spreads =
      widths ?? (law?.moments ? diagonalOf(law.moments.covariance).map(Math.sqrt) : robustSpreads(probe ?? points));
    shifts.set(law?.moments?.mean ?? columnMeans(points, evenWeights(points.rows)));
    scales.set(spreads.map((spread) => (spread > 0 ? 1 / spread : 1)));
  }
  return { ...settings, seed, metric, exact, atoms, probe, shifts, scales };
}
