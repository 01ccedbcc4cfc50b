// The solver with a few landmarks as centres. Whitened by the leading part of the landmarks' own kernel matrix,
// the kernels become features for streamed ridge regression, so memory is O(n·d + m²).
// Residuals are held out in folds.

import {
  asColumn,
  columnOf,
  copyOf,
  difference,
  joinColumns,
  type Matrix,
  rowRange,
  selectColumns,
  selectEntries,
  selectRows,
  stackRows,
  transpose,
  zeros,
} from '../../core/matrix.js';
import { pause, type Work } from '../../core/work.js';
import { type Basis, columnBasis, predict, weightedSums } from '../../linalg/streamed.js';
import { addInto, dot, norm, product, scaled } from '../../linalg/vectors.js';
import { solveRidge, withKernelFactor, withSavedFactor } from '../../wasm/kernel-factor.js';
import { multiply, solveLower } from '../../wasm/linalg.js';
import { sortWithRows } from '../../wasm/sort.js';
import { FOLDS } from '../folds.js';
import { range, spreadOut } from './nodes.js';
import { addOuterProduct, basisAt, columnSquares, combineRows, type Solution, type System } from './system.js';

/** A penalty that moves the whole fit by less than this share reuses the folds' fits of the penalty before it. */
const NEGLIGIBLE_CHANGE = 0.02;
/** The share of the landmarks that go to the outskirts, where an even spread would leave the fit too stiff. */
const OUTER_SHARE = 0.25;

/** `wanted` nodes, rounded up to a multiple of four: some of the outermost, and the others evenly spread. */
export function chooseLandmarks(radii: Float64Array, wanted: number): Int32Array {
  const total = radii.length;
  const count = Math.min(4 * Math.ceil(wanted / 4), total & ~3);
  const outer = Math.floor(OUTER_SHARE * count);
  const byRadius = sortWithRows(scaled(radii, -1)).rows;
  const taken = new Uint8Array(total);
  const ranks = range(outer).map((i) => i + Math.floor((total / 8) ** (i / outer)) - 1);
  const outskirts = ranks.map((rank) => byRadius[Math.max(0, rank)]);
  for (const node of outskirts) taken[node] = 1;
  const others = range(total).filter((node) => !taken[node]);
  const spread = spreadOut(others.length, count - (total - others.length)).map((i) => others[i]);
  return Int32Array.from([...spread, ...new Set(outskirts)]);
}

/** Whole groups stay together, and neighbouring groups too; independent nodes are dealt out in turn. */
function nodeFolds({ shares, ends }: System): Int32Array[] {
  const nodes = range(shares.length);
  const count = Math.min(FOLDS, ends?.length ?? nodes.length);
  return Array.from({ length: count }, (_, fold) => {
    if (!ends) return nodes.filter((node) => node % count === fold);
    const boundary = (k: number) => ends[Math.floor((k * ends.length) / count) - 1] ?? 0;
    return nodes.subarray(boundary(fold), boundary(fold + 1));
  });
}

/** The Gram matrix of each fold: the costly part of a solution that does not depend on the values. */
export type NystromMemo = Matrix[];

const ones = (length: number) => new Float64Array(length).fill(1);

function total(parts: Matrix[]): Matrix {
  const result = zeros(parts[0].rows, parts[0].columns);
  for (const part of parts) addInto(result.data, part.data);
  return result;
}

/** The penalty is cᵀ · prior · c: the squared norm of the fitted kernels and, if it is shrunk, the squared constant. */
function* priorOf(rest: Matrix, { trend, constant }: System): Work<Matrix> {
  const basis = columnBasis(joinColumns([rest, zeros(rest.rows, trend.columns)]));
  const { gram } = yield* weightedSums(basis, ones(rest.rows), { gram: true });
  if (constant) addOuterProduct(gram, constant);
  return gram;
}

/** Judged by the weights alone, so that one integrand's result does not depend on the others. */
function isSameFit(a: Matrix, b: Matrix): boolean {
  return norm(columnOf(difference(a, b), 0)) < NEGLIGIBLE_CHANGE * norm(columnOf(a, 0));
}

