// The exact mean of an emulator of the values, and the error of any integral of one. That is a jackknife: leaving a point out
// moves the integral by the point's weight times its held-out residual.
import type { Diagnostics } from '../core/diagnostics.js';
import type { Draws } from '../core/draws.js';
import type { Law, PolynomialFamily } from '../core/law.js';
import { once } from '../core/lazy.js';
import { columnOf, indexRange, isAllFinite, type Matrix } from '../core/matrix.js';
import type { Work } from '../core/work.js';
import { norm, plus, scaled, sum } from '../linalg/vectors.js';
import { sitesOf } from '../spatial/sites.js';
import type { Emulator, Measure } from '../surrogates/emulator/emulator.js';
import { atRows, emulateColumns, withScalesOf } from '../surrogates/emulator/fit.js';
import { suitsEmulator } from '../surrogates/emulator/size.js';
import { assess } from '../uncertainty/allowances/kernel.js';
import { probedError } from '../uncertainty/allowances/unseen-tails.js';
import type { Contributions } from '../uncertainty/contributions.js';
import { errorBar } from '../uncertainty/error-bar.js';
import type { Outcome } from './method.js';

/** On a grid, a point that is held out shares its coordinates with others, and says nothing of what lies between the levels. */
const FEWEST_LEVELS = 16;

function isScattered(points: Matrix): boolean {
  const fewest = Math.min(FEWEST_LEVELS, points.rows / 2);
  const hasLevels = (j: number) => new Set(columnOf(points, j)).size >= fewest;
  return sitesOf(points).points.rows === points.rows && indexRange(0, points.columns).every(hasLevels);
}

/** The points in the law's standard coordinates, if they are a scattered sample of it that suits an emulator of so many outputs. */
export function emulatedInputs(
  { law, points, weighted, chains, grid, skipsEmulator, n }: Draws,
  outputs: number,
): { families: PolynomialFamily[]; inputs: Matrix } | undefined {
  if (!law?.standardForm || !points || weighted || chains || grid || skipsEmulator) return undefined;
  if (!suitsEmulator(n, law, outputs) || !isScattered(points)) return undefined;
  const inputs = law.standardForm.apply(points);
  return isAllFinite(inputs.data) ? { families: law.standardForm.families, inputs } : undefined;
}

/**
 * A trend's terms were chosen on all the points, and may swing beyond the outermost. So each of these groups is left out in
 * turn, the terms are chosen again, and the spread of the integrals counts as error. A large sample does so for fewer of them.
 */
const GROUPS = 4;
const MOST_REFITTED_POINTS = 2048;

export function withoutEachGroup(emulator: Emulator, { nets, n }: Pick<Draws, 'nets' | 'n'>): Emulator[] {
  const count = emulator.hasTrend ? Math.min(GROUPS, Math.ceil(MOST_REFITTED_POINTS / n)) : 0;
  // Nets are even in runs, and a table may be sorted.
  const groupOf = (row: number) => (nets ? Math.floor((GROUPS * row) / n) : row % GROUPS);
  return indexRange(0, count).map((group) => {
    const rows = indexRange(0, n).filter((row) => groupOf(row) !== group);
    return withScalesOf(emulator, atRows(emulator.training, rows));
  });
}

export type Integrator = (measure?: Measure) => Contributions & { value: number; extraError: number };

/** Integrates an emulator of the draws' values, under their law or any measure. */
export function integratorOf(emulator: Emulator, draws: Draws): Integrator {
  const { heldOut, inflation, training } = emulator;
  const residuals = scaled(heldOut, inflation / training.unit);
  const refits = once(() => withoutEachGroup(emulator, draws));
  return (measure) => {
    const { mean, weights } = emulator.integral(measure);
    const { variance, terms } = assess(weights, residuals, { shares: measure ? weights : draws.weights });
    const gaps = Float64Array.from(refits(), (refit) => refit.integral(measure).mean - mean);
    return {
      value: mean,
      influence: scaled(terms, training.unit * (Math.sqrt(variance) / norm(terms) || 0)),
      isUngrouped: true,
      extraError: norm(gaps) / Math.sqrt(gaps.length || 1),
    };
  };
}

/** Length scales are in standard deviations of the standard coordinates. */
export function describeEmulator(emulator: Emulator): Diagnostics {
  const { setting, trend, heldOutError, training, tunedCount } = emulator;
  const { kernel, logs } = setting;
  const logScales = training.families.map((family, j) => (family === 'legendre' ? Math.log(3) / 2 : 0) - logs[j]);
  return {
    heldOutError,
    controls: trend.chosen.length - 1,
    distinctPoints: training.values.length,
    kernel: tunedCount > 0 ? kernel : 'none',
    lengthScale: Math.exp(sum(logScales) / logScales.length),
    lengthScales: logScales.map(Math.exp),
    nugget: Math.exp(logs[logScales.length]),
  };
}

/** What the emulator's residuals at the tail probes would add to the mean. */
function errorInTails(emulator: Emulator, { tailProbes, law, n }: Draws, j: number): number {
  if (!tailProbes) return 0;
  const fitted = emulator.at((law as Required<Law>).standardForm.apply(tailProbes.points));
  return probedError(plus(columnOf(tailProbes.values, j), fitted, -1), tailProbes, emulator.unexplained, n);
}

function outcomeOf(emulator: Emulator, draws: Draws, j: number): Outcome {
  const integral = integratorOf(emulator, draws)();
  const own = {
    ...integral,
    method: 'bayesian',
    extraError: Math.hypot(integral.extraError, errorInTails(emulator, draws, j)),
    diagnostics: { ...describeEmulator(emulator), posteriorStdDev: emulator.stdErrorOfMean() },
  };
  // Only now is it known how far the choice of the terms moves the mean.
  const other = emulator.rival && outcomeOf(emulator.rival, draws, j);
  return other && errorBar(other, draws).stdError < errorBar(own, draws).stdError ? other : own;
}

/** An outcome for each column, where the sample suits an emulator and that promises a standard error within the column's goal. */
export function* emulatedOutcomes(draws: Draws, values: Matrix, goals?: number[]): Work<(Outcome | undefined)[]> {
  const outcomes: Outcome[] = [];
  const standard = emulatedInputs(draws, values.columns);
  const collect = (emulator: Emulator, j: number) => {
    outcomes[j] = outcomeOf(emulator, draws, j);
  };
  if (standard) yield* emulateColumns(standard.families, standard.inputs, values, collect, goals);
  return outcomes;
}
