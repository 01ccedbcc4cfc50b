// lowvar probability: how likely a formula, a JavaScript function or a program is to exceed a threshold.
import type { Command } from 'commander';
import { probability } from '../api/probability.js';
import { uniformWithin } from '../api/summarize.js';
import type { DesignPoint } from '../core/diagnostics.js';
import type { Estimate } from '../core/result.js';
import { compileExpression } from '../io/expression/compile.js';
import { parse } from '../io/expression/syntax.js';
import { cleanName, listNames, plural } from '../io/wording.js';
import { PROBABILITY } from '../parallel/ask.js';
import { readBounds } from '../pipeline/region/bounds.js';
import { type Asked, answer } from './answer.js';
import { addDependenceFlags } from './dependence.js';
import { writeResult } from './files.js';
import { addLevelFlag, addOutputFlags, formatOf, numberFlag, positiveNumber } from './flags.js';
import { addFunctionArguments, addFunctionFlags, type FunctionFlags, readFunction } from './function.js';
import { addBudgetFlags, numberedNames, type SamplingFlags } from './problem.js';
import { csvLines, intervalText, percentOf, type Row, sayWarnings, sideBySide, withErrors } from './report.js';
import type { Terminal } from './terminal.js';
import { usage } from './usage.js';

interface Flags extends SamplingFlags, FunctionFlags {
  threshold: number;
  score?: string;
  relTol?: number;
  level?: number;
}

const EXAMPLES = `
Formulas, modules, programs and variables are those of lowvar integrate. A range is a uniform
input. The score should rise steadily towards the event: give a stress, and not a 0 or a 1. In
--score, a program's results are the keys of the object that it prints, or else f1, f2 and so on.

Examples:
  lowvar probability "load - strength" "load~gumbel(50, 5)" "strength~normal(90, 4)" --threshold 0
  lowvar probability --command "python3 beam.py" "e,w~normal(1, 0.1)" --threshold 0.02 -n 200
  lowvar probability --command ./solve a,b=0..1 --score "-margin" --threshold 0 --workers 8`;

/** More would push the answer off the screen. --json has them all. */
const MOST_REGIONS = 4;

/** The one number that a program's result stands for. */
function scoreOf(text: string | undefined): Asked['score'] {
  if (text !== undefined) parse(text);
  const formulas = new Map<string, (x: Float64Array) => unknown>();
  return {
    text,
    of(result, point) {
      const isNamed = typeof result === 'object' && !Array.isArray(result);
      const outputs = isNamed ? result : Object.fromEntries([result].flat().map((value, j) => [`f${j + 1}`, value]));
      const keys = Object.keys(outputs);
      if (text === undefined) {
        if (keys.length === 1) return outputs[keys[0]];
        throw usage(`The command printed the results ${listNames(keys)}. Choose one, as in --score ${keys[0]}.`);
      }
      const known: Record<string, number> = { ...point, ...outputs };
      const names = Object.keys(known);
      const formula = formulas.get(String(names)) ?? compileExpression(text, names);
      formulas.set(String(names), formula);
      return formula(Float64Array.from(Object.values(known)));
    },
  };
}

function designPointLines(regions: DesignPoint[], names?: string[]): string[] {
  return regions.slice(0, MOST_REGIONS).flatMap(({ point, beta, importance }, k) => [
    '',
    `Design point${regions.length > 1 ? ` ${k + 1} of ${regions.length}` : ''}, with β = ${beta.toFixed(3)}`,
    ...sideBySide([
      ['input', ...(Array.isArray(point) ? (names ?? numberedNames(point.length)) : Object.keys(point).map(cleanName))],
      ['value', ...Object.values(point).map((value) => String(Number(value.toPrecision(4))))],
      ['importance', ...Object.values(importance).map((share) => `${(100 * share).toFixed(1)}%`)],
    ]),
  ]);
}

async function run(source: string | undefined, variables: string[], flags: Flags, terminal: Terminal): Promise<void> {
  const { threshold, relTol, level, output, force, command, n, seed } = flags;
  const text = flags.score?.trim();
  if (text !== undefined && command === undefined)
    throw usage('--score is for the results of a program, given with --command.');
  const studied = await readFunction(source, variables, flags);
  const { bounds, distribution } = studied.options as { bounds?: unknown; distribution?: unknown };
  if (!bounds && !distribution)
    throw usage('A probability needs a distribution that can be sampled, and not a target.');
  const law = distribution ?? uniformWithin(readBounds(bounds, 'bounds'));
  const options = { distribution: law, threshold, n, seed, relTol, level };
  const asked = { asking: PROBABILITY, here: probability, options, score: scoreOf(text) };
  const estimate = (await answer(asked, studied, flags, terminal)) as Estimate;
  const rows: Row[] = [{ name: `P(${cleanName(text ?? studied.label)} > ${threshold})`, ...estimate }];
  const { diagnostics, warnings } = estimate;
  const formats = {
    json: () => [JSON.stringify(rows, null, 2)],
    csv: () => csvLines(rows),
    table: () => [
      `A probability from ${plural(estimate.n, 'evaluation')}, seed ${diagnostics.seed}`,
      '',
      ...sideBySide([
        ['event', rows[0].name.slice(2, -1)],
        withErrors('probability', rows),
        [`${percentOf(level)}% interval`, intervalText(rows[0])],
        warnings.length > 0 && ['warnings', warnings.map(({ code }) => code).join(' ')],
      ]),
      ...designPointLines(diagnostics.designPoints ?? [], studied.names),
    ],
  };
  await writeResult(formats[formatOf(flags) ?? 'table'](), terminal, output, force).finally(() =>
    sayWarnings(rows, terminal),
  );
}

export function addProbability(program: Command, terminal: Terminal): void {
  const command = program
    .command('probability')
    .summary('how likely a formula, a JS function or a program is to exceed a threshold')
    .description('Estimate the probability that a score exceeds a threshold, however rare that is.')
    .requiredOption('--threshold <t>', 'the event is score > t', numberFlag(Number.isFinite, 'a finite number'))
    .option('--score <formula>', "of a program's results and the variables (default: its one result)");
  addBudgetFlags(addLevelFlag(command), 'evaluations, or their cap (default: 20000; 2^20 with a tolerance)').option(
    '--rel-tol <r>',
    'stop when the interval is within ± r × estimate',
    positiveNumber,
  );
  addFunctionFlags(addDependenceFlags(addFunctionArguments(command, 'score')));
  addOutputFlags(command, 'an array of one estimate, with all digits and diagnostics', 'a row for the estimate')
    .addHelpText('after', EXAMPLES)
    .action((source: string | undefined, variables: string[], flags: Flags) => run(source, variables, flags, terminal));
}
