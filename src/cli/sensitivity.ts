// lowvar sensitivity: the Sobol indices of a formula, a JavaScript function or a program.
import type { Command } from 'commander';
import { type Sensitivity, sensitivity } from '../api/sensitivity.js';
import type { Estimate } from '../core/result.js';
import { cleanName, plural } from '../io/wording.js';
import { SENSITIVITY } from '../parallel/ask.js';
import { answer } from './answer.js';
import { writeResult } from './files.js';
import { addLevelFlag, addOutputFlags, formatOf } from './flags.js';
import { addFunctionArguments, addFunctionFlags, byQuantity, type FunctionFlags, readFunction } from './function.js';
import { indexFields, indexLines, indexRows, indexWarnings } from './indices.js';
import { addBudgetFlags, type SamplingFlags } from './problem.js';
import { csvLines, sayWarnings } from './report.js';
import type { Terminal } from './terminal.js';

interface Flags extends Pick<SamplingFlags, 'n' | 'seed'>, FunctionFlags {
  level?: number;
}

const EXAMPLES = `
Formulas, modules, programs and variables are those of lowvar integrate. A range is a uniform input. The
inputs must be independent. For runs that are finished, use lowvar estimate --sensitivity.

Examples:
  lowvar sensitivity "sin(x) + 7*sin(y)^2 + 0.1*z^4*sin(x)" x,y,z=-pi..pi -n 200
  lowvar sensitivity "load/area" "load~gumbel(50, 5)" "area~lognormal(0, 0.1)" --csv
  lowvar sensitivity ./model.mjs a,b,c=0..1 --seed 1 --json
  lowvar sensitivity --command "python3 model.py" a,b,c=0..1 -n 200 --workers 8`;

type Indices = Sensitivity<Estimate[] | Record<string, Estimate>>;
type Result = Indices | Indices[] | Record<string, Indices>;

/** An output may itself be called "first". */
const isSingle = (result: Result): result is Indices =>
  typeof Object.values((result as Indices).first ?? {})[0]?.stdError === 'number';

async function run(source: string | undefined, variables: string[], flags: Flags, terminal: Terminal): Promise<void> {
  const { level, output, force } = flags;
  const studied = await readFunction(source, variables, flags);
  // A module's break points are for its integral.
  const { sampler: _sampler, maxTargetCalls: _calls, breaks: _breaks, ...problem } = studied.options;
  const asked = { asking: SENSITIVITY, here: sensitivity, options: { ...problem, level } };
  const result = (await answer(asked, studied, flags, terminal)) as Result;
  const { quantities, results } = byQuantity(studied.label, result, isSingle);
  const listed = results.map(({ first, total }) => ({ first: Object.values(first), total: Object.values(total) }));
  const inputs = Array.isArray(results[0].first) ? studied.names : Object.keys(results[0].first).map(cleanName);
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
    .summary('which inputs of a formula, a JS function or a program matter')
    .description("Estimate each input's share of the variance: its first-order and total Sobol indices.");
  addLevelFlag(addBudgetFlags(command, 'evaluations (default: 8192)'));
  addFunctionFlags(addFunctionArguments(command, 'function'));
  addOutputFlags(command, 'an array of indices, with all digits and diagnostics', 'a row for each index')
    .addHelpText('after', EXAMPLES)
    .action((source: string | undefined, variables: string[], flags: Flags) => run(source, variables, flags, terminal));
}
