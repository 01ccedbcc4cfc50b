import { weightedLeastSquares } from 'lowvar';
import { CholeskyDecomposition, Matrix } from 'ml-matrix';
import { python, report, time, timeOnce } from '../harness.js';

function byMlMatrix({ data, rows, columns }, response) {
  const design = Matrix.from1DArray(rows, columns, data);
  const target = Matrix.rowVector(response);
  return timeOnce(() => new CholeskyDecomposition(design.gram()).solve(target.mmul(design).transpose()));
}

for (const [rows, columns] of [
  [50_000, 240],
  [20_000, 1056],
]) {
  const design = { data: new Float64Array(rows * columns).map(() => Math.random() - 0.5), rows, columns };
  const response = new Float64Array(rows).map(() => Math.random());
  const ours = time(() => weightedLeastSquares(design, response));
  const peers = python('least_squares.py', { rows, columns });
  report(`least squares, ${rows} × ${columns}`, ours, {
    'NumPy Gram + Cholesky': peers?.gram,
    'scipy.linalg.lstsq': peers?.lstsq,
    // It needs a minute for the larger problem.
    'ml-matrix gram + Cholesky': columns < 1000 ? byMlMatrix(design, response) : undefined,
  });
}
