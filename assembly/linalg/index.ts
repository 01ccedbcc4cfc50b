export { laggedProducts } from './autocovariance';
export { choleskyScratch, factorCholesky, mirrorUpper } from './cholesky';
export { multiplyPacked } from './gram';
export { descendLasso } from './lasso';
export { pack, selectPacked, squaredNormsPacked, transposePacked, unpack } from './pack';
export { projectRows } from './project';
export { sortWithRows } from './sort';
export {
  factorTriangle,
  multiplyTriangle,
  quadraticForm,
  raiseDiagonal,
  solveTriangle,
  solveTriangleTransposed,
  triangleLength,
} from './triangle';
export { invertFactored, solvePacked } from './triangular';
