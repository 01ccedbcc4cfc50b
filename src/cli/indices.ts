// Sobol indices as rows for JSON and CSV, and as a table for people.
import type { EstimateOptions } from '../api/estimate.js';
import { type Sensitivity, sensitivityWork } from '../api/sensitivity.js';
import type { Work } from '../core/work.js';
import type { FilledDraws } from '../io/design/failed.js';
import { indicesWithGaps } from '../sensitivity/failures.js';
import { numberedNames } from './problem.js';
import { intervalText, percentOf, type Row, sideBySide, withErrors } from './report.js';
import { usage } from './usage.js';

const KINDS = { first: 'first-order', total: 'total' };

/** For each quantity and each input, the first-order index and then the total one. */
export function indexRows(results: Sensitivity[], quantities: string[], named?: string[]): Row[] {
  const inputs = named ?? numberedNames(results[0].first.length);
  return results.flatMap((result, k) =>
    inputs.flatMap((input, j) =>
      (['first', 'total'] as const).map((index) => {
        const quantity = quantities[k];
        return { name: `${index}(${quantity}, ${input})`, quantity, input, index, ...result[index][j] };
      }),
    ),
  );
}

export function* indicesOfDraws(
  { values, sample, names, coordinates, gaps }: FilledDraws,
  options: EstimateOptions,
): Work<Row[]> {
  if (!sample.points || !(sample.distribution || sample.version))
    throw usage(
      '--sensitivity needs a design from lowvar draw, or --points and --distribution: the inputs and their law.',
    );
  const { results } = yield* sensitivityWork(values, sample, options);
  return indexRows(
    results.map((own, j) => indicesWithGaps(own, gaps?.[j])),
    names,
    coordinates,
  );
}

export const indexFields = ({ quantity, input, index }: Row) => ({ quantity, input, index });

/** The indices of a quantity share their warnings. */
export const indexWarnings = (rows: Row[]): Pick<Row, 'name' | 'warnings'>[] =>
  [...new Map(rows.map(({ quantity, warnings }) => [`the indices of ${quantity}`, warnings]))].map(
    ([name, warnings]) => ({ name, warnings }),
  );

/** An interval may reach much further on one side, so it is always shown. */
export function indexLines(rows: Row[], level?: number): string[] {
  const first = rows.filter(({ index }) => index === 'first');
  const isOpening = (i: number) => first[i].input === first[0].input;
  const codes = first.map(({ warnings }, i) => (isOpening(i) ? warnings.map(({ code }) => code).join(' ') : ''));
  return sideBySide([
    ['quantity', ...first.map(({ quantity = '' }, i) => (isOpening(i) ? quantity : ''))],
    ['input', ...first.map(({ input = '' }) => input)],
    ...Object.entries(KINDS).flatMap(([kind, heading]) => {
      const own = rows.filter(({ index }) => index === kind).map(readable);
      return [withErrors(heading, own), [`${percentOf(level)}% interval`, ...own.map(intervalText)]];
    }),
    codes.some(Boolean) && ['warnings', ...codes],
  ]);
}

/** Nobody compares shares more finely than this, and smaller errors would print long rows of digits. */
const FINEST = 1e-5;

const readable = (row: Row): Row => ({ ...row, stdError: Math.max(FINEST, row.stdError) });
