// A triangular transport map for many dimensions. Each coordinate is straightened given a few hubs, as a hierarchy's
// means and scales are, and given the few others that it is tied to. Its parameters grow as d, and not as d².

import { indexRange, isAllFinite, type Matrix, rowOf, selectColumns } from '../../core/matrix.js';
import { pause, type Work } from '../../core/work.js';
import { DEPENDENCE_TOLERANCE } from '../../linalg/cholesky.js';
import { logVolume } from '../../linalg/ellipsoid.js';
import { columnSpreads, shiftColumns, weightedMoments } from '../../linalg/moments.js';
import { columnBasis, weightedSums } from '../../linalg/streamed.js';
import { addMultiple, effectiveSize, maxOf, product, scaled, sum } from '../../linalg/vectors.js';
import { type Cloud, normalOf } from '../em.js';
import { scaledStep } from './conditional.js';
import { SIGNIFICANT_GAIN } from './fit.js';
import { onColumns, type TransportMap, transport, whitening } from './map.js';
import { marginalStep } from './marginal.js';

/** Plain limits on the cost of a step. A dense normal law takes up what they leave. */
const MOST = { scales: 4, means: 6, neighbors: 8 };

/** What is left of the correlations, given some coordinates: a Cholesky factorisation that is under way. */
class Given {
  readonly chosen: number[] = [];
  readonly variances: Float64Array;
  readonly #directions: Float64Array[] = [];

  constructor(private readonly correlations: Matrix) {
    this.variances = new Float64Array(correlations.rows).fill(1);
  }

  isFree = (j: number) => this.variances[j] > DEPENDENCE_TOLERANCE;

  #covariances(j: number): Float64Array {
    const rest = rowOf(this.correlations, j).slice();
    for (const direction of this.#directions) addMultiple(rest, -direction[j], direction);
    return rest;
  }

  /** The squared partial correlations of `j` with the others. */
  ties(j: number): Float64Array {
    const { variances, isFree } = this;
    const ties = this.#covariances(j);
    for (let k = 0; k < ties.length; k++)
      ties[k] = k !== j && isFree(j) && isFree(k) ? ties[k] ** 2 / variances[j] / variances[k] : 0;
    return ties;
  }

