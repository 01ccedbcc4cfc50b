// Results of a design that are missing or not finite: refused with the ids to run again, or filled with stand-ins.
import { LowvarError } from '../../core/errors.js';
import { copyOf, indexRange, type Matrix, rowOf, selectColumns, selectRows } from '../../core/matrix.js';
import type { Work } from '../../core/work.js';
import { DEFAULT_LEVEL } from '../../pipeline/conclude.js';
import { fillRows, massOf } from '../../pipeline/failures/fill.js';
import { Gaps } from '../../pipeline/failures/gaps.js';
import { fitPredictor, thinned } from '../../pipeline/failures/predictor.js';
import { countsIn } from '../../pipeline/outlying.js';
import { readSample } from '../../pipeline/sample.js';
import type { FileDraws } from '../read-draws.js';
import { plural } from '../wording.js';
import { ID_COLUMN } from './header.js';

/** A plain limit on the ids, or runs of ids, in a message. */
const MOST_LISTED = 200;

/** As in "3, 7-9, 12". `rows` rise, and count from 0. */
function listIds(rows: number[]): string {
  const starts = indexRange(0, rows.length).filter((i) => rows[i] !== rows[i - 1] + 1);
  const runs = starts.slice(0, MOST_LISTED).map((start, k) => {
    const [first, last] = [start, (starts[k + 1] ?? rows.length) - 1].map((i) => rows[i] + 1);
    return first === last ? `${first}` : `${first}-${last}`;
  });
  return runs.join(', ') + (starts.length > MOST_LISTED ? ` and ${rows.length - starts[MOST_LISTED]} more` : '');
}

export const rerunAdvice = (rows: number[]) =>
  `${plural(rows.length, 'point')} ${rows.length > 1 ? 'lack' : 'lacks'} a result, and leaving any out would bias the estimate. Run ${ID_COLUMN} ${listIds(rows)} again and add the new rows, or write the value that a failure stands for. \`onFailure\` continue goes on without them, and \`values\` chooses other columns.`;

/** For each column that had failures, what its figures must allow for. */
export type FilledDraws = FileDraws & { gaps?: (Gaps | undefined)[] };

/** Columns that failed at the same points are predicted together. */
export function* withStandIns(draws: FileDraws, level = DEFAULT_LEVEL): Work<FilledDraws> {
  const { failures, names } = draws;
  if (!failures) return draws;
  const values = copyOf(draws.values);
  const design = readSample(draws.sample, { name: 'values', rows: values.rows });
  const isInfinite = Boolean(design.diagnostics?.infiniteRange);
  const points = (isInfinite ? design.points : (design.basePoints ?? design.points)) as Matrix;
  const bounds = indexRange(0, points.columns).map((): [number, number] => [-Infinity, Infinity]);
  const counted = indexRange(0, design.n).filter(countsIn(design));
  const failedRows = names.map((_, j) => counted.filter((row) => !Number.isFinite(rowOf(values, row)[j])));
  const patterns = failedRows.map(String);
  const gaps: Gaps[] = [];
  for (const pattern of new Set(patterns.filter(Boolean))) {
    const columns = indexRange(0, names.length).filter((j) => patterns[j] === pattern);
    const [own, rows] = [selectColumns(values, columns), failedRows[columns[0]]];
    const kept = thinned(counted.filter((row) => Number.isFinite(rowOf(own, row)[0])));
    if (kept.length < 2) throw new LowvarError('TOO_FEW_POINTS', `${names[columns[0]]} has fewer than 2 results.`);
    const known = { points: selectRows(points, kept), values: selectRows(own, kept) };
    const predict = yield* fitPredictor(isInfinite ? { bounds } : { law: design.law }, known);
    const filled = fillRows(design, own, rows, predict(selectRows(points, rows)));
    const mass = massOf(design, rows, isInfinite ? own : undefined);
    for (const [k, j] of columns.entries()) {
      for (const row of rows) rowOf(values, row)[j] = rowOf(own, row)[k];
      gaps[j] = new Gaps(filled[k], { count: rows.length, mass, example: failures[j] as string }, design.n, level);
    }
  }
  return { ...draws, values, gaps };
}
