import { readFileSync } from 'node:fs';
import { list, mean } from '../../test/support/numbers.js';

export const publishedMse = JSON.parse(
  readFileSync(new URL('../../test/fixtures/published-mse.json', import.meta.url), 'utf8'),
);

/** `run(seed)` gives named lists of estimates. For each name, the mean squared error of each against its truth. */
export function squaredErrors(runs, truths, run) {
  const results = list(runs, (k) => run(k + 1));
  return Object.fromEntries(
    Object.keys(results[0]).map((name) => [
      name,
      truths.map((truth, j) => mean(results.map((result) => (result[name][j].value - truth) ** 2))),
    ]),
  );
}

/** A row that compares mean squared errors. `needed` is how many times lower ours must be. */
export function comparison(labels, ours, published, needed = 0.5) {
  return {
    ...labels,
    ours,
    published,
    timesLower: published / ours,
    ...(published && { met: published / ours >= needed }),
  };
}
