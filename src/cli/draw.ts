// lowvar draw: points for a simulator in any language.
import type { Command } from 'commander';
import { type DrawnSample, draw } from '../api/draw.js';
import { show } from '../core/errors.js';
import { isRecord } from '../core/input/arrays.js';
import { type Matrix, rowOf } from '../core/matrix.js';
import { designLines } from '../io/design/file.js';
import { isVariableName } from '../io/expression/compile.js';
import { plural } from '../io/wording.js';
import { checkOutputs, writeLines } from './files.js';
import { addOutputFlags, formatOf, type OutputFlags } from './flags.js';
import {
  addSamplingFlags,
  isModulePath,
  loadModule,
  numberedNames,
  readProblem,
  type SamplingFlags,
  VARIABLES_HELP,
} from './problem.js';
import { sayWarnings } from './report.js';
import type { Terminal } from './terminal.js';
import { usage } from './usage.js';

const EXAMPLES = `
${VARIABLES_HELP}
  ./model.mjs                     a module that exports bounds, distribution or target

The CSV has a comment line, a header, then a row for each point. Columns that end in __ are for
lowvar. Write one row of results for each point, in the same order or with its id__.

Examples:
  lowvar draw "x~uniform(0, 1)" "load~normal(50, 5)" -n 1024 -o points.csv
  python simulate.py points.csv > results.csv     # pandas.read_csv(path, comment="#")
  lowvar estimate points.csv results.csv`;

/** The library's `Sample`, with matrices as lists of rows, which every language reads. */
function* jsonLines(sample: DrawnSample): Iterable<string> {
  const entries = Object.entries(sample);
  yield '{';
  for (const [index, [key, value]] of entries.entries()) {
    const comma = index < entries.length - 1 ? ',' : '';
    if (isRecord(value) && value.data instanceof Float64Array) {
      const matrix = value as unknown as Matrix;
      yield `"${key}": [`;
      for (let i = 0; i < matrix.rows; i++) yield `[${rowOf(matrix, i).join()}]${i < matrix.rows - 1 ? ',' : ''}`;
      yield `]${comma}`;
    } else
      yield `"${key}": ${JSON.stringify(ArrayBuffer.isView(value) ? [...(value as Float64Array)] : value)}${comma}`;
  }
  yield '}';
}

async function run(given: string[], flags: SamplingFlags & OutputFlags, terminal: Terminal): Promise<void> {
  const { output, force } = flags;
  const modules = isModulePath(given[0]) ? given.slice(0, 1) : [];
  checkOutputs([output], modules, force);
  const module = modules.length > 0 ? await loadModule(modules[0]) : undefined;
  const { names, options } = readProblem(given.slice(modules.length), flags, module);
  const reserved = names?.find((name) => name.endsWith('__'));
  if (reserved) throw usage(`Names that end in __, such as ${reserved}, are kept for lowvar's own columns.`);
  const unfit = formatOf(flags) === 'json' ? undefined : names?.find((name) => !isVariableName(name));
  if (unfit)
    throw usage(
      `The input ${show(unfit)} cannot head a column. Use a letter and then letters, digits and _, or write JSON.`,
    );
  terminal.progress('Choosing points', true);
  const sample = draw(options);
  const { points, diagnostics, warnings = [] } = sample;
  const columns = names ?? numberedNames(points.columns);
  await writeLines(
    formatOf(flags) === 'json' ? jsonLines(sample) : designLines(sample, columns),
    terminal,
    output,
    force,
  );
  if (output !== undefined && output !== '-') {
    const what = `${plural(points.rows, 'point')} (sampler ${diagnostics?.sampler}, seed ${diagnostics?.seed})`;
    terminal.say(`Wrote ${what}. With a row of results for each, run: lowvar estimate ${output} RESULTS`);
  }
  sayWarnings([{ name: 'the points', warnings }], terminal);
}

export function addDraw(program: Command, terminal: Terminal): void {
  const command = program
    .command('draw')
    .summary('points at which to run a simulator in any language')
    .description('Write points at which to run a simulator. lowvar estimate takes them back with the results.')
    .argument('<variables...>', 'a range or a distribution for each');
  addSamplingFlags(command, 'points (default: 8192)');
  addOutputFlags(command, "the library's Sample", 'a row for each point (the default)')
    .addHelpText('after', EXAMPLES)
    .action((given: string[], flags: SamplingFlags & OutputFlags) => run(given, flags, terminal));
}
