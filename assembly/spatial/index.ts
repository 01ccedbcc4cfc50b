export { buildTree } from './build';
export { treeBytes } from './layout';
export { searchAllLeaves, searchTree } from './nearest';
export { kernelSums } from './smoothing';
export { voronoiCells } from './voronoi';
