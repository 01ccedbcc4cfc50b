// The problem as seen in the plane of its first two variables.
import { expectation, type Target } from 'lowvar';
import type { Formula } from '../formula.ts';
import type { Interval, Problem } from '../race/problem.ts';

export interface Axis {
  name: string;
  /** The part to show. */
  window: Interval;
  support: Interval;
}

export interface Plane {
  axes: [Axis, Axis];
  /** Of the ideal proposal, up to a constant: the target, or else |g| times the density of the points. */
  logIdeal: Formula;
}

const LINE: Interval = [-Infinity, Infinity];
const WINDOW_DEVIATIONS = 3.5;
const PILOT_POINTS = 512;

function logIdealOf(problem: Problem): Formula {
  if (problem.over === 'target') return problem.target.logDensity as Formula;
  const logSize: Formula = (x) => Math.log(Math.abs(problem.integrand(x)));
  if (problem.over === 'box') return logSize;
  return (x) => logSize(x) - Array.from(x).reduce((total, z) => total + z * z, 0) / 2;
}

/** A few deviations either side of the mean, from a short run. */
function bulkOf(target: Target, supports: Interval[], seed: number): Interval[] {
  const moments = expectation((x) => [...x, ...x.map((z) => z * z)], { target, method: 'mean', n: PILOT_POINTS, seed });
  return supports.map(([low, high], j) => {
    const mean = moments[j].value;
    const reach = WINDOW_DEVIATIONS * Math.sqrt(moments[target.dimension + j].value - mean ** 2);
    return [Number.isFinite(low) ? low : mean - reach, Number.isFinite(high) ? high : mean + reach];
  });
}

/** Further variables are held at the middle of their windows. A lone variable gets a spare one beside it. */
export function planeOf(problem: Problem, seed: number): Plane {
  const { variables, over } = problem;
  const logDensity = logIdealOf(problem);
  const supports = over === 'box' ? problem.bounds : variables.map(() => LINE);
  const standard: Interval = [-WINDOW_DEVIATIONS, WINDOW_DEVIATIONS];
  const windows = supports.flat().every(Number.isFinite)
    ? supports
    : over === 'normal'
      ? variables.map(() => standard)
      : bulkOf({ dimension: variables.length, logDensity, support: supports }, supports, seed);
  const axes = variables.map((name, j) => ({ name, window: windows[j], support: supports[j] }));
  if (axes.length === 1) {
    const spare = { name: 'spare', window: standard, support: LINE };
    return { axes: [axes[0], spare], logIdeal: (x) => logDensity([x[0]]) - x[1] ** 2 / 2 };
  }
  const held = windows.slice(2).map(([low, high]) => (low + high) / 2);
  return { axes: [axes[0], axes[1]], logIdeal: (x) => logDensity([x[0], x[1], ...held]) };
}

export const idealTarget = ({ axes, logIdeal }: Plane): Target => ({
  dimension: 2,
  logDensity: logIdeal,
  support: axes.map(({ support }) => support),
});

/** The point a fraction `u` of the way across an axis's window. */
export const across = ({ window: [low, high] }: Axis, u: number) => low + u * (high - low);

export const pairsOf = (data: Float64Array): [number, number][] =>
  Array.from({ length: data.length / 2 }, (_, i) => [data[2 * i], data[2 * i + 1]]);
