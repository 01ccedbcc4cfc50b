// What a surrogate has to beat: the error that the pilot's nets, with polynomial controls, promise for the whole run.
import { columnOf, indexRange } from '../../../../core/matrix.js';
import type { Work } from '../../../../core/work.js';
import { maxOf, norm, sum } from '../../../../linalg/vectors.js';
import { ROUNDING } from '../../../../surrogates/grid/grid.js';
import { demandsSurrogate, type Run, TOLERANCE_MARGIN } from '../../../sampler.js';
import type { Findings } from '../diagnose.js';
import { type Pilot, pilotErrors, pointsOnPeak } from '../pilot.js';

export interface Rival {
  /** By output: the root mean square of the values, the standard error that would meet a tolerance, and that to beat. */
  sizes: number[];
  goals: number[];
  errors: number[];
  /** The outputs that the pilot has not settled already. */
  open: number[];
  /** The evaluations that the run would take. */
  horizon: number;
}

/** The error of nets with controls is taken to fall as 1/n. If a surrogate is demanded, every output is open. */
export function* rivalOf(run: Run, pilot: Pilot, findings: Findings): Work<Rival> {
  const { allowedError, budget } = run;
  const { n, volume = 1 } = pilot.design;
  const outputs = indexRange(0, pilot.values.columns);
  const columns = outputs.map((j) => columnOf(pilot.values, j));
  const sizes = columns.map((column) => norm(column) / Math.sqrt(n) || 1);
  const goals = columns.map(
    (column, j) => (allowedError?.((volume * sum(column)) / n, j) ?? 0) / volume / TOLERANCE_MARGIN,
  );
  // A mixture that is fitted to a peak gains about as much as the pilot wastes away from it.
  const now = (yield* pilotErrors(pilot)).map((error, j) =>
    findings.peaked.includes(j) ? (error * pointsOnPeak(columns[j])) / n : error,
  );
  const isDemanded = demandsSurrogate(run);
  const open = outputs.filter((j) => isDemanded || now[j] > Math.max(goals[j], ROUNDING * sizes[j]));
  const horizon = isDemanded ? budget : Math.min(budget, n * maxOf(open.map((j) => now[j] / goals[j])));
  const errors = outputs.map((j) =>
    Math.max((now[j] * n) / horizon, goals[j], (ROUNDING * sizes[j]) / Math.sqrt(horizon)),
  );
  return { sizes, goals, errors, open, horizon };
}
