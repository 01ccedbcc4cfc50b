// The cross-entropy update: normal laws fitted to weighted points of an event, one for each of its regions. In normal
// space most directions of a region are still standard normal, so only what stands out from noise is fitted.
import { normalLaw } from '../distributions/elliptical.js';
import { mixtureLaw } from '../distributions/mixture.js';
import { indexRange } from '../distributions/parts.js';
import { diagonalMatrix } from '../distributions/support.js';
import { columnMeans, shiftColumns, weightedMoments } from '../linalg/moments.js';
import { dot, maxOf, norm, scaled, sum } from '../linalg/vectors.js';
import { type Matrix, rowOf, selectEntries, selectRows } from '../matrix.js';
import { effectiveSize, logSumExp, temperedWeights } from '../samplers/weighted/weights.js';
import { symmetricEigen } from '../wasm/linalg.js';

export type Proposal = ReturnType<typeof normalLaw>;

/** Points of the event, with the logarithms of their importance weights. */
export interface Elite {
  points: Matrix;
  logWeights: Float64Array;
}

export interface Region {
  centre: Float64Array;
  /** Its share of the event's probability. */
  share: number;
  fitted: Proposal;
  /** At least as wide as the standard normal law in all directions, which bounds the weights. */
  wide: Proposal;
  /** By how much the fit overstates its own mean log density. */
  optimism: number;
}

export function isotropic(centre: Float64Array, variance = 1): Proposal {
  return normalLaw(centre, new Float64Array(centre.length).fill(variance));
}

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

/** Weights are flattened until they are worth this many points, or one for each coordinate. */
const FEWEST_EFFECTIVE = 10;

export function centreOf({ points, logWeights }: Elite, rows: number[]) {
  const members = selectRows(points, rows);
  const { weights } = temperedWeights(selectEntries(logWeights, rows), Math.max(FEWEST_EFFECTIVE, points.columns));
  const [mean, size] = [columnMeans(members, weights), effectiveSize(weights)];
  return { members, weights, size, mean, centre: denoised(mean, size) };
}

interface Axis {
  direction: Float64Array;
  variance: number;
}

const MOST_ROTATED_COORDINATES = 50;

/** The principal axes whose variance lies outside the band in which `size` points would scatter equal ones. */
function outstandingAxes(residuals: Matrix, weights: Float64Array, size: number, radial?: Axis): Axis[] {
  const d = residuals.columns;
  if (d > MOST_ROTATED_COORDINATES || size < 2 * d) return [];
  const { values, vectors } = symmetricEigen(weightedMoments(residuals, weights).covariance);
  const axes = Array.from(values, (variance, k) => ({ variance, direction: rowOf(vectors, k) }))
    .filter(({ direction }) => !radial || Math.abs(dot(direction, radial.direction)) < 0.5)
    .sort((a, b) => a.variance - b.variance);
  const typical = axes[axes.length >> 1]?.variance;
  const band = (1 + 1.5 * Math.sqrt(d / size)) ** 2;
  return axes.filter(({ variance }) => variance > band * typical || variance * band ** 1.5 < typical);
}

/** Across a boundary the event's tail is exponential, which a normal law of the same variance would undersample. */
const padded = (variance: number, size: number) =>
  variance >= 1 ? variance : Math.max(1e-12, Math.min(1, variance * (1.5 + 10 / size)));

function fitRegion(elite: Elite, rows: number[]): Region {
  const { members, weights, size, centre } = centreOf(elite, rows);
  const d = centre.length;
  const share = Math.exp(logSumExp(selectEntries(elite.logWeights, rows)) - logSumExp(elite.logWeights));
  const located = sum(centre.map((x) => Number(x !== 0)));
  if (size < 5) return { centre, share, fitted: isotropic(centre), wide: isotropic(centre), optimism: d / size };

  const residuals = shiftColumns(members, centre);
  const radius = norm(centre);
  const radial = radius > 0.5 ? { direction: scaled(centre, 1 / radius), variance: 0 } : undefined;
  let rest = 0;
  for (let i = 0; i < residuals.rows; i++) {
    const row = rowOf(residuals, i);
    if (radial) {
      const along = dot(row, radial.direction);
      radial.variance += weights[i] * along * along;
      for (let j = 0; j < d; j++) row[j] -= along * radial.direction[j];
    }
    rest += weights[i] * dot(row, row);
  }
  const others = outstandingAxes(residuals, weights, size, radial);
  const axes = radial ? [radial, ...others] : others;
  const free = d - axes.length;
  const measured = (rest - sum(others.map(({ variance }) => variance))) / free;
  const bulk = free > 0 && Math.abs(measured - 1) > 2.5 * Math.sqrt(2 / (free * size)) ? padded(measured, size) : 1;

  const covariance = diagonalMatrix(new Float64Array(d).fill(bulk));
  for (const { direction, variance } of axes) {
    const change = padded(variance, size) - bulk;
    for (let i = 0; i < d; i++)
      for (let j = 0; j < d; j++) covariance.data[i * d + j] += change * direction[i] * direction[j];
  }
  return {
    centre,
    share,
    fitted: normalLaw(centre, covariance),
    wide: isotropic(centre, Math.max(1, bulk)),
    optimism: (Math.min(d, 2 * located) + 2 + d * others.length) / size,
  };
}

