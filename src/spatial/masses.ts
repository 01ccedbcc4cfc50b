// The masses of Voronoi cells, exact where possible and otherwise counted with auxiliary points.
import type { Law } from '../core/law.js';
import { checkLimit, LIMITS } from '../core/limits.js';
import { type Matrix, rowRange } from '../core/matrix.js';
import { inChunks, type Work } from '../core/work.js';
import { dot, norm, scaled, sum } from '../linalg/vectors.js';
import { Random } from '../random/random.js';
import { sobolPoints } from '../random/sobol.js';
import { buildTree, LEAF_POINTS, nearestTask } from '../wasm/spatial.js';
import { boxMasses, lineMasses, type Masses } from './exact.js';
import { queriesPerChunk } from './nearest.js';
import { mapInto, robustSpreads, type Space } from './space.js';

export interface MeasuredMasses extends Masses {
  /** 0 where the masses are exact. */
  auxiliaryPoints: number;
  /** The standard error of Σ volumes · heights that comes from the auxiliary points. */
  errorOf(heights: Float64Array): number;
}

export interface MassRequest {
  /** One for each site, if `seconds` is wanted. */
  weights?: Float64Array;
  /** The result is one of this many, to be averaged. They share the auxiliary points that are drawn. */
  parts?: number;
}

/** Independent sets of Sobol points, whose spread gives the error of the count. */
const SCRAMBLES = 8;
/** An error that is estimated with 7 degrees of freedom is widened to the deviation of Student's law. */
const STUDENT_WIDENING = Math.sqrt(7 / 5);
/** Each auxiliary point errs about as much as a sample point, so this many for each adds about 1/16 to the MSE. */
const POINTS_PER_SITE = 16;
/** A plain floor: so few take next to no time. */
export const FEWEST_AUXILIARY_POINTS = 8192;
/** A plain limit on time, for the draws beyond `POINTS_PER_SITE` that a law without Sobol points needs. */
const MOST_PLAIN_DRAWS = 2 ** 23;

function defaultCount(sites: Matrix, space: Space): number {
  const { law, probe } = space;
  const count = Math.max(FEWEST_AUXILIARY_POINTS, POINTS_PER_SITE * sites.rows);
  if (law?.fromUniform || !probe) return 2 ** Math.ceil(Math.log2(count));
  // Plain draws also miss the integrand's trend, which Sobol points get almost exactly. For a linear integrand its
  // variance is greater by the squared ratio of the law's spread to the distance from a draw to the nearest site.
  const queries = mapInto(space, probe);
  const { distances } = nearestTask.run({ tree: buildTree(sites), metric: 'euclidean', queries, k: 1 });
  const spreads = robustSpreads(queries);
  const ratio = (dot(spreads, spreads) * queries.rows) / dot(distances, distances) || 0;
  return Math.max(count, Math.min(MOST_PLAIN_DRAWS, Math.ceil(POINTS_PER_SITE * sites.rows * ratio)));
}

/** Rows `start` up to `end` of a sequence of draws, Sobol points where the law allows. */
export function drawAuxiliary(law: Law, seed: number, start: number, end: number): Matrix {
  const { fromUniform } = law;
  if (fromUniform) return fromUniform.apply(sobolPoints(end - start, fromUniform.dimension, { seed, start }));
  return law.draw?.(new Random(seed + start), end - start) as Matrix;
}

/** Independent sets of auxiliary points, all of one size. */
function batchesFor(sites: Matrix, space: Space, parts: number) {
  const { auxiliary = defaultCount(sites, space), law } = space;
  if (typeof auxiliary === 'object') return { size: auxiliary.rows, sources: [rowRange.bind(null, auxiliary)] };
  const count = law?.fromUniform ? Math.max(2, Math.ceil(SCRAMBLES / parts)) : 1;
  const random = new Random(space.seed);
  return {
    size: Math.ceil(auxiliary / parts / count),
    sources: Array.from({ length: count }, () => drawAuxiliary.bind(null, law as Law, random.drawSeed())),
  };
}

/** From the spread of several batches' counts or, with a single batch of independent points, from that of the heights. */
function countingError(batches: Uint32Array[], size: number, volumes: Float64Array, heights: Float64Array): number {
  const mean = dot(volumes, heights);
  if (batches.length === 1)
    return norm(heights.map((height, site) => (height - mean) * Math.sqrt(volumes[site] / size)));
  const deviations = Float64Array.from(batches, (counts) => {
    let total = 0;
    for (let site = 0; site < counts.length; site++) total += (counts[site] / size) * (heights[site] - mean);
    return total;
  });
  return (STUDENT_WIDENING * norm(deviations)) / Math.sqrt(batches.length * (batches.length - 1));
}

function* countedMasses(sites: Matrix, space: Space, { weights, parts = 1 }: MassRequest): Work<MeasuredMasses> {
  const { rows: n, columns: d } = sites;
  const { size, sources } = batchesFor(sites, space, parts);
  const total = size * sources.length;
  const comparisons = total * parts * Math.min(n, LEAF_POINTS * 2 ** d) * d;
  const remedy = 'Use fewer points or fewer auxiliary points; in high dimension, prefer another method.';
  checkLimit('The number of comparisons to measure the cells', comparisons, LIMITS.neighborComparisons, remedy);

  const tree = buildTree(sites);
  const k = weights && n > 1 ? 2 : 1;
  const batches = sources.map(() => new Uint32Array(n));
  const seconds = weights && new Float64Array(n);
  for (const [batch, counts] of batches.entries()) {
    yield* inChunks(
      nearestTask,
      { rows: size, chunkRows: 2 * queriesPerChunk(tree) },
      (start, end) => ({ tree, metric: space.metric, queries: mapInto(space, sources[batch](start, end)), k }),
      ({ indices }) => {
        for (let i = 0; i < indices.length; i += k) {
          counts[indices[i]]++;
          if (seconds && k === 2) seconds[indices[i + 1]] += weights[indices[i]];
        }
      },
    );
  }
  const volumes = new Float64Array(n).map((_, site) => sum(batches.map((counts) => counts[site])) / total);
  return {
    volumes,
    seconds: seconds && scaled(seconds, 1 / total),
    auxiliaryPoints: total,
    errorOf: (heights) => countingError(batches, size, volumes, heights),
  };
}

/** `sites` are distinct and mapped into `space`. */
export function* massesOf(sites: Matrix, space: Space, request: MassRequest = {}): Work<MeasuredMasses> {
  const { law, exact } = space;
  if (!law || !exact) return yield* countedMasses(sites, space, request);
  const { weights } = request;
  const masses =
    sites.columns === 1 ? lineMasses(sites, law, space, weights) : yield* boxMasses(sites, law, space, weights);
  return { ...masses, auxiliaryPoints: 0, errorOf: () => 0 };
}
