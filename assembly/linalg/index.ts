export { choleskyScratch, factorCholesky, mirrorUpper } from './cholesky';
export { diagonalize } from './eigen';
export { multiplyPacked } from './gram';
export { descendLasso } from './lasso';
export { pack, selectPacked, squaredNormsPacked, transposePacked, unpack } from './pack';
export { solvePacked } from './triangular';
