// Saved values as a control variate: an emulator of them, whose integral costs no evaluations.

import {
  asColumn,
  isAllFinite,
  joinColumns,
  type Matrix,
  rowOf,
  rowRange,
  selectRows,
  stackRows,
} from '../../core/matrix.js';
import type { Estimate } from '../../core/result.js';
import { pause, type Work } from '../../core/work.js';
import type { Plan } from '../../pipeline/plan.js';
import { Random } from '../../random/random.js';
import { weightedValues } from '../../samplers/points/domain.js';
import { sitesOf } from '../../spatial/sites.js';
import type { Evaluated } from '../journal.js';
import { type Chart, chartsFor } from './chart.js';
import { type Fit, fitSaved } from './fit-saved.js';
import { integrateFreely, SURVEYED, surveyPoints } from './free-runs.js';

const ROWS_BETWEEN_PAUSES = 512;
/** An emulator that is this close to the values needs no other chart. A plain limit on time. */
const CLOSE = 1e-3;

/** Of an emulator over the problem, without the sign of reversed bounds. */
interface Integral extends Pick<Estimate, 'value' | 'stdError' | 'warnings'> {
  /** What it would be off by if all its residuals were of the held-out size, and of one sign. */
  misfit: number;
}

/** One output's emulator. */
export interface Control extends Integral {
  chart: Chart;
  fit: Fit;
  /** Of the points that it was fitted to. */
  count: number;
}

/** A column for each fit. */
export function* predict(chart: Chart, fits: Pick<Fit, 'at'>[], points: Matrix): Work<Matrix> {
  const blocks: Matrix[] = [];
  for (let start = 0; start === 0 || start < points.rows; start += ROWS_BETWEEN_PAUSES) {
    const block = rowRange(points, start, Math.min(points.rows, start + ROWS_BETWEEN_PAUSES));
    const inputs = chart.apply(block);
    // A draw that has rounded to an end of its law has no finite coordinate.
    const finite = { ...inputs, data: inputs.data.map((z) => (Number.isFinite(z) ? z : 0)) };
    blocks.push(weightedValues(joinColumns(fits.map(({ at }) => asColumn(at(finite)))), chart.envelope?.(block)));
    yield* pause();
  }
  return stackRows(blocks);
}

function* integralsOf(plan: Plan, chart: Chart, fits: Fit[]): Work<Integral[]> {
  const { volume } = chart;
  if (volume !== undefined) {
    return fits.map(({ mean, error }) => ({ value: volume * mean, stdError: 0, warnings: [], misfit: volume * error }));
  }
  const columns = [...fits, { at: ({ rows }: Matrix) => new Float64Array(rows).fill(1) }];
  const estimates = yield* integrateFreely(plan, columns.length, (points) => predict(chart, columns, points));
  const mass = Math.abs(estimates[fits.length].value);
  return fits.map(({ error }, j) => {
    const { value, stdError, warnings } = estimates[j];
    const doubts = warnings.filter(({ code }) => code !== 'NO_VARIATION');
    return { value, stdError, warnings: doubts, misfit: mass * error };
  });
}

/** Points of the chart that cover the problem's measure. */
function* surveyIn({ families, apply, volume }: Chart, plan: Plan): Work<Matrix> {
  if (volume === undefined) return apply(yield* surveyPoints(plan));
  const random = new Random(plan.seed);
  const along = (family: string) =>
    family === 'hermite' ? random.normals(SURVEYED) : random.uniforms(SURVEYED).map((u) => 2 * u - 1);
  return joinColumns(families.map(along).map(asColumn));
}

function* controlsIn(chart: Chart, saved: Evaluated, plan: Plan): Work<Control[]> {
  const [inputs, envelope] = [chart.apply(saved.points), chart.envelope?.(saved.points)];
  const values = weightedValues(
    saved.values,
    envelope?.map((size) => 1 / size),
  );
  const rows = new Random(plan.seed)
    .permutation(inputs.rows)
    .filter(
      (row) => rowOf(inputs, row).every((z, j) => Math.abs(z) <= chart.reaches[j]) && isAllFinite(rowOf(values, row)),
    );
  if (rows.length === 0) return [];
  const survey = yield* surveyIn(chart, plan);
  const fits = yield* fitSaved(chart.families, selectRows(inputs, rows), selectRows(values, rows), survey);
  const integrals = yield* integralsOf(plan, chart, fits);
  return fits.map((fit, j) => ({ ...integrals[j], chart, fit, count: rows.length }));
}

/** For each output, the control of least misfit. None if no point can be fitted. */
export function* controlsFrom(saved: Evaluated, plan: Plan): Work<Control[]> {
  const { points, firstRows } = sitesOf(saved.points);
  const distinct = { points, values: selectRows(saved.values, firstRows) };
  const best: Control[] = [];
  for (const chart of chartsFor(plan, points)) {
    if (best.length > 0 && best.every(({ misfit, value }) => misfit < CLOSE * Math.abs(value))) break;
    for (const [j, control] of (yield* controlsIn(chart, distinct, plan)).entries()) {
      if (!(best[j]?.misfit <= control.misfit)) best[j] = control;
    }
  }
  return best;
}
