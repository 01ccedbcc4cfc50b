// lowvar integrate: the integral or expectation of a formula, a JavaScript function or a program.
import type { Command } from 'commander';
import { expectation, integrate } from '../api/integrate.js';
import type { Estimate } from '../core/result.js';
import { plural } from '../io/wording.js';
import { EXPECTATION, INTEGRAL } from '../parallel/ask.js';
import { answer } from './answer.js';
import { methodOf } from './choices.js';
import { addDeriveFlag, type DeriveFlags, derivedRows, readFormulas } from './derive.js';
import { writeResult } from './files.js';
import { addMethodFlags, addOutputFlags, formatOf, type MethodFlags, positiveNumber, wholeNumber } from './flags.js';
import { addFunctionArguments, addFunctionFlags, byQuantity, type FunctionFlags, readFunction } from './function.js';
import { addSamplingFlags, type SamplingFlags, VARIABLES_HELP } from './problem.js';
import { csvLines, type Row, sayTailAllowances, sayWarnings, tableLines } from './report.js';
import type { Terminal } from './terminal.js';

interface Flags extends SamplingFlags, MethodFlags, DeriveFlags, FunctionFlags {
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
keys of the object that a module returns. A program gets a line such as {"a":0.3,"b":0.9} on its
standard input, and prints a number, or JSON for an array or an object of numbers.

Examples:
  lowvar integrate "exp(-x^2*y - y)" x=0..1 y=0..inf
  lowvar integrate "x^2 + y^2 < 1" x,y=-1..1 --rel-tol 1e-3
  lowvar integrate "exp(-x^2 - y^2)" x=0..inf y=0..x
  lowvar integrate "abs(x - 1/3)" x=0..1 --breaks x=1/3
  lowvar integrate "max(exp(z) - 1, 0)" "z~normal(0, 0.2)" --seed 1 --json
  lowvar integrate "load * wind" "load,wind~lognormal(mean=9, sd=2)" --correlation load,wind=0.5
  lowvar integrate "x^2" x=-inf..inf --log-density "-x^4"
  lowvar integrate "[x, x^2]" "x~beta(2, 5)" --derive "sd=sqrt(f2 - f1^2)"
  lowvar integrate ./model.mjs a,b=0..1 -n 1e5 --workers 4
  lowvar integrate --command "python3 model.py" a,b=0..1 -n 128 --workers 8 --save run.json`;

type Result = Estimate | Estimate[] | Record<string, Estimate>;

const isSingle = (result: Result): result is Estimate => 'value' in result && typeof result.value === 'number';

async function run(source: string | undefined, variables: string[], flags: Flags, terminal: Terminal): Promise<void> {
  const { relTol, absTol, minEvaluations, level, output, force } = flags;
  const formulas = readFormulas(flags.derive);
  const studied = await readFunction(source, variables, flags);
  const method = methodOf(flags, 'target' in studied.options ? 'stein' : 'polynomial');
  const isIntegral = 'bounds' in studied.options;
  const options = { ...studied.options, method, relTol, absTol, minEvaluations, level };
  const asked = isIntegral ? { asking: INTEGRAL, here: integrate } : { asking: EXPECTATION, here: expectation };
  const result = (await answer({ ...asked, options }, studied, flags, terminal)) as Result;
  const { quantities: labels, results } = byQuantity(studied.label, result, isSingle);
  const rows: Row[] = results.map((estimate, j) => ({ name: labels[j], ...estimate }));
  const isNamed = !isSingle(result) && !Array.isArray(result);
  // The evaluations may have been costly, so a faulty formula is reported after their results.
  let fault: unknown;
  try {
    rows.push(...derivedRows(formulas, isNamed ? labels : labels.map((_, j) => `f${j + 1}`), results));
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
  await writeResult(lines, terminal, output, force).finally(() => {
    sayTailAllowances(rows, terminal);
    sayWarnings(rows, terminal);
  });
  if (fault) throw fault;
}

export function addIntegrate(program: Command, terminal: Terminal): void {
  const command = program
    .command('integrate')
    .summary('the integral or expectation of a formula, a JS function or a program')
    .description('Integrate over ranges, or take the expectation under distributions.');
  addFunctionArguments(command, 'integrand');
  addSamplingFlags(command, 'evaluations, or their cap (default: 8192; 2^20 with a tolerance)')
    .option('--rel-tol <r>', 'stop when the interval is within ± r × |estimate|', positiveNumber)
    .option('--abs-tol <a>', 'stop when the interval is within ± a', positiveNumber)
    .option(
      '--min-evaluations <m>',
      'with a tolerance, the fewest before a stop (default: 1024 on a line, else 4096)',
      wholeNumber(0),
    );
  addDeriveFlag(addMethodFlags(command), '"ratio=f2/f1"');
  addFunctionFlags(command);
  addOutputFlags(command, 'the estimate, with all digits and diagnostics', 'a row for each estimate')
    .addHelpText('after', EXAMPLES)
    .action((source: string | undefined, variables: string[], flags: Flags) => run(source, variables, flags, terminal));
}
