// The summary of a Stan program's posterior, from one sample of it.
import type { Design } from '../../core/draws.js';
import {
  columnOf,
  indexRange,
  isAllFinite,
  type Matrix,
  selectColumns,
  selectRows,
  spreadRows,
} from '../../core/matrix.js';
import type { Estimate } from '../../core/result.js';
import type { Work } from '../../core/work.js';
import { SUMMARY_PERCENTS } from '../../io/summarize-columns.js';
import { mean } from '../../methods/mean.js';
import type { Method } from '../../methods/method.js';
import { stein, steinFamily } from '../../methods/regression/stein.js';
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

/** Plain limits on time: the columns whose deviations get a contest of methods, and the controls of the other figures. */
const MOST_CONTESTED = 64;
const MOST_CONTROLS = 256;

/** One fit for all columns, where the means have shown that the gradients can be trusted and help. */
function sharedMethod(means: Estimate[], dimension: number): Method {
  const tried = means.flatMap(({ method, diagnostics }) => (method === 'mean' ? [] : (diagnostics.tried ?? [])));
  if (!tried.some(({ method }) => method === 'stein')) return mean();
  const degree = steinFamily({ degree: 2 }).count(dimension) <= MOST_CONTROLS ? 2 : 1;
  return stein({ degree, standardize: true });
}

export function* summaryOf(
  design: Design,
  table: Matrix,
  columns: Column[],
  model: StanModel,
  plan: Plan,
): Work<Row[]> {
  const { method, level, seed } = plan;
  const parameters = parameterColumnsOf(model);
  const knownInTails = columns.map(({ place }) => place < parameters);
  const drawn: Drawn = { table, design, draws: prepare(design, seed), method, level };
  const means = yield* meansOf({ ...drawn, design: { ...design, knownInTails } });
  const shared = { ...drawn, method: sharedMethod(means, model.dimension) };
  const deviations = yield* deviationsOf(columns.length > MOST_CONTESTED ? shared : drawn, knownInTails);
  const probabilities = SUMMARY_PERCENTS.map((percent) => percent / 100);
  const quantiles = yield* quantilesOf(shared, probabilities);
  return columns.map(({ name }, j) => ({ name, ...means[j], sd: deviations[j], quantiles: quantiles[j] }));
}
