export type { Metric, Neighbors } from '../wasm/spatial.js';
export { KdTree, type KdTreeOptions } from './kd-tree.js';
export { type NeighborDegrees, neighborDegrees, type VoronoiOptions, voronoiVolumes } from './volumes.js';
