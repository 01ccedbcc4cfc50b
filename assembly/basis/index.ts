export { columnFeatures } from './columns';
export { steinTests } from './identity';
export { orthogonalFeatures } from './orthogonal';
export { steinFeatures } from './stein';
export { sweepPolynomial } from './sweep';
