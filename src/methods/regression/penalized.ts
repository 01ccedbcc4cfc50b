// Lasso and ridge control variates, with the penalty chosen for each integrand by cross-validation.
import type { Draws } from '../../core/draws.js';
import {
  columnOf,
  copyOf,
  difference,
  type Matrix,
  rowOf,
  selectEntries,
  selectRows,
  transpose,
  zeros,
} from '../../core/matrix.js';
import type { Work } from '../../core/work.js';
import { pivotedCholesky, solveFactored } from '../../linalg/cholesky.js';
import { standardizeResponse } from '../../linalg/moments.js';
import { predict } from '../../linalg/streamed.js';
import { dot, product, scaled, sum } from '../../linalg/vectors.js';
import { sharedBias } from '../../uncertainty/allowances/jackknife.js';
import type { Sums } from '../../wasm/least-squares.js';
import type { Outcome } from '../method.js';
import { corePath } from './core-path.js';
import { heldOutFit, sumsByFold } from './held-out.js';
import { lassoPath, type Path, ridgePath } from './paths.js';
import { type Controls, requireFiniteGram, residualsOf, unitVector } from './regression.js';

export type Penalty = 'lasso' | 'ridge';

/** A fold gives up on an integrand after this many steps in a row that are clearly worse than its best. */
const PATIENCE = 3;
/** The heaviest penalty within this factor of the best is taken: smaller differences are noise. */
const NEAR_BEST = 1.02;
/** A penalty finds fewer core controls than this by itself. */
const SMALLEST_CORE = 10;

interface PenalizedFit {
  coefficients: Float64Array;
  /** The weighted sum of squared residuals on the held-out fold. */
  loss: number;
}

function heldOutLoss({ gram, cross }: Sums, output: number, square: number, coefficients: Float64Array): number {
  let loss = square;
  coefficients.forEach((coefficient, j) => {
    if (coefficient === 0) return;
    loss += coefficient * (dot(rowOf(gram, j), coefficients) - 2 * cross.data[j * cross.columns + output]);
  });
  // Cancellation leaves nothing to tell apart below this.
  return Math.max(loss, 1e-14 * square);
}

/** For each integrand, the fits along the path without one fold, tested on that fold. */
function validate(path: Path, whole: Sums, held: Sums, squares: Float64Array): PenalizedFit[][] {
  const fits = Array.from(squares, (): PenalizedFit[] => []);
  path.walk(
    { gram: difference(whole.gram, held.gram), cross: difference(whole.cross, held.cross) },
    (output, _, coefficients) => {
      fits[output].push({ coefficients, loss: heldOutLoss(held, output, squares[output], coefficients) });
      const losses = fits[output].map(({ loss }) => loss);
      const best = Math.min(...losses);
      return best > 1e-14 * squares[output] && !losses.slice(-PATIENCE).every((loss) => loss > 1.2 * best);
    },
  );
  // A fold that holds all the weight leaves nothing to fit.
  return fits.map((found) =>
    found.length > 0 ? found : [{ coefficients: new Float64Array(whole.gram.rows), loss: 0 }],
  );
}

/** A path that ended early stays at its last fit. */
function fitAt(fits: PenalizedFit[], step: number): PenalizedFit {
  return fits[Math.min(step, fits.length - 1)];
}

function asColumns(vectors: Float64Array[]): Matrix {
  const rows = zeros(vectors.length, vectors[0].length);
  vectors.forEach((vector, i) => {
    rowOf(rows, i).set(vector);
  });
  return transpose(rows);
}

/** The combination of features that says how much a fit leans on each point, and so how much its residual counts. */
function dualOf(gram: Matrix, coefficients: Float64Array, ridge: number): Float64Array {
  const used = Array.from(coefficients.keys()).filter((j) => j === 0 || ridge > 0 || coefficients[j] !== 0);
  const penalized = ridge > 0 ? copyOf(gram) : gram;
  for (let j = 1; ridge > 0 && j < gram.rows; j++)
    rowOf(penalized, j)[j] += ridge * (rowOf(gram, j)[j] - gram.data[j] ** 2);
  return solveFactored(pivotedCholesky(penalized, used), unitVector(gram.rows)).data;
}

export function* penalizedFit(
  { method, basis, review, complete, core = 0 }: Controls,
  penalty: Penalty,
  draws: Draws,
  values: Matrix,
): Work<Outcome[]> {
  const response = standardizeResponse(values, draws.weights);
  const { means, scales } = response;
  const { whole, folds } = yield* sumsByFold(basis, draws, { response: response.matrix, gram: true });
  requireFiniteGram(whole.gram);
  const warnings = review ? yield* review(whole.gram) : [];
  const pathFor = (most: number) => (sums: Sums) => (penalty === 'ridge' ? ridgePath : lassoPath(sums, most));
  const paths = [pathFor(draws.n / 2)(whole)];
  if (core >= SMALLEST_CORE && core <= draws.n / 2) paths.push(corePath(pathFor(draws.n / 2 - core), whole, core));

  const squares = folds.map(({ rows }) => {
    const [weights, targets] = [selectEntries(draws.weights, rows), selectRows(response.matrix, rows)];
    return means.map((_, j) => dot(product(weights, columnOf(targets, j)), columnOf(targets, j)));
  });
  const validated = paths.map((path) => folds.map(({ held }, f) => validate(path, whole, held, squares[f])));
  const choices = Array.from(means, (_, j) => {
    const all = paths.flatMap((path, p) =>
      Array.from({ length: path.steps }, (_, step) => {
        const fits = validated[p].map((byOutput) => fitAt(byOutput[j], step));
        return { path, step, fits, loss: sum(fits.map(({ loss }) => loss)) };
      }),
    );
    const least = Math.min(...all.map(({ loss }) => loss));
    return all.find(({ loss }) => loss <= NEAR_BEST * least) ?? all[0];
  });

  const chosen: Float64Array[] = [];
  for (const path of new Set(choices.map((choice) => choice.path))) {
    path.walk(whole, (output, step, coefficients) => {
      if (choices[output].path !== path) return false;
      chosen[output] = coefficients;
      return step < choices[output].step;
    });
  }

  // Residuals of the points that chose the controls flatter the fit, so the error bar rests on held-out ones.
  const heldOut = yield* heldOutFit(
    folds,
    folds.map((_, f) => asColumns(choices.map(({ fits }) => fits[f].coefficients))),
  );
  const strengths = choices.map(({ path, step }) => path.strength(step));
  const duals: Float64Array[] = [];
  chosen.forEach((coefficients, j) => {
    const ridge = penalty === 'ridge' ? strengths[j] : 0;
    duals[j] = (ridge && duals[strengths.indexOf(ridge)]) || dualOf(whole.gram, coefficients, ridge);
  });
  const { fitted: leans } = yield* predict(basis, asColumns(duals));
  return chosen.map((coefficients, j) => {
    const controls = coefficients.subarray(1).filter((coefficient) => coefficient !== 0).length;
    const influence = product(product(draws.weights, columnOf(leans, j)), residualsOf(response, heldOut, j));
    const outcome = {
      method,
      value: means[j] + coefficients[0] / scales[j],
      influence,
      extraError: sharedBias(influence, draws),
      warnings,
      diagnostics: {
        controls,
        droppedControls: coefficients.length - 1 - controls,
        penalty,
        penaltyStrength: strengths[j],
      },
    };
    return complete?.(outcome, scaled(coefficients, 1 / scales[j])) ?? outcome;
  });
}
