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
