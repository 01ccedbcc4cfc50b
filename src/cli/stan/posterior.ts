// The summary of a Stan program's posterior, from one sample of it.
import type { Design } from '../../core/draws.js';
import { columnOf, indexRange, isAllFinite, type Matrix, selectColumns, selectRows, spreadRows } from '../../core/matrix.js';
import type { Work } from '../../core/work.js';
import { SUMMARY_PERCENTS } from '../../io/summarize-columns.js';
import { mean } from '../../methods/mean.js';
import { deviationsOf } from '../../pipeline/deviations.js';
import { type Drawn, meansOf } from '../../pipeline/drawn.js';
import { countsIn } from '../../pipeline/outlying.js';
import type { Plan } from '../../pipeline/plan.js';
import { prepare } from '../../pipeline/prepare.js';
import { quantilesOf } from '../../pipeline/quantiles.js';
import type { StanModel } from '../../stan/index.js';
import type { Row } from '../report.js';
import { parameterColumnsOf } from './load.js';

export interface Column {
  name: string;
  /** Among the model's `columnNames`. */
  place: number;
}

/** The values of `columns` at the points that have weight, and those of the columns that are finite at them all. */
export function valuesAt(design: Design, model: StanModel, columns: Column[], seed: number) {
  const rows = Int32Array.from(indexRange(0, design.n).filter(countsIn(design)));
  const last = columns.reduce((most, { place }) => Math.max(most, place), 0);
  const through = model.variables.findLast(({ firstColumn }) => firstColumn <= last)?.block;
  const all = model.constrain(selectRows(design.points as Matrix, rows), { through, seed });
  const finite = columns.filter(({ place }) => isAllFinite(columnOf(all, place)));
  const places = finite.map(({ place }) => place);
  return { finite, table: spreadRows(selectColumns(all, places), rows, design.n) };
}

export function* summaryOf(design: Design, table: Matrix, columns: Column[], model: StanModel, plan: Plan): Work<Row[]> {
  const { method, level, seed } = plan;
  const parameters = parameterColumnsOf(model);
  const knownInTails = columns.map(({ place }) => place < parameters);
  const drawn: Drawn = { table, design, draws: prepare(design, seed), method, level };
  let t = performance.now(); const tick = (w: string) => { if (process.env.TICK) console.error(w, (performance.now() - t).toFixed(0), (process.cpuUsage().user/1e3).toFixed(0)); t = performance.now(); }; tick('start'); // TICK
  const means = yield* meansOf({ ...drawn, design: { ...design, knownInTails } });
  tick('means'); // TICK
  const deviations = yield* deviationsOf(drawn, knownInTails);
  tick('sd'); // TICK
  const probabilities = SUMMARY_PERCENTS.map((percent) => percent / 100);
  const quantiles = yield* quantilesOf(drawn, probabilities);
  tick('q'); // TICK
  return columns.map(({ name }, j) => ({ name, ...means[j], sd: deviations[j], quantiles: quantiles[j] }));
}
