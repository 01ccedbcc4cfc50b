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

/** Plain limits on time: the columns that get a contest of methods, and the controls of a fit that is shared. */
const MOST_CONTESTED = 64;
const MOST_CONTROLS = 256;

/** One fit for all columns, where a contest has shown that the gradients can be trusted and help. */
function sharedMethod(means: Estimate[], dimension: number): Method {
  const tried = means.flatMap(({ method, diagnostics }) => (method === 'mean' ? [] : (diagnostics.tried ?? [])));
  if (!tried.some(({ method }) => method === 'stein')) return mean();
  const degree = steinFamily({ degree: 2 }).count(dimension) <= MOST_CONTROLS ? 2 : 1;
  return stein({ degree, standardize: true });
}

/** A plain limit on memory. */
const COLUMNS_AT_ONCE = 128;

/**
 * The leading columns, which are the parameters unless the user chose others, get the best method for their means, and one shared fit for the rest.
 * The others get that fit for their means. Their deviations and quantiles are plain, with the cautious bars of points that are in no nets.
 */
export function* summaryOf(
  design: Design,
  table: Matrix,
  columns: Column[],
  model: StanModel,
  plan: Plan,
): Work<Row[]> {
  const { level, seed } = plan;
  const [parameters, draws] = [parameterColumnsOf(model), prepare(design, seed)];
  const probabilities = SUMMARY_PERCENTS.map((percent) => percent / 100);
  function partOf(start: number, end: number, method: Method): Drawn {
    const knownInTails = columns.slice(start, end).map(({ place }) => place < parameters);
    const part = selectColumns(table, indexRange(start, knownInTails.length));
    return { table: part, design: { ...design, knownInTails }, draws, method, level };
  }
  const leading = partOf(0, MOST_CONTESTED, plan.method);
  const means = yield* meansOf(leading);
  const shared = sharedMethod(means, model.dimension);
  const deviations = yield* deviationsOf({ ...leading, method: shared }, leading.design.knownInTails);
  const quantiles = yield* quantilesOf({ ...leading, method: shared }, probabilities);

  const others = columns.length > MOST_CONTESTED ? yield* meansOf(partOf(MOST_CONTESTED, Infinity, shared)) : [];
  for (let start = MOST_CONTESTED; start < columns.length; start += COLUMNS_AT_ONCE) {
    const part = partOf(start, start + COLUMNS_AT_ONCE, mean());
    const plain = { ...part, draws: { ...draws, replicates: undefined, nets: undefined } };
    deviations.push(...(yield* deviationsOf(plain)));
    quantiles.push(...(yield* quantilesOf(plain, probabilities)));
  }
  return means
    .concat(others)
    .map((own, j) => ({ name: columns[j].name, ...own, sd: deviations[j], quantiles: quantiles[j] }));
}
