// Estimates as a table for people, or as JSON or CSV for programs.

import type { Estimate } from '../core/result.js';
import { toCsv } from '../io/csv/write-csv.js';
import type { ColumnEstimate } from '../io/estimate-columns.js';
import { groupWarnings } from '../io/group-warnings.js';
import { roundToError } from '../io/round.js';
import type { ColumnSummary } from '../io/summarize-columns.js';
import { listNames } from '../io/wording.js';
import { DEFAULT_LEVEL } from '../pipeline/conclude.js';
import type { Terminal } from './terminal.js';

export interface Row extends Estimate, Partial<ColumnSummary> {
  name: string;
  plain?: ColumnEstimate['plain'];
  /** Of a derived row. */
  formula?: string;
  /** What a Sobol index or a figure of a summary is about. */
  quantity?: string;
  input?: string;
  index?: 'first' | 'total';
  figure?: 'mean' | 'sd' | 'quantile' | 'shortfall';
  probability?: number;
}

/** A heading and the cells below it. */
type TextColumn = string[];

const widest = (cells: string[]) => cells.reduce((width, cell) => Math.max(width, cell.length), 0);

/** The signs ± stand one above another. */
export function withErrors(heading: string, figures: Row['plain'][]): TextColumn {
  const rounded = figures.map((figure) => figure && roundToError(figure.value, figure.stdError));
  const width = widest(rounded.map((figure) => figure?.value ?? ''));
  return [heading, ...rounded.map((figure) => (figure ? `${figure.value.padStart(width)} ± ${figure.stdError}` : ''))];
}

export function sideBySide(given: (TextColumn | false)[]): string[] {
  const columns = given.filter((entry) => entry !== false);
  const widths = columns.map(widest);
  return columns[0].map((_, i) =>
    columns
      .map((cells, j) => cells[i].padEnd(widths[j]))
      .join('   ')
      .trimEnd(),
  );
}

function describeGain({ method, stdError, plain, diagnostics: { varianceReduction: gain = 1 } }: Row): string {
  if (method === 'mean' || stdError === 0 || !plain) return '';
  if (gain < 0.95) return 'worse than the plain mean';
  if (gain < 1.05) return 'none';
  if (gain >= 1e15) return 'exact but for rounding';
  const notation = gain >= 1e6 ? 'compact' : 'standard';
  const times = gain.toLocaleString('en-US', { maximumSignificantDigits: 2, notation, compactDisplay: 'long' });
  return `worth ${times}× more draws`;
}

/** The only error of a constant is that of rounding, which would be clutter. */
export function tidyConstant(row: Row): Row {
  const { value, stdError, plain, warnings } = row;
  if (!warnings.some(({ code }) => code === 'NO_VARIATION') || stdError > 1e-14 * Math.abs(value)) return row;
  return { ...row, stdError: 0, interval: [value, value], plain: plain && { value, stdError: 0 } };
}

export const percentOf = (level = DEFAULT_LEVEL) => Number((100 * level).toPrecision(12));

export const intervalText = ({ interval, stdError, diagnostics: { tailAllowance = 0 } }: Row) =>
  interval.map((end) => roundToError(end, Math.max(stdError, tailAllowance / 2)).value).join(' to ');

/** With a plain mean to compare, the interval is shown only when its `level` is asked for. */
export function tableLines(estimates: Row[], level?: number): string[] {
  const rows = estimates.map(tidyConstant);
  const compared = rows.some(({ value, plain }) => plain && value !== plain.value);
  const areMeans = rows.every(({ plain, formula }) => plain && !formula);
  const column = (heading: string, cell: (row: Row) => string) => [heading, ...rows.map(cell)];
  return sideBySide([
    column('quantity', ({ name, formula }) => (formula ? `${name} = ${formula}` : name)),
    compared &&
      withErrors(
        'plain mean',
        rows.map((row) => row.plain),
      ),
    withErrors(compared ? 'improved' : areMeans ? 'plain mean' : 'estimate', rows),
    (!compared || level !== undefined) && column(`${percentOf(level)}% interval`, intervalText),
    column('method', ({ method }) => method),
    compared && column('gain', describeGain),
    rows.some(({ warnings }) => warnings.length > 0) &&
      column('warnings', ({ warnings }) => warnings.map(({ code }) => code).join(' ')),
  ]);
}

/** `more` gives the fields that follow the usual ones. The first row decides which there are. */
export function csvLines(rows: Row[], more?: (row: Row) => object): string[] {
  const records = rows.map((row) => {
    const { name, value, stdError, interval, n, method, plain, diagnostics, warnings } = row;
    return {
      name,
      value,
      std_error: stdError,
      low: interval[0],
      high: interval[1],
      n,
      method,
      ...(plain && { plain_value: plain.value, plain_std_error: plain.stdError, gain: diagnostics.varianceReduction }),
      warnings: warnings.map(({ code }) => code).join(' '),
      ...more?.(row),
    };
  });
  return [toCsv(records)];
}

/** A standard error leaves out what the interval allows for tails that no point has tested. */
export function sayTailAllowances(rows: Row[], terminal: Terminal, isShown = true): void {
  const untested = rows.filter(({ stdError, diagnostics: { tailAllowance = 0 } }) => tailAllowance > stdError);
  if (untested.length === 0) return;
  const [{ name, diagnostics }] = untested;
  terminal.say(
    `Note: the fit for ${listNames(untested.map((row) => row.name))} looks exact, but no draw tests it in the tails. The interval allows for another formula there (±${diagnostics.tailAllowance?.toPrecision(2)} for ${name})${isShown ? '' : '; --level shows it'}.`,
  );
}

/** Each kind of warning once, with the quantities that it concerns. */
export function sayWarnings(rows: Pick<Row, 'name' | 'warnings'>[], terminal: Terminal): void {
  for (const { code, names, messages } of groupWarnings(rows)) {
    const [{ message }] = messages;
    const alike = messages.length === 1;
    const scope = names.length === rows.length && alike ? '' : ` for ${listNames(names)}`;
    terminal.say(`Warning ${code}${scope}: ${alike ? '' : `(${names[0]}) `}${message}`);
  }
}
