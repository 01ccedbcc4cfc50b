// Means, with their summaries and indices where those were asked for, as a table, JSON or CSV.
import type { Sample } from '../pipeline/sample.js';
import { writeResult } from './files.js';
import { formatOf, type OutputFlags } from './flags.js';
import { indexFields, indexLines, indexWarnings } from './indices.js';
import { csvLines, type Row, sayTailAllowances, sayWarnings, tableLines } from './report.js';
import { summaryFields, summaryLines, summaryParts } from './summary.js';
import type { Terminal } from './terminal.js';

export interface ReportFlags extends OutputFlags {
  level?: number;
  summary?: boolean;
  sensitivity?: boolean;
}

interface Findings {
  heading: string;
  rows: Row[];
  indices: Row[];
  /** It decides whether ESS and R-hat mean anything. With none they do not. */
  sample?: Sample;
  notes: string[];
  isIntegral: boolean;
  /** The means stand in the table of the summaries, as in Stan's. */
  isOneTable?: boolean;
}

export async function writeEstimates(findings: Findings, flags: ReportFlags, terminal: Terminal): Promise<void> {
  const { heading, rows, indices, sample, notes, isIntegral, isOneTable } = findings;
  const { level, summary, sensitivity, output, force } = flags;
  const figures = [...rows, ...rows.flatMap(summaryParts), ...indexWarnings(indices)];
  for (const { warnings } of figures)
    for (const warning of warnings) warning.message = terminal.inFlags(warning.message);
  const formats = {
    json: () => [JSON.stringify([...rows, ...indices], null, 2)],
    csv: () =>
      csvLines([...rows, ...indices], (row) => ({
        ...(summary && summaryFields(row, sample)),
        ...(sensitivity && indexFields(row)),
      })),
    table: () => [
      heading,
      ...(isOneTable ? [] : ['', ...tableLines(rows, level)]),
      ...(summary ? summaryLines(rows, sample, isOneTable) : []),
      ...(sensitivity ? ['', ...indexLines(indices, level)] : []),
    ],
  };
  await writeResult([...formats[formatOf(flags) ?? 'table']()], terminal, output, force);
  for (const note of notes) terminal.say(`Note: ${note}`);
  if (summary && isIntegral) {
    terminal.say(
      'Note: each estimate is an integral. Its sd and quantiles are those at a uniform point of the ranges.',
    );
  }
  sayTailAllowances(rows, terminal, flags.level !== undefined || rows.every(({ plain }) => !plain));
  sayWarnings(figures, terminal);
}
