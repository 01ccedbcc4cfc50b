// lowvar sensitivity: the Sobol indices of a formula or of a JavaScript function.
import type { Command } from 'commander';
import { type Sensitivity, type SensitivityOptions, sensitivity } from '../api/sensitivity.js';
import type { Estimate } from '../core/result.js';
import { cleanName, plural } from '../io/wording.js';
import { writeResult } from './files.js';
import { addLevelFlag, addOutputFlags, formatOf, type OutputFlags } from './flags.js';
import { byQuantity, readFunction } from './function.js';
import { indexFields, indexLines, indexRows, indexWarnings } from './indices.js';
import { addBudgetFlags, type SamplingFlags } from './problem.js';
import { csvLines, sayWarnings } from './report.js';
import type { Terminal } from './terminal.js';

interface Flags extends Pick<SamplingFlags, 'n' | 'seed'>, OutputFlags {
  level?: number;
}

const EXAMPLES = `
Formulas, modules and variables are those of lowvar integrate. A range is a uniform input. The
inputs must be independent. For runs that are finished, use lowvar estimate --sensitivity.

Examples:
  lowvar sensitivity "sin(x) + 7*sin(y)^2 + 0.1*z^4*sin(x)" x,y,z=-pi..pi -n 200
  lowvar sensitivity "load/area" "load~gumbel(50, 5)" "area~lognormal(0, 0.1)" --csv
  lowvar sensitivity ./model.mjs a,b,c=0..1 --seed 1 --json`;

type Indices = Sensitivity<Estimate[] | Record<string, Estimate>>;
type Result = Indices | Indices[] | Record<string, Indices>;

/** An output may itself be called "first". */
const isSingle = (result: Result): result is Indices =>
  typeof Object.values((result as Indices).first ?? {})[0]?.stdError === 'number';

async function run(source: string, variables: string[], flags: Flags, terminal: Terminal): Promise<void> {
  const { level, output, force } = flags;
  const { f, names, problem } = await readFunction(source, variables, flags);
  const { sampler: _sampler, maxTargetCalls: _calls, ...options } = problem;
  terminal.progress('Evaluating', true);
  const result = sensitivity(f, { ...options, level } as SensitivityOptions) as Result;
  const { quantities, results } = byQuantity(source, result, isSingle);
  const listed = results.map(({ first, total }) => ({ first: Object.values(first), total: Object.values(total) }));
  const inputs = Array.isArray(results[0].first) ? names : Object.keys(results[0].first).map(cleanName);
  const rows = indexRows(listed, quantities, inputs);
  const [{ n, diagnostics }] = rows;
  const formats = {
    json: () => [JSON.stringify(rows, null, 2)],
    csv: () => csvLines(rows, indexFields),
    table: () => [
      `Sobol indices from ${plural(n, 'evaluation')}, seed ${diagnostics.seed}`,
      '',
      ...indexLines(rows, level),
    ],
  };
  await writeResult(formats[formatOf(flags) ?? 'table'](), terminal, output, force);
  sayWarnings(indexWarnings(rows), terminal);
}

export function addSensitivity(program: Command, terminal: Terminal): void {
  const command = program
    .command('sensitivity')
    .summary('which inputs of a formula or a JS function matter')
    .description("Estimate each input's share of the variance: its first-order and total Sobol indices.")
    .argument('<function>', 'a formula in quotes, or the path of a .js or .mjs module')
    .argument('[variables...]', 'a range or a distribution for each');
  addLevelFlag(addBudgetFlags(command, 'evaluations (default: 8192)'));
  addOutputFlags(command, 'an array of indices, with all digits and diagnostics', 'a row for each index')
    .addHelpText('after', EXAMPLES)
    .action((source: string, variables: string[], flags: Flags) => run(source, variables, flags, terminal));
}
