// Compiled by scripts/check-install.js against the installed package's declarations.
import {
  derive,
  type Estimate,
  type EstimatesOf,
  errorCovariance,
  estimate,
  expectation,
  gumbel,
  type Integrand,
  integrate,
  integrateAsync,
  type Matrix,
  normal,
  quantiles,
  type Sensitivity,
  type Summary,
  sensitivity,
  summarize,
  truncated,
} from 'lowvar';

const bounds = [[0, 1]];
interface Moments {
  mass: number;
  first: number;
}
const moments = ([x]: Float64Array): Moments => ({ mass: 1, first: x });

const named = integrate(moments, { bounds });
export const mass: Estimate = named.mass;
export const inline: Estimate = expectation(([x]) => ({ length: x }), { distribution: gumbel() }).length;
export const open: Estimate = integrate((): Record<string, number> => ({}), { bounds }).anything;
// @ts-expect-error There is no such output.
named.second;
// @ts-expect-error An output is a number.
integrate(() => ({ label: 'a' }), { bounds });
// @ts-expect-error A string is no output.
integrate(() => 'a', { bounds });

export const ratio: Estimate = derive(named, ({ mass, first }) => first / mass);
export const pair: Estimate = derive([mass, ratio], ([a, b]) => ({ gap: a - b })).gap;
export const listed: Estimate[] = derive(estimate([[1, 2]]), (values) => values.map(Math.log));
export const single: Estimate = derive(mass, Math.log);
export const parsed: Estimate = derive(JSON.parse('{}'), ({ a, b }) => a / b);
export const covariance: Matrix = errorCovariance(named);
// @ts-expect-error There is no such estimate.
derive(named, ({ second }) => second);

export const median: Estimate = quantiles([1, 2], 0.5);
export const ends: Estimate[] = quantiles([1, 2], [0.05, 0.95], { chains: [2] }, 'mean', { level: 0.9 });
export const table: Estimate[][] = quantiles([[1], [2]], [0.5]);
export const half: number = truncated(normal(), [0, Infinity]).logDensity(1);

export const later: Promise<{ a: Estimate }> = integrateAsync(async ([x]) => ({ a: x }), {
  bounds,
  onProgress: ({ estimate }) => estimate?.a.value,
});
export const columns: Promise<{ a: Estimate }> = integrateAsync({ batch: ({ data }) => ({ a: data }) }, { bounds });
export const objects: Promise<{ a: Estimate }> = integrateAsync(
  { batch: ({ data }) => Array.from(data, (a) => ({ a })) },
  { bounds },
);
export const shared: Promise<{ mass: Estimate }> = integrateAsync<Moments>({ module: 'g.js' }, { bounds });

// Programs that know only numbers and arrays.
export const untyped: Estimate | Estimate[] = integrate(() => JSON.parse('1'), { bounds });
export const typed: Estimate[] = integrate((x) => x, { bounds });
export const tuple: Estimate[] = integrate(([x]) => [x, x] as const, { bounds });
export function wrapped<Value extends number | ArrayLike<number>>(g: Integrand<Value>): EstimatesOf<Value> {
  return integrate(g, { bounds });
}
export function widened<Value extends number | ArrayLike<number>>(g: Integrand<Value>): Estimate | Estimate[] {
  return integrate(g, { bounds });
}

export const index: Estimate = sensitivity(([x]) => x, { bounds }).total[0];
export const indices: Sensitivity[] = sensitivity(([x]) => [x, x], { distribution: normal() });
export const namedIndices: Sensitivity = sensitivity(moments, { bounds }).first;
export const batchIndices: Sensitivity = sensitivity({ batch: ({ data }) => data }, { bounds });
export const givenIndices: Sensitivity = sensitivity([1, 2], { points: [0, 1], distribution: normal() });
export const shortfall: Estimate = summarize(([x]) => x, { bounds, probabilities: [0.99] }).shortfalls[0];
export const summaries: Summary[] = summarize(([x]) => [x, x], { distribution: normal() });
export const namedSummary: Summary = summarize(moments, { bounds }).first;
export const batchSummary: Summary = summarize({ batch: ({ data }) => data }, { bounds });
