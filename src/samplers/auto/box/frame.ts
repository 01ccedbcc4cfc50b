// Where along its infinite axes an integrand lives, and on what scale.
import type { Interval } from '../../../core/law.js';
import { columnOf, type Matrix } from '../../../core/matrix.js';
import { addMultiple, effectiveSize, maxOf } from '../../../linalg/vectors.js';
import { temperedWeights } from '../../../linalg/weights.js';
import type { Frame } from '../../points/domain.js';
import { inCube, type PilotStages } from './pilot-stages.js';

/** A frame that is within this factor of the best one is left alone. */
const NEAR_ENOUGH = 3;

function quantilesOf(places: Float64Array, weights: Float64Array, levels: number[]): number[] {
  const rows = Array.from(weights.keys()).filter((i) => weights[i] > 1e-9);
  rows.sort((a, b) => places[a] - places[b]);
  return levels.map((level) => {
    let held = 0;
    const row = rows.find((i) => {
      held += weights[i];
      return held >= level;
    });
    return places[row ?? rows[rows.length - 1]];
  });
}

/** The distance from a point to its second nearest neighbour, along the infinite axis where they differ most. */
function gapAround({ data, rows, columns }: Matrix, row: number, axes: number[]): number {
  const gaps = new Float64Array(rows).map((_, i) =>
    maxOf(axes.map((j) => Math.abs(data[i * columns + j] - data[row * columns + j]))),
  );
  return gaps.sort()[2];
}

/** Whether the size of an output is negligible at the point that lies farthest out. */
export function vanishesFarOut({ data, columns }: Matrix, sizes: Float64Array): boolean {
  const distances = data.map(Math.abs);
  return sizes[Math.floor(distances.indexOf(maxOf(distances)) / columns)] < 1e-10 * maxOf(sizes);
}

/** A frame nearer to the mass of these outputs, or undefined if `frame` will do. Each must have been seen somewhere. */
export function betterFrame(
  bounds: Interval[],
  frame: Frame,
  pilots: PilotStages,
  outputs: number[],
): Frame | undefined {
  const { points } = pilots.pilot.domain.place(...inCube(pilots.population.points));
  const fewest = 6 + 2 * bounds.length;
  const weights = new Float64Array(points.rows);
  for (const j of outputs)
    addMultiple(weights, 1 / outputs.length, temperedWeights(pilots.logWeights(j), fewest).weights);
  const axes = Array.from(bounds.keys()).filter((j) => !bounds[j].every(Number.isFinite));
  // A point or two say where the mass is, but not how wide.
  const least = effectiveSize(weights) < 3 ? gapAround(points, weights.indexOf(maxOf(weights)), axes) / 2 : 0;
  let moved = false;
  const next = frame.map((old, j) => {
    if (!axes.includes(j)) return old;
    const [low, middle, high] = quantilesOf(columnOf(points, j), weights, [0.1, 0.5, 0.9]);
    const end = bounds[j].find(Number.isFinite);
    const centre = end === undefined ? middle / 2 + low / 4 + high / 4 : 0;
    const scale = end === undefined ? Math.max(least, (high - low) / 3) : Math.abs(middle - end);
    if (!(scale > 1e-30 && scale < 1e30)) return old;
    moved ||= Math.max(scale / old.scale, old.scale / scale, Math.abs(centre - old.centre) / scale) > NEAR_ENOUGH;
    return { centre, scale };
  });
  return moved ? next : undefined;
}
