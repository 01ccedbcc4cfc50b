// The interpolators that race on a grid, and where they start.
import type { SurrogateWish } from '../../core/draws.js';
import { type Matrix, rowOf } from '../../core/matrix.js';
import { TUNING } from '../../core/tuning.js';
import type { Work } from '../../core/work.js';
import type { Random } from '../../random/random.js';
import type { Axis } from '../leja/axis.js';
import type { Grid, Interpolator } from './grid.js';
import { SparseInterpolator } from './sparse.js';
import { TensorTrainInterpolator } from './tensor-train.js';

/** Points of the unit cube, and the grid's function at them. */
interface Seen {
  uniforms: Matrix;
  values: Matrix;
}

/** The first of `count` places at which `size` is largest. */
function whereLargest(count: number, size: (place: number) => number): number {
  let best = 0;
  for (let place = 1; place < count; place++) if (size(place) > size(best)) best = place;
  return best;
}

function nearestEarlyNode(axis: Axis, uniform: number): number {
  const count = TUNING.tensorTrain.earlyNodes * axis.segments;
  return whereLargest(axis.has(count) ? count : axis.nodes.length, (k) => -Math.abs(axis.nodes[k].uniform - uniform));
}

/** The axes' first nodes, unless the function is far larger at a seen point: then early nodes near that. Last, an output. */
function* firstPivot(grid: Grid, { uniforms, values }: Seen): Work<Int32Array> {
  const { axes, scales } = grid;
  const largest = whereLargest(values.data.length, (k) => Math.abs(values.data[k]) * scales[k % values.columns]);
  const output = largest % values.columns;
  const pivot = new Int32Array(axes.length + 1).fill(output, -1);
  const { data } = yield* grid.values(pivot, pivot.length);
  if (Math.abs(data[output]) * scales[output] > TUNING.tensorTrain.leastPivot) return pivot;
  const point = rowOf(uniforms, Math.floor(largest / values.columns));
  pivot.set(axes.map((axis, j) => nearestEarlyNode(axis, point[j])));
  return pivot;
}

/** The one that `wish` names, or else all that suit the grid. */
export function* interpolatorsOn(
  grid: Grid,
  seen: Seen,
  wish: SurrogateWish | undefined,
  random: Random,
): Work<Interpolator[]> {
  const offered = grid.axes.length > 1 ? TUNING.race.interpolants : ['sparse'];
  const names = wish === 'sparse' || wish === 'tensorTrain' ? [wish] : offered;
  const interpolators: Interpolator[] = names.includes('sparse') ? [new SparseInterpolator(grid)] : [];
  if (names.includes('tensorTrain')) {
    interpolators.push(new TensorTrainInterpolator(grid, yield* firstPivot(grid, seen), random.fork().oneAtATime()));
  }
  return interpolators;
}
