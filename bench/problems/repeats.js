// Errors over repeated runs, and the published ones to set them against.
import { list, mean } from '../../test/support/numbers.js';
import { fixture } from './cube.js';

export const publishedMse = fixture('published-mse');

/** The mean squared error of `run(seed)` over seeds 1 to `seeds`, the share of its intervals that cover, and its worst error. */
export function errorsOf(run, truth, seeds) {
  let [mse, covered, worst] = [0, 0, 0];
  for (let seed = 1; seed <= seeds; seed++) {
    const { value, interval } = run(seed);
    mse += (value - truth) ** 2 / seeds;
    if (interval[0] <= truth && truth <= interval[1]) covered++;
    worst = Math.max(worst, Math.abs(value - truth));
  }
  return { mse, covered: covered / seeds, worst };
}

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
