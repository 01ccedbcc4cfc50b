// A kernel model on some nodes: it fits values for any length scale and nugget, with whichever solver suits its size.
import { LowvarError } from '../../core/errors.js';
import { checkLimit, LIMITS } from '../../core/limits.js';
import {
  asColumn,
  difference,
  identity,
  type Matrix,
  rowOf,
  rowRange,
  selectRows,
  transpose,
  zeros,
} from '../../core/matrix.js';
import type { Work } from '../../core/work.js';
import { predict, weightedSums } from '../../linalg/streamed.js';
import { addInto, product } from '../../linalg/vectors.js';
import { multiply, solveTransposed } from '../../wasm/linalg.js';
import { factorWithConstant } from '../regression/regression.js';
import { type ExactMemo, exactTask } from './exact.js';
import { gatherValues, type Nodes } from './nodes.js';
import { chooseLandmarks, type NystromMemo, solveNystrom } from './nystrom.js';
import { kernelPoints, meanDiagonal, type Space, squaredDistances } from './space.js';
import { basisAt, combineRows, type Solution, type System, scaleRows } from './system.js';

/** The last rows, left out of the fit, with weights that sum to 1. */
export interface Rest {
  rows: Int32Array;
  weights: Float64Array;
}

export interface ModelOptions {
  /** The most centres to use. */
  landmarks?: number;
  shrink?: boolean;
  /** With these, an estimate is the split estimate less their mean value. */
  rest?: Rest;
  seed: number;
}

export interface Model extends ModelOptions {
  space: Space;
  nodes: Nodes;
  /** The trend's functions, orthonormal on the nodes, as coefficients of the space's basis and at the nodes. */
  trend: { coefficients: Matrix; values: Matrix; integrals: Float64Array };
  /** The nodes that serve as centres, unless all do. */
  centres?: Int32Array;
}

export interface KernelFit extends Solution {
  /** The fitted function at the model's `rest`. */
  predictions?: Matrix;
}

/** What a fit with one setting can save a later one. */
export interface Memo {
  exact?: ExactMemo;
  nystrom?: NystromMemo;
}

/** Up to here an exact fit takes under a second. */
const MOST_EXACT_NODES = 3000;

/** Fewer landmarks as the nodes grow, so that a pass takes seconds. */
function defaultLandmarks(count: number): number {
  return count <= MOST_EXACT_NODES ? count : Math.round(Math.max(400, Math.min(1000, 1.6e5 / Math.sqrt(count))));
}

function trendAt({ trend }: Space, rows: Int32Array) {
  return { ...trend, inputs: selectRows(trend.inputs, rows) };
}

function* orthonormalTrend(space: Space, nodes: Nodes): Work<Model['trend']> {
  const basis = trendAt(space, nodes.rows);
  const { gram } = yield* weightedSums(basis, nodes.shares, { gram: true });
  const { lower, order } = factorWithConstant(gram);
  const size = order.length;
  const inverse = solveTransposed(lower, identity(size));
  const coefficients = zeros(gram.rows, size);
  order.forEach((feature, i) => {
    rowOf(coefficients, feature).set(rowOf(inverse, i));
  });
  // Only the constant, which is feature 0, has an integral.
  return { coefficients, values: (yield* predict(basis, coefficients)).fitted, integrals: rowOf(coefficients, 0) };
}

/** A low-rank fit holds several Gram matrices at once, so its limit is the lower. */
export function checkLandmarks(landmarks: number | undefined, count: number): void {
  if (landmarks === undefined) return;
  const limit = landmarks < count ? LIMITS.penalizedControls : LIMITS.controls;
  checkLimit('The number of landmarks', Math.min(landmarks, count), limit, 'Use fewer.');
}

export function* buildModel(space: Space, nodes: Nodes, options: ModelOptions): Work<Model> {
  const count = nodes.rows.length;
  const landmarks = Math.min(count, options.landmarks ?? defaultLandmarks(count));
  checkLandmarks(landmarks, count);
  const centres = landmarks < count ? chooseLandmarks(squaredDistances(space, nodes.rows), landmarks) : undefined;
  return { ...options, space, nodes, centres, trend: yield* orthonormalTrend(space, nodes) };
}

