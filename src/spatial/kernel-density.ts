// The reciprocal of a leave-one-out density estimate, with a product Epanechnikov kernel 1 − u².
import type { Interval } from '../core/law.js';
import { type Matrix, rowOf, rowRange } from '../core/matrix.js';
import { inChunks, type Work } from '../core/work.js';
import { shiftColumns } from '../linalg/moments.js';
import { sum } from '../linalg/vectors.js';
import { smoothingTask } from '../wasm/smoothing.js';
import { buildTree, type Tree } from '../wasm/spatial.js';
import { queriesPerChunk } from './nearest.js';
import { boundsOf } from './sites.js';

export interface PointVolumes {
  /** The logarithm of the volume that each point stands for: 1 / (n · density). */
  logVolumes: Float64Array;
  /** 1 for a point that is alone in its window, and about 1/m for one of m. */
  ownShares: Float64Array;
}

/** At 0, the kernel convolved with itself three and four times, over the same for two times. */
const THREEFOLD = 423 / 512;
const FOURFOLD = 167 / 231;

/** The integrals from 0 to a of the kernel and of its square. */
const kernelMass = (a: number) => a * (1 - (a * a) / 3);
const squaredMass = (a: number) => a * (1 - a * a * (2 / 3 - (a * a) / 5));

/** The finite ends of the support, and for the others one average spacing beyond the last point. */
function boxAround(points: Matrix, support?: Interval[]): Interval[] {
  return boundsOf(points).map(([low, high], j) => {
    const margin = (high - low) / (points.rows - 1) || 1;
    const [from, to] = support?.[j] ?? [-Infinity, Infinity];
    return [from > -Infinity ? from : low - margin, to < Infinity ? to : high + margin];
  });
}

/** For each point, the integral of a product over the part of its window that is in the box, where other points can be. */
function insideBox(
  points: Matrix,
  widths: Float64Array,
  box: Interval[],
  integral: (a: number) => number,
): Float64Array {
  const { data, rows, columns } = points;
  const products = new Float64Array(rows).fill(1);
  box.forEach(([low, high], j) => {
    for (let i = 0; i < rows; i++) {
      const x = data[i * columns + j];
      products[i] *= integral(Math.min(1, (x - low) / widths[j])) + integral(Math.min(1, (high - x) / widths[j]));
    }
  });
  return products;
}

function* sumsOverOthers(tree: Tree, points: Matrix, weights: Float64Array): Work<Float64Array> {
  const sums = new Float64Array(points.rows);
  yield* inChunks(
    smoothingTask,
    { rows: points.rows, chunkRows: Math.ceil(queriesPerChunk(tree) / 4) },
    (start, end) => ({ tree, weights, queries: rowRange(points, start, end) }),
    (part, start) => sums.set(part, start),
  );
  return sums.map((total, i) => Math.max(0, total - weights[i]));
}

/**
 * A first estimate is biased by the square of the bandwidth. Weighted by its reciprocal the points should look uniform,
 * so a second pass measures what is left and divides by it, which acts as a kernel of order 4 that stays positive.
 * The reciprocal of a noisy sum is too large by its relative variance; the term added to each sum takes that away.
 */
export function* volumesAround(points: Matrix, widths: Float64Array, support?: Interval[]): Work<PointVolumes> {
  const { rows, columns } = points;
  const inWidths = shiftColumns(
    points,
    rowOf(points, 0),
    widths.map((width) => 1 / width),
  );
  const tree = buildTree(inWidths);
  const box = boxAround(points, support);
  const masses = insideBox(points, widths, box, kernelMass);
  const own = insideBox(points, widths, box, squaredMass).map((squares, i) => squares / masses[i]);
  const counts = yield* sumsOverOthers(tree, inWidths, new Float64Array(rows).fill(1));
  const first = counts.map((count, i) => masses[i] / (count + own[i]));
  const covered = yield* sumsOverOthers(tree, inWidths, first);
  const noise = 3 - 3 * THREEFOLD ** columns + FOURFOLD ** columns;
  const logWindow = sum(widths.map(Math.log));
  return {
    logVolumes: first.map(
      (volume, i) => logWindow + Math.log((volume * masses[i]) / (covered[i] + noise * own[i] * volume)),
    ),
    ownShares: own.map((term, i) => term / (counts[i] + term)),
  };
}
