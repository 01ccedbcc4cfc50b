// The cross-entropy update: normal laws fitted to weighted points of an event, one for each of its regions. In normal
// space most directions of a region are still standard normal, so only what stands out from noise is fitted. For
// the same reason regions are gathered as half-spaces: `growMixture` goes by distances, which that noise dominates.

import { asColumn, asRow, indexRange, type Matrix, rowOf, selectEntries, selectRows } from '../core/matrix.js';
import { TUNING } from '../core/tuning.js';
import { cholesky } from '../linalg/cholesky.js';
import { columnMeans } from '../linalg/moments.js';
import { dot, effectiveSize, maxOf, norm, scaled, sum } from '../linalg/vectors.js';
import { logSumExp, temperedWeights } from '../linalg/weights.js';
import { type Component, sphere } from '../proposals/components.js';
import { multiply } from '../wasm/linalg.js';

/** Points of the event, with the logarithms of their importance weights. */
export interface Elite {
  points: Matrix;
  logWeights: Float64Array;
}

/** The cuts to choose from, in standard errors of a coordinate's mean. */
const THRESHOLDS = [1, 2, 3, 4];

/** The mean of `size` points, its small coordinates cut by the non-negative garrote with the least estimated risk. */
function denoised(mean: Float64Array, size: number): Float64Array {
  // Stein's unbiased estimate of the risk, in units of the noise.
  const risks = THRESHOLDS.map((t) =>
    sum(mean.map((x) => (size * x * x <= t * t ? size * x * x - 1 : 1 + (t ** 4 + 2 * t * t) / (size * x * x)))),
  );
  const least = Math.min(...risks);
  if (least >= mean.length) return mean;
  const cut = THRESHOLDS[risks.indexOf(least)] ** 2 / size;
  return mean.map((x) => (x * x > cut ? x - cut / x : 0));
}

function centreOf({ points, logWeights }: Elite, rows: number[]) {
  const members = selectRows(points, rows);
  const { weights } = temperedWeights(
    selectEntries(logWeights, rows),
    Math.max(TUNING.rare.fewestEffective, points.columns),
  );
  const [mean, size] = [columnMeans(members, weights), effectiveSize(weights)];
  return { members, weights, size, mean, centre: denoised(mean, size) };
}

/** Across a boundary the event's tail is exponential, which a normal law of the same variance would undersample. */
function padded(variance: number, size: number): number {
  if (size < 5) return 1;
  return variance >= 1 ? variance : Math.max(1e-12, Math.min(1, variance * (1.5 + 10 / size)));
}

/**
 * The fitted law has one variance along the way from the origin to its centre, and another across it. Its weight is its
 * share of the event.
 */
export function fitRegion(elite: Elite, rows = indexRange(0, elite.points.rows)): Component {
  const { members, weights, size, centre } = centreOf(elite, rows);
  const d = centre.length;
  const weight = Math.exp(logSumExp(selectEntries(elite.logWeights, rows)) - logSumExp(elite.logWeights));
  const radius = norm(centre);
  const direction = scaled(centre, radius > 0.5 ? 1 / radius : 0);
  let [along, total] = [0, 0];
  for (let i = 0; i < weights.length; i++) {
    let offset = 0;
    let square = 0;
    for (let j = 0; j < d; j++) {
      const residual = members.data[i * d + j] - centre[j];
      offset += residual * direction[j];
      square += residual * residual;
    }
    along += weights[i] * offset ** 2;
    total += weights[i] * square;
  }
  const free = radius > 0.5 ? d - 1 : d;
  const measured = (total - along) / free;
  const across = Math.abs(measured - 1) > 2.5 * Math.sqrt(2 / (free * size)) ? padded(measured, size) : 1;
  const change = padded(along, size) - across;
  const covariance = multiply(asColumn(scaled(direction, change)), asRow(direction));
  for (let j = 0; j < d; j++) covariance.data[j * (d + 1)] += across;
  const lower = cholesky(covariance);
  return lower ? { mean: centre, factor: lower.data, weight, df: Infinity } : sphere(centre, 1, weight);
}

function dotRow({ data, columns }: Matrix, row: number, vector: Float64Array): number {
  let total = 0;
  for (let j = 0; j < columns; j++) total += data[row * columns + j] * vector[j];
  return total;
}

/** A plain limit: each region costs a d × d factor, and a density at every point. */
export const MOST_REGIONS = 64;
/** A plain limit on the rounds of `gather`. */
const SHIFTS = 5;
/** Fewer points are taken for strays, and get no law of their own. */
const FEWEST_MEMBERS = 3;

/**
 * The `open` rows in the region of `seed`, which is nearly a half-space: those beyond about three quarters of the way
 * to the centre, which is then refitted to them. `noise` is the part of the seed's squared length that is due to
 * chance.
 */
function gather(elite: Elite, open: number[], seed: Float64Array, noise: number) {
  let [centre, signal] = [seed, dot(seed, seed) - noise];
  let region: { rows: number[]; centre: Float64Array } | undefined;
  for (let shift = 0; shift < SHIFTS; shift++) {
    const least = (0.75 * Math.sqrt(Math.max(signal, 1)) - 0.2) * norm(centre);
    const rows = open.filter((i) => dotRow(elite.points, i, centre) > least);
    if (rows.length === 0 || rows.length === region?.rows.length) break;
    const fit = centreOf(elite, rows);
    region = { rows, centre: fit.centre };
    centre = fit.centre.some((x) => x !== 0) ? fit.centre : fit.mean;
    signal = dot(fit.mean, fit.mean) - centre.length / fit.size;
  }
  return region;
}

/** Centres that between them account for the points. The search starts from `known`, then from the heaviest points. */
function cover(elite: Elite, known: Float64Array[]): Float64Array[] {
  const { points, logWeights } = elite;
  let open = indexRange(0, points.rows);
  const isTaken = new Uint8Array(points.rows);
  const centres: Float64Array[] = [];
  for (let k = 0; open.length > 0 && centres.length < MOST_REGIONS && k < known.length + 2 * MOST_REGIONS; k++) {
    const heaviest = open.reduce((a, b) => (logWeights[b] > logWeights[a] ? b : a));
    const region = known[k]
      ? gather(elite, open, known[k], 0)
      : gather(elite, open, rowOf(points, heaviest), points.columns - 1);
    if (region && region.rows.length >= FEWEST_MEMBERS) centres.push(region.centre);
    for (const row of region?.rows ?? []) isTaken[row] = 1;
    if (!known[k]) isTaken[heaviest] = 1;
    open = open.filter((i) => !isTaken[i]);
  }
  return centres;
}

/** The rows nearest to each centre. */
function partition({ points }: Elite, centres: Float64Array[]): number[][] {
  const halves = centres.map((centre) => dot(centre, centre) / 2);
  const groups = centres.map((): number[] => []);
  const nearness = new Float64Array(centres.length);
  for (let i = 0; i < points.rows; i++) {
    for (let k = 0; k < centres.length; k++) nearness[k] = dotRow(points, i, centres[k]) - halves[k];
    groups[nearness.indexOf(maxOf(nearness))]?.push(i);
  }
  return groups.filter((rows) => rows.length >= FEWEST_MEMBERS);
}

export function fitRegions(elite: Elite, known: Float64Array[]): Component[] {
  const centres = cover(elite, known);
  const groups = centres.length > 1 ? partition(elite, centres) : [];
  return groups.length < 2 ? [fitRegion(elite)] : groups.map((rows) => fitRegion(elite, rows));
}