export function requireNodes(count: number, controls: number, method: string): void {
  if (count >= controls + 3) return;
  const remedy = controls > 0 ? 'Use a lower degree, or more points.' : 'Use more points.';
  const message = `The method '${method}' needs at least ${controls + 3} distinct points to fit, but there are ${count}. ${remedy}`;
  throw new LowvarError('TOO_FEW_POINTS', message);
}

function* systemOf(model: Model, lengthScale: number) {
  const { space, nodes, trend, rest, seed } = model;
  const { kernel } = space;
  const points = kernelPoints(space, nodes.rows, lengthScale);
  const centres = model.centres ? selectRows(points, model.centres) : points;
  const means = space.means?.(centres, lengthScale) ?? { kernels: new Float64Array(centres.rows), variance: 0 };
  const target = { ...means, trend: trend.integrals };
  const restTrend = rest && (yield* predict(trendAt(space, rest.rows), trend.coefficients)).fitted;
  const restBasis = restTrend && basisAt(kernel, centres, kernelPoints(space, rest.rows, lengthScale), restTrend);
  if (restBasis) {
    const response = asColumn(new Float64Array(rest.rows.length).fill(1));
    const { cross } = yield* weightedSums(restBasis, rest.weights, { response });
    target.kernels = difference(asColumn(target.kernels), rowRange(cross, 0, centres.rows)).data;
    target.trend = difference(asColumn(target.trend), rowRange(cross, centres.rows, cross.rows)).data;
  }
  const constant = model.shrink ? trend.integrals : undefined;
  const { shares, ends } = nodes;
  const system: System = { kernel, points, centres, shares, ends, trend: trend.values, target, constant, seed };
  return { system, restBasis };
}

function* solve(model: Model, system: System, nuggets: number[], values: Matrix, memo?: Memo): Work<Solution[]> {
  const unit = meanDiagonal(system.kernel, system.points, system.shares) / model.nodes.size;
  if (model.centres) {
    if (memo) memo.nystrom ??= [];
    // A ridge far below rounding would only make the posterior variance divide by zero.
    const penalties = nuggets.map((nugget) => Math.max(nugget, 1e-14) * unit);
    return yield* solveNystrom(system, penalties, values, memo?.nystrom);
  }
  const solutions: Solution[] = [];
  yield {
    job: {
      task: exactTask,
      count: nuggets.length,
      input: (i) => ({ system, penalty: nuggets[i] * unit, values, memo: memo && (memo.exact ?? true) }),
      collect(output) {
        const { memo: made, ...solution } = output as ReturnType<typeof exactTask.run>;
        if (memo && made) memo.exact = made;
        solutions.push(solution);
      },
    },
  };
  return solutions;
}

/**
 * One fit of `values`, which have a row for each draw, for each nugget. A `memo` serves a single setting.
 *
 * The trend is first taken out by plain least squares. That changes nothing in exact arithmetic, but keeps the rule exact
 * on the trend however ill conditioned the kernel matrix is. A shrunk constant is not fitted freely, so it stays in.
 */
export function* fitModel(
  model: Model,
  lengthScale: number,
  nuggets: number[],
  values: Matrix,
  memo?: Memo,
): Work<KernelFit[]> {
  const { nodes, trend, shrink } = model;
  const { system, restBasis } = yield* systemOf(model, lengthScale);
  const merged = gatherValues(nodes, values);
  const functions = transpose(trend.values);
  const weighted = transpose(scaleRows(trend.values, nodes.shares));
  const removed = shrink ? zeros(functions.rows, values.columns) : multiply(weighted, merged);
  const remainder = difference(merged, multiply(trend.values, removed));
  const known = combineRows(system.target.trend, removed);

  const fits: KernelFit[] = [];
  for (const solution of yield* solve(model, system, nuggets, remainder, memo)) {
    const { estimates, weights, coefficients } = solution;
    addInto(estimates, known);
    if (!shrink) {
      const defect = difference(asColumn(system.target.trend), multiply(functions, asColumn(weights)));
      addInto(weights, product(nodes.shares, multiply(trend.values, defect).data));
    }
    addInto(rowRange(coefficients, system.centres.rows, coefficients.rows).data, removed.data);
    const predictions = restBasis && (yield* predict(restBasis, coefficients)).fitted;
    fits.push({ ...solution, predictions });
  }
  return fits;
}
