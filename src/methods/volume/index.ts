import { neighbors } from './neighbors.js';
import { partition } from './partition.js';
import { riemann } from './riemann.js';
import { kernelSmoothing } from './smoothing.js';
import { voronoi } from './voronoi.js';

export const volumeMethods = { neighbors, partition, voronoi, riemann, kernelSmoothing };
