export { columnFeatures } from './columns';
export { orthogonalFeatures } from './orthogonal';
export { steinFeatures } from './stein';
