export {
  type EstimateAsyncOptions,
  estimateAsync,
  evidenceAsync,
  expectationAsync,
  integrateAsync,
  probabilityAsync,
  sensitivityAsync,
  summarizeAsync,
} from './async.js';
export type { AsyncOptions } from './forms.js';
export type { AsyncIntegrand, BatchIntegrand, ModuleIntegrand } from './integrands.js';
export type { RunError } from './long-run.js';
export { type WorkerPool, workerPool } from './pool.js';
export type { Progress } from './progress.js';
export type { SavedRun } from './saved-run.js';
