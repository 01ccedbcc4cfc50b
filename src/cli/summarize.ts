// lowvar summarize: the distribution of a formula, a JavaScript function or a program.
import type { Command } from 'commander';
import { summarize } from '../api/summarize.js';
import { plural } from '../io/wording.js';
import { SUMMARY } from '../parallel/ask.js';
import type { Summary } from '../summary/summary.js';
import { answer } from './answer.js';
import { figureFields, figureLines, figureRows, histogramLines } from './figures.js';
import { writeResult } from './files.js';
import { addLevelFlag, addOutputFlags, formatOf, fraction } from './flags.js';
import { addFunctionArguments, addFunctionFlags, byQuantity, type FunctionFlags, readFunction } from './function.js';
import { addSamplingFlags, type SamplingFlags } from './problem.js';
import { csvLines, sayTailAllowances, sayWarnings } from './report.js';
import type { Terminal } from './terminal.js';

interface Flags extends SamplingFlags, FunctionFlags {
  probabilities?: number[];
  level?: number;
}

const EXAMPLES = `
Formulas, modules, programs and variables are those of lowvar integrate. A range is a uniform input. A
shortfall is the mean beyond a quantile, on the side of the nearer tail. For runs that are
finished, use lowvar estimate --summary.

Examples:
  lowvar summarize "load/area" "load~gumbel(50, 5)" "area~lognormal(0, 0.1)"
  lowvar summarize "a + b" "a,b~lognormal(0, 1)" --correlation a,b=0.5 --probabilities 0.99,0.999
  lowvar summarize ./model.mjs a,b,c=0..1 -n 200 --seed 1 --json
  lowvar summarize --command "python3 model.py" a,b,c=0..1 -n 200 --workers 8`;

/** More would push the table off the screen. */
const MOST_HISTOGRAMS = 4;

type Result = Summary | Summary[] | Record<string, Summary>;

/** An output may itself be called "mean". */
const isSingle = (result: Result): result is Summary => Array.isArray((result as Summary).quantiles);

async function run(source: string | undefined, variables: string[], flags: Flags, terminal: Terminal): Promise<void> {
  const { probabilities, level, output, force } = flags;
  const studied = await readFunction(source, variables, flags);
  // A module's break points are for its integral.
  const { breaks: _, ...problem } = studied.options;
  const asked = { asking: SUMMARY, here: summarize, options: { ...problem, probabilities, level } };
  const result = (await answer(asked, studied, flags, terminal)) as Result;
  const { quantities, results } = byQuantity(studied.label, result, isSingle);
  const rows = figureRows(results, quantities);
  const [{ n, diagnostics }] = rows;
  const isDrawn = output === undefined && terminal.streams.stdout.isTTY && results.length <= MOST_HISTOGRAMS;
  const formats = {
    json: () => [JSON.stringify(rows, null, 2)],
    csv: () => csvLines(rows, figureFields),
    table: () => [
      `A summary from ${plural(n, 'evaluation')}, seed ${diagnostics.seed}`,
      '',
      ...figureLines(rows, level),
      ...(isDrawn ? results.flatMap(({ histogram }, k) => ['', quantities[k], ...histogramLines(histogram)]) : []),
    ],
  };
  await writeResult(formats[formatOf(flags) ?? 'table'](), terminal, output, force);
  sayTailAllowances(rows, terminal);
  sayWarnings(rows, terminal);
}

const fractions = (text: string, earlier: number[] = []) => [...earlier, ...text.split(',').map(fraction)];

export function addSummarize(program: Command, terminal: Terminal): void {
  const command = program
    .command('summarize')
    .summary('the distribution of a formula, a JS function or a program')
    .description('Estimate the mean, standard deviation, quantiles, shortfalls and histogram of each output.')
    .option('--probabilities <p,q>', 'of the quantiles (default: 0.05,0.25,0.5,0.75,0.95)', fractions);
  addSamplingFlags(addLevelFlag(command), 'evaluations (default: 8192)', false);
  addFunctionFlags(addFunctionArguments(command, 'function'));
  addOutputFlags(command, 'an array of figures, with all digits, diagnostics and histograms', 'a row for each figure')
    .addHelpText('after', EXAMPLES)
    .action((source: string | undefined, variables: string[], flags: Flags) => run(source, variables, flags, terminal));
}
