export { buildTree } from './build';
export { treeBytes } from './layout';
export { searchAllLeaves, searchTree } from './nearest';
export { voronoiCells } from './voronoi';
