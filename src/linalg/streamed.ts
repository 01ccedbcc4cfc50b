// Least squares over features that are built a block at a time: memory is O(n·d + m²), never n·m.
import { type Matrix, rowRange, zeros } from '../core/matrix.js';
import { inChunks, type Work } from '../core/work.js';
import { type Recipe, widthOf } from '../wasm/basis.js';
import { type Metric, type Prediction, predictionTask, type Sums, sumsTask } from '../wasm/least-squares.js';
import { addInto } from './vectors.js';

/** A design matrix that is never stored: `recipe` makes each of its rows from a row of `inputs`. */
export interface Basis {
  recipe: Recipe;
  inputs: Matrix;
}

/** The columns of `inputs` as features, (x − shift) · scale, after a column of ones if `constant`. */
export function columnBasis(
  inputs: Matrix,
  { shifts, scales, constant = false }: { shifts?: Float64Array; scales?: Float64Array; constant?: boolean } = {},
): Basis {
  shifts ??= new Float64Array(inputs.columns);
  scales ??= new Float64Array(inputs.columns).fill(1);
  return { recipe: { kind: 'columns', shifts, scales, constant }, inputs };
}

/** Chunks long enough that moving an m × m result costs little, and short enough to share among workers. */
function chunksOf({ recipe, inputs }: Basis) {
  const { rows } = inputs;
  const ideal = 2 ** 30 / widthOf(recipe) ** 2;
  const chunkRows = Math.min(65_536, Math.max(6144, 2 ** Math.round(Math.log2(ideal))));
  // A few thousand wide rows, such as a fold of a kernel fit, are still worth halving.
  const halve = rows <= chunkRows && rows >= Math.max(ideal, 1500);
  return { rows, chunkRows: halve ? Math.ceil(rows / 2) : chunkRows };
}

export interface SumsOptions {
  response?: Matrix;
  gram?: boolean;
  /** Subtract their fitted values from the response first. */
  coefficients?: Matrix;
}

/** ZᵀWZ if `gram`, and ZᵀW · response. */
export function* weightedSums(basis: Basis, weights: Float64Array, options: SumsOptions): Work<Sums> {
  const { response = zeros(weights.length, 0), gram = false, coefficients } = options;
  let total: Sums | undefined;
  yield* inChunks(
    sumsTask,
    chunksOf(basis),
    (start, end) => ({
      recipe: basis.recipe,
      inputs: rowRange(basis.inputs, start, end),
      weights: weights.subarray(start, end),
      response: rowRange(response, start, end),
      gram,
      coefficients,
    }),
    (part) => {
      if (total) {
        addInto(total.gram.data, part.gram.data);
        addInto(total.cross.data, part.cross.data);
      }
      total ??= part;
    },
  );
  return total as Sums;
}

/** Z · coefficients and, given a metric, the squared length of each row. */
export function* predict(basis: Basis, coefficients: Matrix, metric?: Metric): Work<Prediction> {
  const fitted = zeros(basis.inputs.rows, coefficients.columns);
  const norms = new Float64Array(metric ? fitted.rows : 0);
  yield* inChunks(
    predictionTask,
    chunksOf(basis),
    (start, end) => ({ recipe: basis.recipe, inputs: rowRange(basis.inputs, start, end), coefficients, metric }),
    (part, start) => {
      fitted.data.set(part.fitted.data, start * fitted.columns);
      if (metric) norms.set(part.norms, start);
    },
  );
  return { fitted, norms };
}
