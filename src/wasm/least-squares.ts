// The two passes of streamed least squares. Features exist one block of rows at a time and never leave the core.
import { joinColumns, type Matrix, rowRange, zeros } from '../core/matrix.js';
import type { Task } from '../core/work.js';
import { featureBuilder, type Recipe, widthOf } from './basis.js';
import { withArena } from './core.js';
import { BLOCK_ROWS, forEachBlock, padded, putPacked, readStrided, takeStrided, writeStrided } from './layout.js';
import type { Factor } from './linalg.js';

export interface SumsInput {
  recipe: Recipe;
  inputs: Matrix;
  weights: Float64Array;
  response: Matrix;
  /** Whether to accumulate the Gram matrix as well. */
  gram: boolean;
  /** If given, their fitted values are first subtracted from the response. */
  coefficients?: Matrix;
}

/** With features Z: ZᵀWZ (0 × 0 unless asked for) and ZᵀW · response. */
export interface Sums {
  gram: Matrix;
  cross: Matrix;
}

export const sumsTask: Task<SumsInput, Sums> = {
  name: 'sums',
  run: ({ recipe, inputs, weights, response, gram: wanted, coefficients }) =>
    withArena((arena, kernels) => {
      const width = widthOf(recipe);
      const outputs = response.columns;
      const [fullWidth, fullOutputs] = [padded(width), padded(outputs)];
      const build = featureBuilder(arena, recipe, inputs.columns);
      const fitted = coefficients && putPacked(arena, coefficients, 'columns');
      const gram = arena.zeros(wanted ? fullWidth * fullWidth : 0);
      const cross = arena.zeros(fullWidth * fullOutputs);
      const roots = arena.doubles(BLOCK_ROWS);
      const columns = arena.doubles(BLOCK_ROWS * fullWidth);
      const targets = arena.zeros(BLOCK_ROWS * fullOutputs);
      const targetRows = arena.doubles(BLOCK_ROWS * fullOutputs);
      const targetColumns = arena.doubles(BLOCK_ROWS * fullOutputs);

      forEachBlock(inputs.rows, (start, end) => {
        const rows = end - start;
        const features = build(rowRange(inputs, start, end));
        const rootView = arena.viewDoubles(roots, BLOCK_ROWS).fill(0, rows);
        for (let i = 0; i < rows; i++) rootView[i] = Math.sqrt(weights[start + i]);
        kernels.transposePacked(features, rows, width, roots, columns);
        if (wanted) kernels.multiplyPacked(columns, width, columns, width, rows, 1, true, gram, fullWidth);
        if (outputs === 0) return;
        writeStrided(arena, rowRange(response, start, end), targets, fullOutputs);
        if (fitted) kernels.multiplyPacked(features, rows, fitted, outputs, width, -1, false, targets, fullOutputs);
        kernels.pack(targets, fullOutputs, 1, rows, outputs, targetRows);
        kernels.transposePacked(targetRows, rows, outputs, roots, targetColumns);
        kernels.multiplyPacked(columns, width, targetColumns, outputs, rows, 1, false, cross, fullOutputs);
      });

      const size = wanted ? width : 0;
      kernels.mirrorUpper(gram, size, fullWidth, false);
      return {
        gram: takeStrided(arena, gram, fullWidth, size, size),
        cross: takeStrided(arena, cross, fullOutputs, width, outputs),
      };
    }),
};

/** What the squared length of a row z is: zᵀG⁻¹z for the `factor` of a Gram matrix G, or else |z · sketch|². */
export interface Metric {
  factor?: Factor;
  sketch?: Matrix;
}

export interface PredictionInput {
  recipe: Recipe;
  inputs: Matrix;
  coefficients: Matrix;
  /** If `norms` are wanted. */
  metric?: Metric;
}

/** Z · coefficients, and the squared length of each row (empty unless asked for). */
export interface Prediction {
  fitted: Matrix;
  norms: Float64Array;
}

export const predictionTask: Task<PredictionInput, Prediction> = {
  name: 'prediction',
  run: ({ recipe, inputs, coefficients, metric }) =>
    withArena((arena, kernels) => {
      const width = widthOf(recipe);
      const { factor, sketch } = metric ?? {};
      const multiplier = sketch ? joinColumns([coefficients, sketch]) : coefficients;
      const outputs = multiplier.columns;
      const stride = padded(outputs);
      const depth = factor?.order.length ?? sketch?.columns ?? 0;
      const build = featureBuilder(arena, recipe, inputs.columns);
      const packed = putPacked(arena, multiplier, 'columns');
      const lower = factor && putPacked(arena, factor.lower, 'rows');
      const order = arena.put(factor?.order);
      const product = arena.doubles(BLOCK_ROWS * stride);
      const images = arena.doubles(BLOCK_ROWS * padded(depth));
      const blockNorms = arena.doubles(BLOCK_ROWS);
      const fitted = zeros(inputs.rows, coefficients.columns);
      const norms = new Float64Array(metric ? inputs.rows : 0);

      forEachBlock(inputs.rows, (start, end) => {
        const rows = end - start;
        const features = build(rowRange(inputs, start, end));
        arena.viewDoubles(product, BLOCK_ROWS * stride).fill(0);
        kernels.multiplyPacked(features, rows, packed, outputs, width, 1, false, product, stride);
        readStrided(arena, product, stride, rowRange(fitted, start, end));
        if (lower) {
          kernels.selectPacked(features, rows, width, order, depth, images);
          kernels.solvePacked(lower, depth, images, rows);
        } else if (sketch) kernels.pack(product + 8 * fitted.columns, stride, 1, rows, depth, images);
        else return;
        kernels.squaredNormsPacked(images, rows, depth, blockNorms);
        norms.set(arena.viewDoubles(blockNorms, rows), start);
      });
      return { fitted, norms };
    }),
};
