// lowvar integrate: the integral or expectation of a formula or of a JavaScript function.
import { resolve } from 'node:path';
import type { Command } from 'commander';
import { expectation, integrate } from '../api/integrate.js';
import type { Estimate } from '../core/result.js';
import { compileBatch } from '../io/expression/compile.js';
import { roundToError } from '../io/round.js';
import { cleanName, plural } from '../io/wording.js';
import { maxAbs } from '../linalg/vectors.js';
import { differs, mismatch } from '../parallel/identity.js';
import { expectationAsync, integrateAsync, type Progress, type SavedRun } from '../parallel/index.js';
import { methodOf } from './choices.js';
import { addDeriveFlag, type DeriveFlags, derivedRows, readFormulas } from './derive.js';
import { checkOutputs, writeResult } from './files.js';
import {
  addMethodFlags,
  addOutputFlags,
  formatOf,
  type MethodFlags,
  type OutputFlags,
  positiveNumber,
  wholeNumber,
} from './flags.js';
import {
  addSamplingFlags,
  isModulePath,
  listedNames,
  loadIntegrand,
  readProblem,
  type SamplingFlags,
  VARIABLES_HELP,
} from './problem.js';
import { csvLines, type Row, sayWarnings, tableLines } from './report.js';
import { addSavingFlags, readSaved, type SavingFlags, withSaving } from './saving.js';
import type { Terminal } from './terminal.js';

interface Flags extends SamplingFlags, MethodFlags, DeriveFlags, SavingFlags, OutputFlags {
  relTol?: number;
  absTol?: number;
  minEvaluations?: number;
}

const EXAMPLES = `
${VARIABLES_HELP}

Formulas have + - * / ^, comparisons (1 or 0), && || and a ? b : c; pi, e and inf; and exp, log,
sqrt, abs, sin, cos, tan, min, max, erf, pnorm and more. [a, b] is a list of two integrands.
A module's default export takes the point as an array, or as an object if it exports a joint
distribution with names. It may be async. In --derive the results are f1, f2 and so on, or the
keys of the object that a module returns.

Examples:
  lowvar integrate "exp(-x^2*y - y)" x=0..1 y=0..inf
  lowvar integrate "x^2 + y^2 < 1" x,y=-1..1 --rel-tol 1e-3
  lowvar integrate "exp(-x^2 - y^2)" x=0..inf y=0..x
  lowvar integrate "abs(x - 1/3)" x=0..1 --breaks x=1/3
  lowvar integrate "max(exp(z) - 1, 0)" "z~normal(0, 0.2)" --seed 1 --json
  lowvar integrate "load * wind" "load,wind~lognormal(mean=9, sd=2)" --correlation load,wind=0.5
  lowvar integrate "x^2" x=-inf..inf --log-density "-x^4"
  lowvar integrate "[x, x^2]" "x~beta(2, 5)" --derive "sd=sqrt(f2 - f1^2)"
  lowvar integrate ./model.mjs a,b=0..1 -n 1e5 --workers 4`;

type Result = Estimate | Estimate[] | Record<string, Estimate>;
type Start = (integrand: unknown, options: object) => Result | Promise<Result>;

const isSingle = (result: Result): result is Estimate => 'value' in result && typeof result.value === 'number';
const listed = (result: Result): Estimate[] => (isSingle(result) ? [result] : Object.values(result));

function describeProgress({ evaluations, n, estimate }: Progress): string {
  const [first] = listed(estimate ?? []);
  const rounded = first && roundToError(first.value, first.stdError);
  const count = `${evaluations.toLocaleString('en-US')} of ${plural(n, 'evaluation')}`;
  return rounded ? `${count}: ${rounded.value} ± ${rounded.stdError}` : count;
}

function resultNames(source: string, result: Result): string[] {
  if (isSingle(result)) return [source];
  if (!Array.isArray(result)) return Object.keys(result).map(cleanName);
  return listedNames(source, result.length);
}

type Formula = ReturnType<typeof compileBatch>;

/** A formula is cheap, so it can be checked at the saved points. */
function requireSameFormula({ batch }: Formula, dimension: number, { points, values }: SavedRun): void {
  if (points.rows === 0 || points.columns !== dimension) return;
  const results = batch({ ...points, data: Float64Array.from(points.data) });
  const now = 'data' in results ? results.data : results;
  const size = maxAbs(values.data) || 1;
  if (now.length !== values.data.length || now.some((value, k) => differs(value / size, values.data[k] / size))) {
    throw mismatch('the formula gives other values than it did. Repeat it, or leave out --resume to start afresh.');
  }
}

