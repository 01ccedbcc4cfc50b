// The promise under test: the 95% interval covers the truth, or the result warns; and neither by padding nor by crying wolf.
export const MOST_SILENT_MISSES = 0.1;
export const MOST_SILENT_MISSES_OVERALL = 0.06;
const MOST_WARNINGS = 0.05;
export const WIDEST = 3;
/** A problem that is marked `exact` may have any width, so its relative error must be that of rounding in a solve. */
const EXACT_WITHIN = 1e-9;
export const FULL_RUNS = 200;

export const quantile = (values, p) => values.toSorted((a, b) => a - b)[Math.ceil(p * values.length) - 1];

/** Runs a problem once for each seed. */
export function measure({ truth, run }, seeds) {
  const start = performance.now();
  const results = seeds.map((seed) => run(seed));
  const share = (test) => results.filter(test).length / results.length;
  const misses = ({ interval: [low, high] }) => !(low <= truth && truth <= high);
  const errors = results.map(({ value }) => Math.abs(value - truth));
  // The allowance of a fit that looks exact is for other integrands, which these points cannot tell from this one.
  const halfWidths = results.map(
    ({ interval: [low, high], diagnostics }) => (high - low) / 2 - (diagnostics?.tailAllowance ?? 0),
  );
  return {
    covered: 1 - share(misses),
    warned: share(({ warnings }) => warnings.length > 0),
    silent: share((result) => misses(result) && result.warnings.length === 0),
    width: quantile(halfWidths, 0.5) / quantile(errors, 0.95),
    rmse: Math.hypot(...errors) / Math.sqrt(errors.length),
    codes: [...new Set(results.flatMap(({ warnings }) => warnings.map(({ code }) => code)))],
    milliseconds: (performance.now() - start) / seeds.length,
  };
}

/** The share that a true rate of `limit` exceeds in one set of `runs` in a thousand, by the binomial law. */
export function withNoise(limit, runs) {
  let probability = (1 - limit) ** runs;
  let count = 0;
  for (let below = probability; below < 0.999; below += probability) {
    probability *= ((runs - count) / ++count) * (limit / (1 - limit));
  }
  return count / runs;
}

/** What is wrong with a problem's figures. Few runs cannot tell 10% from 15%, so they fail only on what chance does not explain. */
export function faults({ truth, wellBehaved, exact }, { silent, warned, width, rmse }, runs) {
  const isFew = runs < FULL_RUNS;
  const allow = (limit) => (isFew ? withNoise(limit, runs) : limit);
  // Once in a thousand, the 95th percentile of 40 normal errors is 1.7 times too small; with long tails it is worse.
  const widest = isFew ? 2 * WIDEST : WIDEST;
  return [
    silent > allow(MOST_SILENT_MISSES) && 'misses silently',
    wellBehaved && warned > allow(MOST_WARNINGS) && 'warns too often',
    exact && !(rmse <= EXACT_WITHIN * Math.abs(truth)) && 'is not exact',
    wellBehaved && !exact && !(width <= widest) && 'too wide',
  ].filter(Boolean);
}
