// Stan's linear algebra, and its covariance functions.
import { symmetricEigen } from '../../linalg/eigen.js';
import { add, div, dot, mul, neg, square, sub, sum, total } from '../values/arithmetic.js';
import * as containers from '../values/containers.js';
import { Dense, type Value } from '../values/containers.js';
import { abs, exp, log, sin, sqrt } from '../values/elementary.js';
import { readAt } from '../values/indexing.js';
import * as algebra from '../values/linear-algebra.js';
import { demand, isPositive, less } from '../values/logic.js';
import type { Real } from '../values/trace.js';
import type { LibraryFunction } from './library-function.js';
import { dotProduct, squaredDistance } from './reductions.js';

const { entriesOf, isReal, known, matrix, mismatch, rowVector, tabulate, vector, zipEntries } = containers;
const { cholesky, choleskySolve, columnsOf, diagonalOf, householder, identity, lowerSolve, lowerTriangle } = algebra;
const { outerGram, product, requireSquare, rowsOf, solve, symmetric, transpose } = algebra;

function multiply(a: Value, b: Value): Value {
  if (!(a instanceof Dense && b instanceof Dense)) return zipEntries(a, b, mul, 'a product');
  return a.kind === 'row_vector' && b.kind === 'vector' ? product(a, b).entries[0] : product(a, b);
}

/** b A⁻¹, from a way to find A⁻¹ b. */
const onTheRight = (onTheLeft: (a: Dense, b: Dense) => Dense) => (b: Dense, a: Dense) =>
  transpose(onTheLeft(transpose(a), transpose(b)));

const divide = (a: Value, b: Value) =>
  b instanceof Dense ? onTheRight(solve)(a as Dense, b) : zipEntries(a, b, div, 'a quotient');

const solvePositive = (a: Dense, b: Dense) => choleskySolve(cholesky(a, 'A divisor'), b);
const quadraticForm = (a: Dense, b: Dense) => multiply(transpose(b), product(a, b));
const trace = (a: Value) => (isReal(a) ? a : sum(diagonalOf(a as Dense)));

function scaleRows({ entries }: Dense, a: Dense): Dense {
  if (entries.length !== a.rows) throw mismatch('a product with a diagonal matrix', entries, a);
  return matrix(a.rows, a.columns, (i, j) => mul(entries[i], a.at(i, j)));
}

const scaleColumns = (a: Dense, scales: Dense) => transpose(scaleRows(scales, transpose(a)));

function lineProducts(as: Real[][], bs: Real[][]): Real[] {
  if (as.length !== bs.length) throw mismatch('dot products', as, bs);
  return as.map((a, i) => dotProduct(a, bs[i]));
}

function pivotsOf(a: Dense): Real[] {
  requireSquare(a, 'A determinant');
  return diagonalOf(householder(a).upper);
}

/** With a positive diagonal in R, which makes it unique. */
function thinQr(a: Dense): [Dense, Dense] {
  const { upper, timesQ } = householder(a);
  const signs = vector(diagonalOf(upper).map((x) => sub(1, mul(2, less(x, 0)))));
  const columns = tabulate(upper.rows, (j) => timesQ(tabulate(a.rows, (i) => (i === j ? signs.entries[j] : 0))));
  return [new Dense('matrix', a.rows, upper.rows, columns.flat()), scaleRows(signs, upper)];
}

/** In rising order. */
function eigenpairs(a: Dense): [vectors: Dense, values: Dense] {
  const size = requireSquare(a, 'An eigendecomposition');
  const data = Float64Array.from(a.entries, (x) => known(x, 'an eigendecomposition'));
  demand(algebra.isSymmetric(a), () => 'The matrix of an eigendecomposition is not symmetric.');
  const { values, vectors } = symmetricEigen({ data, rows: size, columns: size });
  return [matrix(size, size, (i, j) => vectors.data[(size - 1 - j) * size + i]), vector(Array.from(values).reverse())];
}

function matrixPower(a: Dense, power: number): Dense {
  if (power <= 0) return identity(requireSquare(a, 'matrix_power'));
  const root = matrixPower(a, Math.floor(power / 2));
  return power % 2 ? product(product(root, root), a) : product(root, root);
}

/** The rows' entries are `values`, in the `columns`, from the `starts`. */
function sparseProduct(rows: number, _: Value, values: Dense, columns: number[], starts: number[], b: Dense): Dense {
  const part = (list: Value, i: number) =>
    readAt(list, [{ from: starts[i], to: starts[i + 1] - 1 }], 'A sparse matrix');
  return vector(
    tabulate(rows, (i) => dotProduct(part(values, i), readAt(b, [part(columns, i) as Real[]], 'A sparse product'))),
  );
}

/** For each entry that is not 0, by rows: its value and its column. Then where each row starts. */
function sparseForm(a: Dense): [Dense, number[], number[]] {
  const kept = rowsOf(a).map((row) => row.map((x, j) => ({ x, j })).filter(({ x }) => known(x, 'a sparse form') !== 0));
  const starts = [1];
  for (const row of kept) starts.push(starts[starts.length - 1] + row.length);
  return [vector(kept.flat().map(({ x }) => x)), kept.flat().map(({ j }) => j + 1), starts];
}

/** The arguments are one or two arrays of points, and then the kernel's own. */
function covariance(entry: (a: Value, b: Value, ...own: Value[]) => Real): LibraryFunction {
  return (xs: Value[], ...rest: Value[]) => {
    const [ys, ...own] = rest;
    if (Array.isArray(ys)) return matrix(xs.length, ys.length, (i, j) => entry(xs[i], ys[j], ...own));
    return symmetric(xs.length, (i, j) => entry(xs[i], xs[j], ...rest));
  };
}

