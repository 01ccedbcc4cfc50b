// The exact mean of an emulator of the values. Its bar is a jackknife: leaving a point out moves the mean by the point's weight
// times its held-out residual.
import type { Draws } from '../core/draws.js';
import type { Law, PolynomialFamily } from '../core/law.js';
import { columnOf, indexRange, type Matrix } from '../core/matrix.js';
import type { Work } from '../core/work.js';
import { norm, plus, scaled } from '../linalg/vectors.js';
import type { Emulator } from '../surrogates/emulator/emulator.js';
import { atRows, emulateColumns, withScalesOf } from '../surrogates/emulator/fit.js';
import { suitsEmulator } from '../surrogates/emulator/size.js';
import { assess } from '../uncertainty/allowances/kernel.js';
import { probedError } from '../uncertainty/allowances/unseen-tails.js';
import type { Outcome } from './method.js';

/** The points in the law's standard coordinates, if they follow it and are few enough for an emulator of so many outputs. */
export function emulatedInputs(
  { law, points, weighted, chains, n }: Draws,
  outputs: number,
): { families: PolynomialFamily[]; inputs: Matrix } | undefined {
  if (!law?.standardForm || !points || weighted || chains || !suitsEmulator(n, law, outputs)) return undefined;
  return { families: law.standardForm.families, inputs: law.standardForm.apply(points) };
}

/** `shares` of the held-out residuals as contributions to an error. `weights` are those of the emulator's mean. */
export function heldOutInfluence(residuals: Float64Array, weights: Float64Array, draws: Draws): Float64Array {
  const { variance, terms } = assess(weights, residuals, { shares: draws.weights });
  return scaled(terms, Math.sqrt(variance) / norm(terms) || 0);
}

export function describeEmulator({ setting, trend, tunedCount, heldOutError }: Emulator) {
  const scales = Array.from(setting.logs, (log) => Math.exp(-log));
  const process = { kernel: setting.kernel, nugget: 1 / (scales.pop() as number), lengthScales: scales };
  return { heldOutError, controls: trend.chosen.length - 1, ...(tunedCount > 0 && process) };
}

/**
 * A trend's terms were chosen on all the points, and may swing beyond the outermost. So each of these groups is left out in
 * turn, the terms are chosen again, and the spread of the means counts as error. A large sample does so for fewer of them.
 */
const GROUPS = 4;
const MOST_REFITTED_POINTS = 2048;

function selectionError(emulator: Emulator, mean: number, { nets: isBalanced, n }: Draws): number {
  const gaps = new Float64Array(emulator.hasTrend ? Math.min(GROUPS, Math.ceil(MOST_REFITTED_POINTS / n)) : 0);
  for (let group = 0; group < gaps.length; group++) {
    const rows = indexRange(0, n).filter((i) => (isBalanced ? Math.floor((GROUPS * i) / n) : i % GROUPS) !== group);
    gaps[group] = withScalesOf(emulator, atRows(emulator.training, rows)).integral().mean - mean;
  }
  return norm(gaps) / Math.sqrt(gaps.length || 1);
}

function outcomeOf(emulator: Emulator, draws: Draws, j: number): Outcome {
  const { mean, weights } = emulator.integral();
  const { heldOut, heldOutError, inflation, training } = emulator;
  const { tailProbes, law, n } = draws;
  const { unit, values } = training;
  const influence = scaled(heldOutInfluence(scaled(heldOut, inflation / unit), weights, draws), unit);
  const probed = tailProbes && emulator.at((law as Required<Law>).standardForm.apply(tailProbes.points));
  const unexplained = n * (heldOutError / unit / norm(values)) ** 2;
  const inTails = probed && probedError(plus(columnOf(tailProbes.values, j), probed, -1), tailProbes, unexplained, n);
  return {
    method: 'bayesian',
    value: mean,
    influence,
    isUngrouped: true,
    extraError: Math.hypot(inTails ?? 0, selectionError(emulator, mean, draws)),
    diagnostics: describeEmulator(emulator),
  };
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