async function run(source: string, variables: string[], flags: Flags, terminal: Terminal): Promise<void> {
  const { relTol, absTol, minEvaluations, level, workers, output, force, save, resume } = flags;
  // A resumed run may be saved over its own file, since it holds all that the file does.
  const isOwnFile = save !== undefined && resume !== undefined && resolve(save) === resolve(resume);
  checkOutputs(
    [output, isOwnFile ? undefined : save],
    [isModulePath(source) ? source : [], resume ?? []].flat(),
    force,
  );
  const resumed = resume === undefined ? undefined : readSaved(resume);
  const formulas = readFormulas(flags.derive);
  const module = isModulePath(source) ? await loadIntegrand(source) : undefined;
  const { names = [], options } = readProblem(variables, flags, module);
  const integrand = !module ? compileBatch(source.trim(), names) : workers ? { module: source } : module.default;
  const method = methodOf(flags, 'target' in options ? 'stein' : 'polynomial');
  if (resumed && !module) requireSameFormula(integrand as Formula, names.length, resumed);
  const show = (progress: Progress) => terminal.interactive && terminal.progress(describeProgress(progress));
  const isIntegral = 'bounds' in options;
  const settings = { ...options, method, relTol, absTol, minEvaluations, level };
  const [here, watched] = (isIntegral ? [integrate, integrateAsync] : [expectation, expectationAsync]) as Start[];
  terminal.progress('Choosing points', true);
  const start = async (more: object) => watched(integrand, { ...settings, workers, resume: resumed, ...more });
  let result: Result;
  if (module || save || resume) result = await withSaving(start, { save, resume, resumed, show }, terminal);
  else if (workers || terminal.interactive) result = await start({ onProgress: show });
  // A run that nothing waits on or watches is spared the record of every evaluation.
  else result = await here(integrand, settings);

  const labels = resultNames(cleanName(source), result);
  const rows: Row[] = listed(result).map((estimate, j) => ({ name: labels[j], ...estimate }));
  const isNamed = !isSingle(result) && !Array.isArray(result);
  // The evaluations may have been costly, so a faulty formula is reported after their results.
  let fault: unknown;
  try {
    rows.push(...derivedRows(formulas, isNamed ? labels : labels.map((_, j) => `f${j + 1}`), listed(result)));
  } catch (error) {
    fault = error;
  }
  const [{ n, diagnostics }] = rows;
  const sampler = diagnostics.sampler ? `, sampler ${diagnostics.sampler}` : '';
  const summary = `${isIntegral ? 'Integral' : 'Expectation'} from ${plural(n, 'evaluation')}${sampler}, seed ${diagnostics.seed}`;
  const formats = {
    json: () => [JSON.stringify(isSingle(result) && formulas.length === 0 ? rows[0] : rows, null, 2)],
    csv: () => csvLines(rows),
    table: () => [summary, '', ...tableLines(rows, level)],
  };
  const lines = [...formats[formatOf(flags) ?? 'table']()];
  await writeResult(lines, terminal, output, force).finally(() => sayWarnings(rows, terminal));
  if (fault) throw fault;
}

export function addIntegrate(program: Command, terminal: Terminal): void {
  const command = program
    .command('integrate')
    .summary('the integral or expectation of a formula or a JS function')
    .description('Integrate over ranges, or take the expectation under distributions.')
    .argument('<integrand>', 'a formula in quotes, or the path of a .js or .mjs module')
    .argument('[variables...]', 'a range or a distribution for each');
  addSamplingFlags(command, 'evaluations, or their cap (default: 8192; 2^20 with a tolerance)')
    .option('--rel-tol <r>', 'stop when the interval is within ± r × |estimate|', positiveNumber)
    .option('--abs-tol <a>', 'stop when the interval is within ± a', positiveNumber)
    .option(
      '--min-evaluations <m>',
      'with a tolerance, the fewest before a stop (default: 1024 on a line, else 4096)',
      wholeNumber(0),
    );
  addDeriveFlag(addMethodFlags(command), '"ratio=f2/f1"');
  addSavingFlags(command);
  addOutputFlags(command, 'the estimate, with all digits and diagnostics', 'a row for each estimate')
    .addHelpText('after', EXAMPLES)
    .action((source: string, variables: string[], flags: Flags) => run(source, variables, flags, terminal));
}