/** σ² times a function of the squared distance in length scales, of which each axis may have its own. */
function stationary(profile: (squared: Real, distance: () => Real) => Real): LibraryFunction {
  return covariance((a, b, sigma, scale) => {
    for (const x of [sigma as Real, ...entriesOf(scale)])
      demand(isPositive(x), () => `A scale of a covariance function is ${x}; it must be positive.`);
    const inScales = (x: Value) => zipEntries(entriesOf(x), scale, div, 'a covariance function');
    const [plain, unit] = isReal(scale)
      ? [squaredDistance(a, b), scale]
      : [squaredDistance(inScales(a), inScales(b)), 1];
    const correlation = a === b ? 1 : profile(div(plain, square(unit)), () => div(sqrt(plain), unit));
    return mul(square(sigma as Real), correlation);
  });
}

const decaying = (rate: number, factor: (r: Real) => Real) =>
  stationary((_, distance) => mul(factor(mul(rate, distance())), exp(mul(-rate, distance()))));

export const MATRICES: Record<string, LibraryFunction> = {
  Times__: multiply,
  multiply,
  Divide__: divide,
  divide,
  LDivide__: solve,
  mdivide_left: solve,
  mdivide_right: onTheRight(solve),
  mdivide_left_spd: solvePositive,
  mdivide_right_spd: onTheRight(solvePositive),
  mdivide_left_tri_low: lowerSolve,
  mdivide_right_tri_low: (b: Dense, a: Dense) => product(b, lowerSolve(a, identity(a.rows))),
  inverse: (a: Dense) => solve(a, identity(a.rows)),
  inverse_spd: (a: Dense) => solvePositive(a, identity(a.rows)),
  chol2inv: (factor: Dense) => choleskySolve(factor, identity(factor.rows)),
  cholesky_decompose: (a: Dense) => cholesky(a, 'The argument of cholesky_decompose'),
  determinant: (a: Dense) => pivotsOf(a).reduce((product, x) => mul(product, neg(x)), 1),
  log_determinant: (a: Dense) => sum(pivotsOf(a).map((x) => log(abs(x)))),
  log_determinant_spd: (a: Dense) =>
    mul(2, algebra.sumOfLogDiagonal(cholesky(a, 'The argument of log_determinant_spd'))),
  qr_thin: thinQr,
  qr_thin_Q: (a: Dense) => thinQr(a)[0],
  qr_thin_R: (a: Dense) => thinQr(a)[1],
  eigendecompose_sym: eigenpairs,
  eigenvectors_sym: (a: Dense) => eigenpairs(a)[0],
  eigenvalues_sym: (a: Dense) => eigenpairs(a)[1],
  matrix_power: (a: Dense, power) => matrixPower(a, known(power, 'a matrix power')),

  trace,
  tcrossprod: outerGram,
  crossprod: (a: Dense) => outerGram(transpose(a)),
  multiply_lower_tri_self_transpose: (a: Dense) => outerGram(lowerTriangle(a)),
  quad_form: quadraticForm,
  quad_form_sym: quadraticForm,
  quad_form_diag: (a: Dense, { entries }: Dense) => {
    if (requireSquare(a, 'quad_form_diag') !== entries.length) throw mismatch('quad_form_diag', a, entries);
    return matrix(a.rows, a.rows, (i, j) => mul(mul(entries[i], entries[j]), a.at(i, j)));
  },
  trace_quad_form: (a: Dense, b: Dense) => trace(quadraticForm(a, b)),
  trace_gen_quad_form: (d: Dense, a: Dense, b: Dense) => trace(multiply(d, quadraticForm(a, b))),
  diag_pre_multiply: scaleRows,
  diag_post_multiply: scaleColumns,
  add_diag(a: Dense, extra) {
    const diagonal = zipEntries(diagonalOf(a), isReal(extra) ? extra : entriesOf(extra), add, 'add_diag') as Real[];
    return matrix(a.rows, a.columns, (i, j) => (i === j ? diagonal[i] : a.at(i, j)));
  },
  rows_dot_product: (a: Dense, b: Dense) => vector(lineProducts(rowsOf(a), rowsOf(b))),
  columns_dot_product: (a: Dense, b: Dense) => rowVector(lineProducts(columnsOf(a), columnsOf(b))),
  rows_dot_self: (a: Dense) => vector(rowsOf(a).map((row) => dot(row, row))),
  columns_dot_self: (a: Dense) => rowVector(columnsOf(a).map((column) => dot(column, column))),
  csr_matrix_times_vector: sparseProduct,
  csr_extract: sparseForm,
  csr_extract_w: (a: Dense) => sparseForm(a)[0],
  csr_extract_v: (a: Dense) => sparseForm(a)[1],
  csr_extract_u: (a: Dense) => sparseForm(a)[2],

  gp_exp_quad_cov: stationary((squared) => exp(mul(-0.5, squared))),
  gp_exponential_cov: decaying(1, () => 1),
  gp_matern32_cov: decaying(Math.sqrt(3), (r) => add(1, r)),
  gp_matern52_cov: decaying(Math.sqrt(5), (r) => total(1, r, div(square(r), 3))),
  gp_dot_prod_cov: covariance((a, b, sigma) => add(square(sigma as Real), dotProduct(a, b))),
  gp_periodic_cov: covariance((a, b, ...own) => {
    const [sigma, scale, period] = own as Real[];
    const wave = a === b ? 0 : sin(div(mul(Math.PI, sqrt(squaredDistance(a, b))), period));
    return mul(square(sigma), exp(mul(-2, square(div(wave, scale)))));
  }),
};
