import { weightedLeastSquares } from 'lowvar';
import { CholeskyDecomposition, Matrix } from 'ml-matrix';
import { peakRate } from '../core.js';
import { compare, peer, sample } from '../harness.js';

// OpenBLAS picks its kernels by processor model, and on one that it does not know it may leave AVX-512 unused.
const OPENBLAS = [[''], [', AVX-512 kernels', 'avx512f', { OPENBLAS_CORETYPE: 'SkylakeX' }]];

function byMlMatrix({ data, rows, columns }, response) {
  const design = Matrix.from1DArray(rows, columns, data);
  const target = Matrix.rowVector(response);
  const solve = () => new CholeskyDecomposition(design.gram()).solve(target.mmul(design).transpose());
  return () => ({ 'ml-matrix gram + Cholesky': sample(solve) });
}

const gigaflops = (rate) => `${(rate / 1e9).toFixed(1)} GFLOP/s`;

for (const [rows, columns] of [
  [50_000, 240],
  [20_000, 1056],
]) {
  const design = { data: new Float64Array(rows * columns).map(() => Math.random() - 0.5), rows, columns };
  const response = new Float64Array(rows).map(() => Math.random());
  const peers = OPENBLAS.map(([label, needs, environment]) => {
    return () => peer('least_squares.py', { rows, columns, label, needs }, environment);
  });
  // ml-matrix needs a minute for the larger problem.
  if (columns < 1000) peers.push(byMlMatrix(design, response));
  const ours = compare(`least squares, ${rows} × ${columns}`, () => weightedLeastSquares(design, response), peers, 3);
  const peak = peakRate();
  // Only the operations that the problem needs: half a Gram matrix, one right-hand side and a factorisation.
  const rate = (rows * columns * (columns + 3) + columns ** 3 / 3) / ours;
  console.log(
    `  ${gigaflops(rate)}, ${Math.round((100 * rate) / peak)}% of the microkernel's peak of ${gigaflops(peak)}`,
  );
}
