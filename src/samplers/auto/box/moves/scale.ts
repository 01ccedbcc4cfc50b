// Moves and scales the infinite axes of a box to where the integrand lives.
import type { Interval } from '../../../../core/law.js';
import { columnOf, indexRange, type Matrix } from '../../../../core/matrix.js';
import { TUNING } from '../../../../core/tuning.js';
import { effectiveSize, maxOf } from '../../../../linalg/vectors.js';
import { domainOf, type Frame, isFiniteBox, unitFrame } from '../../../points/domain.js';
import type { Move } from '../candidate.js';
import { faintPeaksOf } from '../faint-peaks.js';
import { withWideSegments } from '../narrow-segments.js';
import { pilotOn } from '../pilot.js';
import { inCube, type PilotStages, stagesOf, weightedQuantiles } from '../pilot-stages.js';
import { isConcentrated } from '../suspects.js';

/** A plain limit. */
const MOST_FRAMES = 6;

/** The distance from a point to its second nearest neighbour, along the infinite axis where they differ most. */
function gapAround({ data, rows, columns }: Matrix, row: number, axes: number[]): number {
  const gaps = new Float64Array(rows).map((_, i) =>
    maxOf(axes.map((j) => Math.abs(data[i * columns + j] - data[row * columns + j]))),
  );
  return gaps.sort()[2];
}

/** Whether the size of an output is negligible at the point that lies farthest out. */
function vanishesFarOut({ data, columns }: Matrix, sizes: Float64Array): boolean {
  const distances = data.map(Math.abs);
  return sizes[Math.floor(distances.indexOf(maxOf(distances)) / columns)] < 1e-10 * maxOf(sizes);
}

/** A frame nearer to the mass of these outputs, or undefined if `frame` will do. Each must have been seen somewhere. */
function betterFrame(bounds: Interval[], frame: Frame, pilots: PilotStages, outputs: number[]): Frame | undefined {
  const { points } = pilots.pilot.domain.place(...inCube(pilots.population.points));
  const weights = pilots.temperedWeights(outputs, 6 + 2 * bounds.length);
  const axes = Array.from(bounds.keys()).filter((j) => !bounds[j].every(Number.isFinite));
  // A point or two say where the mass is, but not how wide.
  const least = effectiveSize(weights) < 3 ? gapAround(points, weights.indexOf(maxOf(weights)), axes) / 2 : 0;
  let moved = false;
  const next = frame.map((old, j) => {
    if (!axes.includes(j)) return old;
    const [low, middle, high] = weightedQuantiles(columnOf(points, j), weights, [0.1, 0.5, 0.9]);
    const end = bounds[j].find(Number.isFinite);
    const centre = end === undefined ? middle / 2 + low / 4 + high / 4 : 0;
    const scale = end === undefined ? Math.max(least, (high - low) / 3) : Math.abs(middle - end);
    if (!(scale > 1e-30 && scale < 1e30)) return old;
    moved ||=
      Math.max(scale / old.scale, old.scale / scale, Math.abs(centre - old.centre) / scale) > TUNING.scale.nearEnough;
    return { centre, scale };
  });
  return moved ? next : undefined;
}

/** It goes on until the frame settles, if every output that shows at all is concentrated. */
export const scale: Move = function* (best, context) {
  const { budget } = context;
  const { problem } = context.run;
  if (!problem.bounds || isFiniteBox(problem.bounds)) return undefined;
  let [pilot, frame] = [best.pilot, unitFrame(problem.bounds.length)];
  for (let round = 0; round < MOST_FRAMES && budget.affords(3); round++) {
    const faint = yield* faintPeaksOf(pilot, context);
    const sizes = pilot.columns.map((column) => column.map(Math.abs));
    const shown = indexRange(0, sizes.length).filter((j) => faint.includes(j) || sizes[j].some((size) => size > 0));
    const isAstray = (j: number) => round > 0 || faint.includes(j) || isConcentrated(sizes[j]);
    if (shown.length === 0 || !shown.every(isAstray)) break;
    const stages = yield* stagesOf(pilot, context);
    // Far beyond where it has died out, an integrand such as x²⁰ · exp(−x) can only overflow.
    const diesOut = (j: number) => !faint.includes(j) && vanishesFarOut(pilot.design.points as Matrix, sizes[j]);
    if (round === 0 && !stages.hasSearched) yield* stages.search(budget.stage, shown.every(diesOut));
    const next = betterFrame(problem.bounds, frame, stages, shown);
    if (!next) break;
    frame = next;
    pilot = yield* pilotOn(withWideSegments(domainOf(problem, 'auto', frame), problem.breaks), budget.stage, context);
  }
  return pilot === best.pilot ? undefined : { pilot, isRemedy: true, diagnostics: { map: 'scale' } };
};
