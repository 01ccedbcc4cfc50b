// Regression without one fold of the points at a time.
import type { Draws } from '../../core/draws.js';
import { type Matrix, selectEntries, selectRows, zeros } from '../../core/matrix.js';
import type { Work } from '../../core/work.js';
import { type Basis, predict, weightedSums } from '../../linalg/streamed.js';
import { addInto } from '../../linalg/vectors.js';
import type { Sums } from '../../wasm/least-squares.js';
import { foldsOf } from '../folds.js';

export interface Fold {
  rows: Int32Array;
  part: Basis;
  /** Over the fold's own rows. */
  held: Sums;
}

/** The sums over each fold, and their total. */
export function* sumsByFold(
  basis: Basis,
  draws: Draws,
  { response = zeros(draws.n, 0), gram }: { response?: Matrix; gram?: boolean },
): Work<{ whole: Sums; folds: Fold[] }> {
  const folds: Fold[] = [];
  for (const rows of foldsOf(draws)) {
    const part = { ...basis, inputs: selectRows(basis.inputs, rows) };
    const held = yield* weightedSums(part, selectEntries(draws.weights, rows), {
      response: selectRows(response, rows),
      gram,
    });
    folds.push({ rows, part, held });
  }
  const whole = structuredClone(folds[0].held);
  for (const { held } of folds.slice(1)) {
    addInto(whole.gram.data, held.gram.data);
    addInto(whole.cross.data, held.cross.data);
  }
  return { whole, folds };
}

/** At each row, the prediction of the coefficients that were fitted without its fold. */
export function* heldOutFit(folds: Fold[], coefficients: Matrix[]): Work<Matrix> {
  const { columns } = coefficients[0];
  const result = zeros(
    folds.reduce((n, { rows }) => n + rows.length, 0),
    columns,
  );
  for (const [f, { rows, part }] of folds.entries()) {
    const { data } = (yield* predict(part, coefficients[f])).fitted;
    for (let i = 0; i < rows.length; i++) {
      for (let j = 0; j < columns; j++) result.data[rows[i] * columns + j] = data[i * columns + j];
    }
  }
  return result;
}