  add(j: number): void {
    if (!this.isFree(j)) return;
    const direction = scaled(this.#covariances(j), this.variances[j] ** -0.5);
    addMultiple(this.variances, -1, product(direction, direction));
    this.#directions.push(direction);
    this.chosen.push(j);
  }
}

/** Row k has the squared correlations of coordinate k with the sizes of the others. */
function* flaresOf({ points, weights }: Cloud): Work<Matrix> {
  const sizes = { ...points, data: points.data.map(Math.abs) };
  const { means, deviations } = columnSpreads(sizes, weights);
  const response = shiftColumns(
    sizes,
    means,
    deviations.map((deviation) => 1 / deviation || 0),
  );
  const { cross } = yield* weightedSums(columnBasis(points), weights, { response });
  return { ...cross, data: cross.data.map((entry, k) => (k % (points.columns + 1) ? entry ** 2 : 0)) };
}

/**
 * The coordinate with the strongest ties to all the others, if they are twice what noise explains, as Akaike's criterion asks.
 * The noise is that of `size` independent points or, if that is more, that of the weakest quarter.
 */
function standingOut(ties: number[], size: number): number | undefined {
  const [d, strongest] = [ties.length, maxOf(ties)];
  const noise = Math.max((d + 2 * Math.sqrt(d)) / size, Float64Array.from(ties).sort()[(d - 1) >> 2]);
  return strongest > 2 * noise ? ties.indexOf(strongest) : undefined;
}

/** A coordinate that a scale bends is correlated with that scale's size, which makes it no scale itself. */
function scalesOf(flares: Matrix, size: number): number[] {
  const scales: number[] = [];
  while (scales.length < MOST.scales) {
    const tiesOf = (k: number) => sum(rowOf(flares, k).filter((_, j) => !scales.includes(j)));
    const scale = standingOut(
      indexRange(0, flares.rows).map((k) => (scales.includes(k) ? 0 : tiesOf(k))),
      size,
    );
    if (scale === undefined) break;
    scales.push(scale);
  }
  return scales;
}

/** The `scales`, and then the means that the others share, each given those before it. */
function hubsOf(scales: number[], correlations: Matrix, size: number): number[] {
  const given = new Given(correlations);
  for (const scale of scales) given.add(scale);
  for (let count = 0; count < MOST.means; count++) {
    const ties = indexRange(0, correlations.rows).map((j) => given.ties(j));
    // A hub's strongest tie is left out, since a neighbour takes care of that one.
    const hub = standingOut(
      ties.map((own) => sum(own) - maxOf(own)),
      size,
    );
    if (hub === undefined) break;
    given.add(hub);
  }
  return given.chosen;
}

/** The `hubs`, and those of the `others` that pass the risk inflation criterion (Foster and George, 1994) in forward selection. */
function parentsOf(target: number, hubs: number[], others: number[], correlations: Matrix, size: number): number[] {
  const given = new Given(correlations);
  for (const hub of hubs) given.add(hub);
  for (let count = 0; count < Math.min(MOST.neighbors, others.length); count++) {
    const ties = given.ties(target);
    const best = others.reduce((a, b) => (ties[b] > ties[a] ? b : a));
    if (!(size * ties[best] > 2 * Math.max(SIGNIFICANT_GAIN, Math.log(correlations.rows)))) break;
    given.add(best);
  }
  return given.chosen;
}

/**
 * A map after which the cloud is about standard normal, or undefined if the cloud is flat in some direction. A point is
 * `worth` so many independent draws.
 */
export function* fitSparseTransport(
  cloud: Cloud,
  worth = 1,
): Work<{ steps: TransportMap; scales: number[] } | undefined> {
  const { weights } = cloud;
  const [d, size] = [cloud.points.columns, worth * effectiveSize(weights)];
  function standardizing(points: Matrix) {
    const { means, deviations } = columnSpreads(points, weights);
    return whitening({ mean: means, factor: deviations });
  }
  const first = standardizing(cloud.points);
  const standard = { points: transport([first], cloud.points).points, weights };
  if (!isAllFinite(standard.points.data)) return undefined;
  const flares = yield* flaresOf(standard);
  const scales = scalesOf(flares, size);
  // The logarithm of a scale has a long tail, in which its effect on the others levels off. So it is made normal first.
  const leading = scales.map((scale) => marginalStep(standard, scale).step);
  const skewless = transport(leading, standard.points).points;
  leading.push(standardizing(skewless));
  const { points } = transport(leading.slice(-1), skewless);
  const { covariance: correlations } = weightedMoments(points, weights);
  const hubs = hubsOf(scales, correlations, size);
  const others = indexRange(0, d).filter((j) => !hubs.includes(j));

  const steps: TransportMap = [];
  for (const [place, target] of [...hubs, ...others].entries()) {
    const earlier = others.slice(0, Math.max(0, place - hubs.length));
    const columns = [...parentsOf(target, hubs.slice(0, place), earlier, correlations, size), target];
    const last = columns.length - 1;
    const some = { points: selectColumns(points, columns), weights };
    const [scale] = columns
      .filter((j) => j !== target && scales.includes(j))
      .sort((a, b) => rowOf(flares, b)[target] - rowOf(flares, a)[target]);
    const own = [scaledStep(some, last, scale === undefined ? undefined : columns.indexOf(scale))];
    const { step, gain } = marginalStep({ points: transport(own, some.points).points, weights }, last);
    if (gain > SIGNIFICANT_GAIN / size) own.push(step);
    // Later coordinates go first, while their parents are still as they were.
    steps.unshift(...own.map((part) => onColumns(columns, part)));
    yield* pause();
  }
  const straight = transport(steps, points).points;
  if (!isAllFinite(straight.data)) return undefined;
  const second = standardizing(straight);
  const dense = normalOf({ points: transport([second], straight).points, weights });
  // Akaike's criterion for the d(d − 1)/2 correlations that are left, corrected for a small sample.
  const isDense = dense && size > d + 2 && -logVolume(dense) > (d * (d - 1)) / 2 / (size - d - 2);
  return { steps: [first, ...leading, ...steps, second, ...(isDense ? [whitening(dense)] : [])], scales };
}
