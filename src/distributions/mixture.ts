import type { Interval, Law, Variates } from '../core/law.js';
import { columnOf, indexRange, type Matrix, scatterRows, selectColumns, selectRows, zeros } from '../core/matrix.js';
import { addInto, scaled, sum } from '../linalg/vectors.js';
import { mixedLogs } from '../wasm/mixture.js';
import { totalCalls } from './calls.js';
import { fromAll } from './parts.js';
import { type DensityLaw, hasDensity } from './pointwise.js';
import { clampInside } from './support.js';
import { mixedTails, tailsOf } from './tails.js';
import { seamsOf, throughCdf } from './transform.js';

export function mixedGradients(laws: DensityLaw[], weights: number[], points: Matrix): Matrix {
  const d = points.columns;
  const all = laws.map((law) => law.logDensities(points));
  const mixed = mixedLogs(all, weights);
  const result = zeros(points.rows, d);
  laws.forEach((law, c) => {
    const logs = all[c];
    // A component has no gradient outside its own support.
    const rows: number[] = [];
    for (let i = 0; i < logs.length; i++) if (logs[i] > -Infinity) rows.push(i);
    if (rows.length === 0) return;
    const { data } = law.gradients(rows.length === points.rows ? points : selectRows(points, rows));
    rows.forEach((row, i) => {
      const share = weights[c] * Math.exp(logs[row] - mixed[row]);
      for (let j = 0; j < d; j++) result.data[row * d + j] += share * data[i * d + j];
    });
  });
  return result;
}

export function mixedMoments(parts: NonNullable<Law['moments']>[], weights: number[]): Law['moments'] {
  const d = parts[0].mean.length;
  const mean = new Float64Array(d);
  for (const [c, part] of parts.entries()) addInto(mean, scaled(part.mean, weights[c]));
  return {
    mean,
    get covariance() {
      const total = zeros(d, d);
      for (const [c, part] of parts.entries()) {
        const gap = part.mean.map((entry, j) => entry - mean[j]);
        addInto(
          total.data,
          part.covariance.data.map((entry, k) => weights[c] * (entry + gap[Math.floor(k / d)] * gap[k % d])),
        );
      }
      return total;
    },
  };
}

/** Gives each row to the component whose share of [0, 1] holds its selector, and says where in that share it lies. */
export function byComponent(
  weights: number[],
  selectors: Float64Array,
  dimension: number,
  make: (component: number, rows: number[], places: Float64Array) => Matrix,
): Matrix {
  const starts = [0];
  for (let c = 1; c < weights.length; c++) starts.push(starts[c - 1] + weights[c - 1]);
  const groups = weights.map((): number[] => []);
  for (let i = 0; i < selectors.length; i++) {
    let c = starts.length - 1;
    while (starts[c] > selectors[i]) c--;
    groups[c].push(i);
  }
  const points = zeros(selectors.length, dimension);
  groups.forEach((rows, c) => {
    if (rows.length === 0) return;
    const places = new Float64Array(rows.length);
    for (let k = 0; k < rows.length; k++) places[k] = (selectors[rows[k]] - starts[c]) / weights[c];
    scatterRows(points, rows, make(c, rows, clampInside(places, [0, 1])));
  });
  return points;
}

/** The first coordinate picks the component and, stretched, serves again: each component gets a slab of the cube. */
function mixedTransform(maps: NonNullable<Law['fromUniform']>[], weights: number[], d: number): Law['fromUniform'] {
  const dimension = maps.reduce((most, map) => Math.max(most, map.dimension), 0);
  const own = maps.map(seamsOf);
  const first = own.flatMap(([seams], c) => [0, ...seams].map((seam) => sum(weights.slice(0, c)) + seam * weights[c]));
  return {
    dimension,
    seams: indexRange(0, dimension).map((j) => (j === 0 ? first.slice(1) : own.flatMap((seams) => seams[j] ?? []))),
    apply: (uniforms) =>
      byComponent(weights, columnOf(uniforms, 0), d, (c, rows, places) => {
        const { dimension, apply } = maps[c];
        const all = selectRows(uniforms, rows);
        const own = dimension === all.columns ? all : selectColumns(all, indexRange(0, dimension));
        for (let i = 0; i < own.rows; i++) own.data[i * dimension] = places[i];
        return apply(own);
      }),
  };
}

/** Laws of one dimension, in proportion to `shares`. It has each operation that all of them have. */
export function mixtureLaw<Part extends Law>(components: Part[], shares: ArrayLike<number>): Part {
  const laws = components.filter((_, c) => shares[c] > 0);
  const total = sum(shares);
  const weights = Array.from(shares, (share) => share / total).filter((_, c) => shares[c] > 0);
  if (laws.length === 1) return { ...laws[0], spec: undefined };
  const { dimension } = laws[0];
  const dense = (laws as Law[]).every(hasDensity) ? (laws as Law[] as DensityLaw[]) : undefined;
  const moments = fromAll(laws, 'moments');
  const draws = fromAll(laws, 'draw');
  const maps = fromAll(laws, 'fromUniform');
  const cdfs = fromAll(laws, 'cdf');
  const cdf =
    cdfs &&
    ((xs: Float64Array) => {
      const mixed = new Float64Array(xs.length);
      for (const [c, part] of cdfs.entries()) addInto(mixed, scaled(part(xs), weights[c]));
      return mixed;
    });
  const law: Law = {
    dimension,
    support: indexRange(0, dimension).map(
      (j): Interval => [
        Math.min(...laws.map(({ support }) => support[j][0])),
        Math.max(...laws.map(({ support }) => support[j][1])),
      ],
    ),
    normalized: laws.every(({ normalized }) => normalized),
    start: laws[weights.indexOf(Math.max(...weights))].start,
    moments: moments && mixedMoments(moments, weights),
    logDensities:
      dense &&
      ((points) =>
        mixedLogs(
          dense.map((part) => part.logDensities(points)),
          weights,
        )),
    gradients: dense && ((points) => mixedGradients(dense, weights, points)),
    calls: totalCalls(laws),
    draw:
      draws &&
      ((random: Variates, n) =>
        byComponent(weights, random.uniforms(n), dimension, (c, rows) => draws[c](random, rows.length))),
    fromUniform: maps && mixedTransform(maps, weights, dimension),
    cdf,
    tails: dimension > 1 ? undefined : mixedTails(laws.map(tailsOf), weights),
    standardForm: cdf && dense && throughCdf(cdf, 'legendre'),
  };
  return law as Part;
}
