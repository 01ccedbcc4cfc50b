// lowvar summarize: the distribution of a formula or of a JavaScript function.
import type { Command } from 'commander';
import { type SummarizeOptions, summarize } from '../api/summarize.js';
import { plural } from '../io/wording.js';
import type { Summary } from '../summary/summary.js';
import { figureFields, figureLines, figureRows, histogramLines } from './figures.js';
import { writeResult } from './files.js';
import { addLevelFlag, addOutputFlags, formatOf, fraction, type OutputFlags } from './flags.js';
import { byQuantity, readFunction } from './function.js';
import { addSamplingFlags, type SamplingFlags } from './problem.js';
import { csvLines, sayWarnings } from './report.js';
import type { Terminal } from './terminal.js';

interface Flags extends SamplingFlags, OutputFlags {
  probabilities?: number[];
  level?: number;
}

const EXAMPLES = `
Formulas, modules and variables are those of lowvar integrate. A range is a uniform input. A
shortfall is the mean beyond a quantile, on the side of the nearer tail. For runs that are
finished, use lowvar estimate --summary.

Examples:
  lowvar summarize "load/area" "load~gumbel(50, 5)" "area~lognormal(0, 0.1)"
  lowvar summarize "a + b" "a,b~lognormal(0, 1)" --correlation a,b=0.5 --probabilities 0.99,0.999
  lowvar summarize ./model.mjs a,b,c=0..1 -n 200 --seed 1 --json`;

/** More would push the table off the screen. */
const MOST_HISTOGRAMS = 4;

type Result = Summary | Summary[] | Record<string, Summary>;

/** An output may itself be called "mean". */
const isSingle = (result: Result): result is Summary => Array.isArray((result as Summary).quantiles);

async function run(source: string, variables: string[], flags: Flags, terminal: Terminal): Promise<void> {
  const { probabilities, level, output, force } = flags;
  const { f, problem } = await readFunction(source, variables, flags);
  terminal.progress('Evaluating', true);
  const result = summarize(f, { ...problem, probabilities, level } as SummarizeOptions) as Result;
  const { quantities, results } = byQuantity(source, result, isSingle);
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
  sayWarnings(rows, terminal);
}

const fractions = (text: string, earlier: number[] = []) => [...earlier, ...text.split(',').map(fraction)];

export function addSummarize(program: Command, terminal: Terminal): void {
  const command = program
    .command('summarize')
    .summary('the distribution of a formula or a JS function')
    .description('Estimate the mean, standard deviation, quantiles, shortfalls and histogram of each output.')
    .argument('<function>', 'a formula in quotes, or the path of a .js or .mjs module')
    .argument('[variables...]', 'a range or a distribution for each')
    .option('--probabilities <p,q>', 'of the quantiles (default: 0.05,0.25,0.5,0.75,0.95)', fractions);
  addSamplingFlags(addLevelFlag(command), 'evaluations (default: 8192)', false);
  addOutputFlags(command, 'an array of figures, with all digits, diagnostics and histograms', 'a row for each figure')
    .addHelpText('after', EXAMPLES)
    .action((source: string, variables: string[], flags: Flags) => run(source, variables, flags, terminal));
}
