// Compiled by scripts/check-install.js against the installed package's declarations.
import { type Estimate, estimateAsync, integrateAsync, type RunError, type SavedRun, workerPool } from 'lowvar';

const bounds = [[0, 1]];
export const one: Promise<Estimate> = integrateAsync(async (x) => x[0], {
  bounds,
  onProgress: ({ estimate }) => estimate?.value,
});
export const many: Promise<Estimate[]> = integrateAsync((x) => [x[0], 1], {
  bounds,
  onProgress: ({ estimate }) => estimate?.[1].value,
});
export const batched: Promise<Estimate> = integrateAsync({ batch: async ({ data }) => data }, { bounds });
export const table: Promise<Estimate[]> = integrateAsync({ batch: (points) => points }, { bounds });
export const shared: Promise<Estimate> = integrateAsync({ module: 'g.js' }, { bounds, workers: workerPool() });
export const several: Promise<Estimate[]> = integrateAsync<number[]>({ module: 'g.js' }, { bounds, workers: 2 });
export const column: Promise<Estimate> = estimateAsync([1, 2, 3], {}, 'mean', { workers: 2 });
export const saved: Promise<Estimate | SavedRun> = one.catch((error: RunError) => error.saved);
