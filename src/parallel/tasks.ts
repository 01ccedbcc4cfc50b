// The tasks that workers can run. The worker's script is bundled from their imports, so keep those few.

import type { Task } from '../core/work.js';
import { exactTask } from '../methods/kernel/exact.js';
import { crossFitTask } from '../surrogates/polynomial/cross-fit.js';
import { predictionTask, sumsTask } from '../wasm/least-squares.js';
import { smoothingTask } from '../wasm/smoothing.js';
import { nearestTask } from '../wasm/spatial.js';
import { cellsTask } from '../wasm/voronoi.js';

export const TASKS: readonly Task<never, unknown>[] = [
  crossFitTask,
  exactTask,
  predictionTask,
  sumsTask,
  nearestTask,
  cellsTask,
  smoothingTask,
];
