// What --summary adds to the table and to CSV.
import { isIndependent, type Structure } from '../core/draws.js';
import type { Estimate } from '../core/result.js';
import { SUMMARY_PERCENTS } from '../io/summarize-columns.js';
import type { Sample } from '../pipeline/sample.js';
import { INFINITE_RHAT, SHORTEST_HALF, showRhat } from '../uncertainty/chains.js';
import { type Row, sideBySide, tidyConstant, withErrors } from './report.js';

const figuresOf = ({ sd, quantiles = [] }: Row): Estimate[] => (sd ? [sd, ...quantiles] : []);
const HEADINGS = ['sd', ...SUMMARY_PERCENTS.map((percent) => `${percent}%`)];
const FIELDS = ['sd', ...SUMMARY_PERCENTS.map((percent) => `q${percent}`)];

/** The figures of a row's summary, each with a name and with the warnings that the mean lacks. */
export function summaryParts(row: Row): Pick<Row, 'name' | 'warnings'>[] {
  return figuresOf(row).flatMap((figure, i) => {
    const warnings = figure.warnings.filter(({ code }) => !row.warnings.some((warning) => warning.code === code));
    return warnings.length > 0 ? [{ name: `${HEADINGS[i]} of ${row.name}`, warnings }] : [];
  });
}

const codesOf = (row: Row, withMean = false) =>
  [
    ...new Set(
      [...(withMean ? [row] : []), ...figuresOf(row)].flatMap(({ warnings }) => warnings.map(({ code }) => code)),
    ),
  ].join(' ');

/** Each is absent where it means nothing: for a constant, for chains too short to split, and for even point sets. */
function mixingOf({ sd, n, diagnostics }: Row, sample?: Sample) {
  if (!sd?.value || !sample) return {};
  if (sample.livePoints) return { ess: diagnostics.effectiveSampleSize };
  if (!sample.chains) return isIndependent(sample as Structure) ? { ess: diagnostics.effectiveSampleSize ?? n } : {};
  if (Array.from(sample.chains).every((length) => length < 2 * SHORTEST_HALF)) return {};
  const { effectiveSampleSize: ess, bulkEffectiveSampleSize: bulk, tailEffectiveSampleSize: tail, rhat } = diagnostics;
  return { ess, bulk, tail, rhat };
}

export function summaryLines(estimates: Row[], sample?: Sample, withMeans = false): string[] {
  const rows = withMeans ? estimates.map(tidyConstant) : estimates.filter(({ sd }) => sd);
  const mixing = rows.map((row) => mixingOf(row, sample));
  const unlessEmpty = (heading: string, cells: (string | undefined)[]) =>
    cells.some(Boolean) && [heading, ...cells.map((cell) => cell ?? '')];
  const sizes = (key: 'ess' | 'bulk' | 'tail') => mixing.map((own) => own[key]?.toFixed(0));
  const figures = rows.map(figuresOf);
  const lines = sideBySide([
    ['quantity', ...rows.map(({ name }) => name)],
    withMeans && withErrors('mean', rows),
    ...HEADINGS.map((heading, i) =>
      withErrors(
        heading,
        figures.map((own) => own[i]),
      ),
    ),
    unlessEmpty('ESS', sizes('ess')),
    unlessEmpty('bulk ESS', sizes('bulk')),
    unlessEmpty('tail ESS', sizes('tail')),
    unlessEmpty(
      'R-hat',
      mixing.map(({ rhat }) => (rhat === undefined ? undefined : showRhat(rhat, 3))),
    ),
    unlessEmpty(
      'warnings',
      rows.map((row) => codesOf(row, withMeans)),
    ),
  ]);
  return ['', ...lines];
}

export function summaryFields(row: Row, sample?: Sample): object {
  const { ess, bulk, tail, rhat } = mixingOf(row, sample);
  const figures = figuresOf(row).flatMap(({ value, stdError }, i) => [
    [FIELDS[i], value],
    [`${FIELDS[i]}_std_error`, stdError],
  ]);
  return {
    ...Object.fromEntries(figures),
    ess,
    ess_bulk: bulk,
    ess_tail: tail,
    rhat: rhat === INFINITE_RHAT ? 'Inf' : rhat,
    summary_warnings: codesOf(row),
  };
}