/** One solution for each penalty, all from two passes over the nodes. A rule passes a `memo`, at first empty. */
export function* solveNystrom(
  system: System,
  penalties: number[],
  values: Matrix,
  memo?: NystromMemo,
): Work<Solution[]> {
  const { kernel, centres, points, shares, trend, target } = system;
  const [size, outputs] = [centres.rows, values.columns];
  const matrix = { kernel, points: centres, noise: new Float64Array(size) };
  const { whitener, rest } = withKernelFactor(matrix, (factor) => factor.split());
  const { triangle } = whitener;
  const means = withSavedFactor(triangle, size, (factor) => factor.solve(asColumn(target.kernels))).data;
  const prior = yield* priorOf(rest, system);
  /** From coefficients of the whitened features to coefficients of the kernels. */
  const unwhiten = (coefficients: Matrix) =>
    stackRows([
      withSavedFactor(triangle, size, (factor) => factor.solveTransposed(rowRange(coefficients, 0, size))),
      rowRange(coefficients, size, coefficients.rows),
    ]);

  const plain = basisAt(kernel, centres, points, trend);
  const grams = memo ?? [];
  const folds = [];
  // The column of ones sums the features, which gives the discrepancy.
  const response = joinColumns([asColumn(ones(values.rows)), values]);
  for (const [f, nodes] of nodeFolds(system).entries()) {
    const basis: Basis = { recipe: plain.recipe, inputs: selectRows(plain.inputs, nodes) };
    const whitened = { ...basis, recipe: { ...basis.recipe, whitener } };
    const options = { response: selectRows(response, nodes), gram: !grams[f] };
    const { gram, cross } = yield* weightedSums(whitened, selectEntries(shares, nodes), options);
    grams[f] ??= gram;
    folds.push({ nodes, basis, whitened, cross });
  }
  const whole = { gram: total(grams), cross: total(folds.map(({ cross }) => cross)) };
  const width = outputs + 1;
  const totals = columnOf(whole.cross, 0).subarray(0, size);
  const white = solveLower(transpose(rest), joinColumns([asColumn(totals), asColumn(means)]));
  const [discrepancy, explained] = [0, 1].map((j) => norm(columnOf(white, j)));

  // From here on that column holds the target instead, and its solution gives the weights.
  const functional = Float64Array.from([...means, ...target.trend]);
  const asked = copyOf(whole.cross);
  functional.forEach((entry, i) => {
    asked.data[i * width] = entry;
  });
  const fits = penalties.map((penalty) => solveRidge(whole.gram, penalty, prior, asked));
  const repeats = fits.map((fit, p) => p > 0 && isSameFit(fit, fits[p - 1]));
  const duals = penalties.map(() => new Float64Array(values.rows));
  const residuals = penalties.map(() => zeros(values.rows, outputs));
  for (const [f, { nodes, basis, whitened, cross }] of folds.entries()) {
    const others = { gram: difference(whole.gram, grams[f]), cross: difference(whole.cross, cross) };
    const partial: Matrix[] = [];
    for (const [p, penalty] of penalties.entries()) {
      yield* pause();
      partial.push(repeats[p] ? copyOf(partial[p - 1]) : solveRidge(others.gram, penalty, prior, others.cross));
      for (let i = 0; i < functional.length; i++) partial[p].data[i * width] = fits[p].data[i * width];
    }
    // Whitening the coefficients instead of the features spares a third of the work, but leaves rounding noise in the
    // weights. That is harmless in an error bar, and too much for a rule.
    const all = joinColumns(partial);
    const { fitted } = yield* memo ? predict(whitened, all) : predict(basis, unwhiten(all));
    nodes.forEach((node, i) => {
      for (let p = 0, from = i * fitted.columns; p < penalties.length; p++, from += width) {
        duals[p][node] = fitted.data[from];
        for (let j = 0, to = node * outputs; j < outputs; j++, to++) {
          residuals[p].data[to] = values.data[to] - fitted.data[from + 1 + j];
        }
      }
    });
  }

  const columns = range(outputs).map((j) => j + 1);
  return penalties.map((penalty, p) => {
    const coefficients = selectColumns(fits[p], columns);
    const norms = columnSquares(multiply(rest, rowRange(coefficients, 0, size)));
    const amplitudes = columnSquares(residuals[p], shares).map(
      (loss, j) => (loss / penalty + norms[j]) / (points.rows - trend.columns),
    );
    const variance = target.variance - explained ** 2 + penalty * dot(functional, columnOf(fits[p], 0));
    return {
      estimates: combineRows(functional, coefficients),
      weights: product(shares, duals[p]),
      residuals: residuals[p],
      coefficients: unwhiten(coefficients),
      posterior: { variance, amplitudes },
      discrepancy,
    };
  });
}
