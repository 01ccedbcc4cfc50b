// Gradients by differences, for a log density whose length scales are unknown. A log density has no units, so how much
// it changes over a step tells the step's size relative to the local scale, and the step is adjusted until that is right.
import { LowvarError, show } from '../core/errors.js';
import { type Matrix, rowOf, selectRows, zeros } from '../core/matrix.js';
import { ifRepeated } from '../core/pending.js';

/** Plain limits on the search for a step. Together they reach scales of 1e±120. */
const ROUNDS = 30;
const LARGEST_RESIZE = 1e4;
/** Relative to the coordinate. It is 5 · ∛ε, the ideal step of `review` if the coordinate is its own scale. */
const FIRST_STEP = 3e-5;

/** The search for one partial derivative. */
interface Search {
  row: number;
  step: number;
  /** 0 for a central difference; next to an edge, the direction of a one-sided one. */
  side: number;
  /** How much the log density changed over the last usable step, and what was then done to the step. */
  change?: number;
  resize?: number;
  isShortest?: boolean;
}

/** Takes in the rises of the log density at the two offsets. Returns a slope if they give one, and whether to stop. */
function review(search: Search, near: number, far: number, logp: number): { slope?: number; done?: boolean } {
  const { step, side, change: lastChange, resize: lastResize = 1 } = search;
  if (near === -Infinity || far === -Infinity) {
    if (lastResize > 1) return { done: true };
    search.side = side !== 0 || near === far ? 0 : near === -Infinity ? -1 : 1;
    if (search.side === 0) search.step /= 100;
    return {};
  }
  const slope = (side === 0 ? near - far : side * (4 * near - far)) / (2 * step);
  const change = Math.max(Math.abs(slope * step), Math.sqrt(Math.abs(side === 0 ? near + far : far - 2 * near)));
  // A shorter step that changes as much as the longer one did is measuring noise.
  if (lastChange !== undefined && lastResize < 1 && lastChange < 0.01 && change > lastChange / 2) return { done: true };
  // Here rounding error and truncation error are about equal.
  const ideal = 5 * Math.cbrt(Number.EPSILON * Math.max(1, Math.abs(logp)));
  if (change > ideal / 30 && change < ideal * 2) return { slope, done: true };
  // Doubles have no shorter step.
  if (change > ideal && search.isShortest) return { slope, done: true };
  const resize = Math.min(LARGEST_RESIZE, Math.max(1 / LARGEST_RESIZE, ideal / change));
  Object.assign(search, { change, resize, step: step * resize, side: resize < 1 ? 0 : side });
  return { slope, done: change === 0 && lastChange === 0 };
}

/** `logDensities` must give −Infinity outside the support. About 2d + 1 values are spent on each point. */
export function differenceGradients(logDensities: (points: Matrix) => Float64Array): (points: Matrix) => Matrix {
  // The step that was first to suit a point of the last block is the best guess for the next. Outliers finish late.
  const steps: number[] = [];

  function differentiate(points: Matrix, logps: Float64Array, j: number, rows: number[], result: Matrix): void {
    const { data, columns: d } = points;
    const firstStep = (row: number) => {
      const size = Math.abs(data[row * d + j]);
      // A search for modes may have left a step that suits a place absurdly far out.
      return Math.min(steps[j] ?? FIRST_STEP * (size || 1), LARGEST_RESIZE * (size + 1));
    };
    let open = rows.map((row): Search => ({ row, step: firstStep(row), side: 0 }));
    let suited: number | undefined;
    for (let round = 0; round < ROUNDS && open.length > 0; round++) {
      const shifted = selectRows(
        points,
        open.flatMap(({ row }) => [row, row]),
      );
      open.forEach((search, i) => {
        const x = data[search.row * d + j];
        const size = Math.abs(x);
        search.isShortest = search.step <= 2 * Number.EPSILON * size;
        // The step that is really taken once the sum has been rounded.
        search.step = size + Math.max(search.step, 2 * Number.EPSILON * size) - size;
        shifted.data[2 * i * d + j] = x + (search.side || 1) * search.step;
        shifted.data[(2 * i + 1) * d + j] = x + (2 * search.side || -1) * search.step;
      });
      const logs = logDensities(shifted);
      open = open.filter((search, i) => {
        const logp = logps[search.row];
        const { slope, done } = review(search, logs[2 * i] - logp, logs[2 * i + 1] - logp, logp);
        if (slope !== undefined) result.data[search.row * d + j] = slope;
        if (done && slope) suited ??= search.step;
        return !done;
      });
    }
    if (!suited) return;
    const before = steps[j];
    steps[j] = suited;
    ifRepeated(() => {
      steps[j] = before;
    });
  }

  return (points) => {
    const logps = logDensities(points);
    const result = zeros(points.rows, points.columns);
    result.data.fill(NaN);
    const rows = Array.from(logps.keys()).filter((row) => logps[row] > -Infinity);
    for (let j = 0; j < points.columns; j++) {
      // One point finds the scale for the rest; blocks keep the shifted copies small.
      for (let start = 0; start < rows.length; ) {
        const end = start + (start === 0 && steps[j] === undefined ? 1 : 1024);
        differentiate(points, logps, j, rows.slice(start, end), result);
        start = end;
      }
    }
    const failure = result.data.findIndex(Number.isNaN);
    if (failure < 0) return result;
    const x = show(rowOf(points, Math.floor(failure / points.columns)));
    throw new LowvarError(
      'OUTSIDE_SUPPORT',
      `logDensity is -Infinity at or all around x = ${x}, so it has no gradient there.`,
    );
  };
}
