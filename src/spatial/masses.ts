// The masses of Voronoi cells, exact where possible and otherwise counted with auxiliary points.
import type { Law } from '../distributions/law.js';
import { dot, scaled } from '../linalg/vectors.js';
import { type Matrix, rowRange } from '../matrix.js';
import { Random } from '../random/random.js';
import { sobolPoints } from '../random/sobol.js';
import { buildTree, nearestTask } from '../wasm/spatial.js';
import { inChunks, type Work } from '../work.js';
import { boxMasses, lineMasses, type Masses } from './exact.js';
import { queriesPerChunk } from './nearest.js';
import { mapInto, type Space, spreadsOf } from './space.js';

export interface MeasuredMasses extends Masses {
  auxiliaryPoints: number;
  /** Independent estimates of `volumes`, whose spread shows its error. None if it is exact. */
  batches: Float64Array[];
}

const BATCHES = 8;
/** Each auxiliary point errs about as much as a sample point, so this many for each adds about 1/16 to the MSE. */
const POINTS_PER_SITE = 16;
const FEWEST_POINTS = 8192;
const MOST_PLAIN_DRAWS = 2 ** 23;

/** How many auxiliary points to draw for these sites, where the user has not said. */
export function auxiliaryFor(sites: Matrix, space: Space): Space['auxiliary'] {
  const { exact, auxiliary, law, probe } = space;
  if (exact || auxiliary !== undefined) return auxiliary;
  const count = Math.max(FEWEST_POINTS, POINTS_PER_SITE * sites.rows);
  if (law?.fromUniform || !probe) return 2 ** Math.ceil(Math.log2(count));
  // Plain draws also miss the integrand's trend, which Sobol points get almost exactly. For a linear integrand its
  // variance is greater by the squared ratio of the law's spread to the distance from a draw to the nearest site.
  const queries = mapInto(space, probe);
  const { distances } = nearestTask.run({ tree: buildTree(sites), metric: 'euclidean', queries, k: 1 });
  const spreads = spreadsOf(queries);
  const ratio = (dot(spreads, spreads) * queries.rows) / dot(distances, distances) || 0;
  return Math.max(count, Math.min(MOST_PLAIN_DRAWS, Math.ceil(POINTS_PER_SITE * sites.rows * ratio)));
}

/** Rows `start` up to `end` of one batch. The same arguments give the same points. */
function drawBatch(law: Law, seed: number, start: number, end: number): Matrix {
  const { fromUniform, draw } = law;
  if (fromUniform) return fromUniform.apply(sobolPoints(end - start, fromUniform.dimension, { seed, start }));
  return draw?.call(law, new Random(seed + start), end - start) as Matrix;
}

function* countedMasses(sites: Matrix, space: Space, weights?: Float64Array): Work<MeasuredMasses> {
  const auxiliary = auxiliaryFor(sites, space) as number | Matrix;
  const given = typeof auxiliary === 'object';
  const batchSize = Math.ceil((given ? auxiliary.rows : auxiliary) / BATCHES);
  const total = given ? auxiliary.rows : batchSize * BATCHES;
  const tree = buildTree(sites);
  const k = weights && sites.rows > 1 ? 2 : 1;
  const batches = Array.from({ length: Math.min(BATCHES, total) }, () => new Float64Array(sites.rows));
  const seconds = weights && new Float64Array(sites.rows);

  // The user's points are dealt out to the batches in turn; drawn ones are one independent batch after another.
  const count = (rows: number, points: (start: number, end: number) => Matrix, batch?: number) =>
    inChunks(
      nearestTask,
      { rows, chunkRows: 2 * queriesPerChunk(tree) },
      (start, end) => ({ tree, metric: space.metric, queries: mapInto(space, points(start, end)), k }),
      ({ indices }, start) => {
        for (let i = 0; i * k < indices.length; i++) {
          batches[batch ?? (start + i) % BATCHES][indices[i * k]]++;
          if (seconds && k === 2) seconds[indices[2 * i + 1]] += weights[indices[2 * i]];
        }
      },
    );
  const random = new Random(space.seed);
  if (given) yield* count(total, (start, end) => rowRange(auxiliary, start, end));
  for (let batch = 0; !given && batch < BATCHES; batch++) {
    const seed = random.fork().drawSeed();
    yield* count(batchSize, (start, end) => drawBatch(space.law as Law, seed, start, end), batch);
  }

  const volumes = new Float64Array(sites.rows);
  batches.forEach((counts, batch) => {
    const size = Math.ceil((total - batch) / BATCHES);
    for (let site = 0; site < counts.length; site++) {
      volumes[site] += counts[site];
      counts[site] /= size;
    }
  });
  return {
    volumes: scaled(volumes, 1 / total),
    seconds: seconds && scaled(seconds, 1 / total),
    auxiliaryPoints: total,
    batches,
  };
}

/** `sites` are distinct and mapped into `space`. With `weights`, one for each site, the result has `seconds`. */
export function* massesOf(sites: Matrix, space: Space, weights?: Float64Array): Work<MeasuredMasses> {
  const { law, exact } = space;
  if (!law || !exact) return yield* countedMasses(sites, space, weights);
  const masses =
    sites.columns === 1 ? lineMasses(sites, law, space, weights) : yield* boxMasses(sites, law, space, weights);
  return { ...masses, auxiliaryPoints: 0, batches: [] };
}