export const MOST_REGIONS = 64;
const SHIFTS = 5;
const FEWEST_MEMBERS = 3;

/** The rows that lie beyond most of the way to the centre of the rows `from`, repeatedly: a region is near a half-space. */
function gather(elite: Elite, open: number[], seed: Float64Array, noise: number): number[] {
  let [centre, signal] = [seed, dot(seed, seed) - noise];
  let members: number[] = [];
  for (let shift = 0; shift < SHIFTS; shift++) {
    const least = (0.75 * Math.sqrt(Math.max(signal, 1)) - 0.2) * norm(centre);
    const next = open.filter((i) => dot(rowOf(elite.points, i), centre) > least);
    if (next.length === 0 || next.length === members.length) break;
    members = next;
    const fit = centreOf(elite, members);
    centre = fit.centre.some((x) => x !== 0) ? fit.centre : fit.mean;
    signal = dot(fit.mean, fit.mean) - centre.length / fit.size;
  }
  return members;
}

/** Centres that between them account for the points. The search starts from `known`, then from the heaviest points. */
function cover(elite: Elite, known: Float64Array[]): Float64Array[] {
  const { points, logWeights } = elite;
  let open = indexRange(0, points.rows).sort((a, b) => logWeights[b] - logWeights[a]);
  const centres: Float64Array[] = [];
  for (let k = 0; open.length > 0 && centres.length < MOST_REGIONS && k < known.length + 2 * MOST_REGIONS; k++) {
    const members = known[k]
      ? gather(elite, open, known[k], 0)
      : gather(elite, open, rowOf(points, open[0]), points.columns - 1);
    if (members.length >= FEWEST_MEMBERS) centres.push(centreOf(elite, members).centre);
    const taken = new Set(known[k] ? members : [open[0], ...members]);
    open = open.filter((i) => !taken.has(i));
  }
  return centres;
}

/** The rows nearest to each centre. Of two centres closer than a standard deviation or two, the later is dropped. */
function partition({ points }: Elite, centres: Float64Array[]): number[][] {
  const apart = (a: Float64Array, b: Float64Array) => norm(a.map((x, j) => x - b[j])) > 1.5;
  const kept = centres.filter((centre, k) => centres.slice(0, k).every((earlier) => apart(centre, earlier)));
  const halves = kept.map((centre) => dot(centre, centre) / 2);
  const groups = kept.map((): number[] => []);
  for (let i = 0; i < points.rows; i++) {
    const row = rowOf(points, i);
    const nearness = kept.map((centre, k) => dot(row, centre) - halves[k]);
    groups[nearness.indexOf(maxOf(nearness))]?.push(i);
  }
  return groups.filter((rows) => rows.length >= FEWEST_MEMBERS);
}

/** The cross-entropy objective, as new points would score it. */
function merit(regions: Region[], points: Matrix, weights: Float64Array): number {
  const law = mixtureLaw(
    regions.flatMap(({ fitted, wide }) => [fitted, wide]),
    regions.flatMap(({ share }) => [3 * share, share]),
  );
  return dot(weights, law.logDensities(points)) - sum(regions.map(({ share, optimism }) => share * optimism));
}

export interface Fit {
  /** One law for the entire event. */
  whole: Region;
  /** That alone, unless several fit better. */
  regions: Region[];
}

export function fitRegions(elite: Elite, known: Float64Array[]): Fit {
  const whole = fitRegion(elite, indexRange(0, elite.points.rows));
  const first = partition(elite, cover(elite, known));
  const groups = partition(
    elite,
    first.map((rows) => centreOf(elite, rows).centre),
  );
  if (groups.length < 2) return { whole, regions: [whole] };
  const regions = groups.map((rows) => fitRegion(elite, rows));
  const { weights } = temperedWeights(elite.logWeights, FEWEST_EFFECTIVE);
  const [apart, together] = [regions, [whole]].map((fit) => merit(fit, elite.points, weights));
  return { whole, regions: apart > together ? regions : [whole] };
}
