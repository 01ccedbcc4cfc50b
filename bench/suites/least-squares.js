import { weightedLeastSquares } from 'lowvar';
import { CholeskyDecomposition, Matrix } from 'ml-matrix';
import { peakRate } from '../core.js';
import { peer, report, time, timeOnce } from '../harness.js';

// OpenBLAS picks its kernels by processor model, and on one that it does not know it may leave AVX-512 unused.
const OPENBLAS = [
  [''],
  [', AVX2 kernels', 'avx2', { OPENBLAS_CORETYPE: 'Haswell' }],
  [', AVX-512 kernels', 'avx512f', { OPENBLAS_CORETYPE: 'SkylakeX' }],
];

function byMlMatrix({ data, rows, columns }, response) {
  const design = Matrix.from1DArray(rows, columns, data);
  const target = Matrix.rowVector(response);
  return timeOnce(() => new CholeskyDecomposition(design.gram()).solve(target.mmul(design).transpose()));
}

const gigaflops = (rate) => `${(rate / 1e9).toFixed(1)} GFLOP/s`;

for (const [rows, columns] of [
  [50_000, 240],
  [20_000, 1056],
]) {
  const design = { data: new Float64Array(rows * columns).map(() => Math.random() - 0.5), rows, columns };
  const response = new Float64Array(rows).map(() => Math.random());
  const peakBefore = peakRate();
  const ours = time(() => weightedLeastSquares(design, response), { minSamples: 3 });
  const peak = Math.max(peakBefore, peakRate());
  const peers = {};
  for (const [label, needs, environment] of OPENBLAS) {
    const theirs = peer('least_squares.py', { rows, columns, needs }, environment);
    peers[`NumPy Gram + Cholesky${label}`] = theirs?.gram;
    peers[`scipy.linalg.lstsq${label}`] = theirs?.lstsq;
  }
  report(`least squares, ${rows} × ${columns}`, ours, {
    ...peers,
    // It needs a minute for the larger problem.
    'ml-matrix gram + Cholesky': columns < 1000 ? byMlMatrix(design, response) : undefined,
  });
  // Only the operations that the problem needs: half a Gram matrix, one right-hand side and a factorisation.
  const rate = (rows * columns * (columns + 3) + columns ** 3 / 3) / ours;
  console.log(
    `  ${gigaflops(rate)}, ${Math.round((100 * rate) / peak)}% of the microkernel's peak of ${gigaflops(peak)}`,
  );
}
