// --derive: formulas over the estimates, each with its error.
import type { Command } from 'commander';
import { derive } from '../api/derive.js';
import { LowvarError, show } from '../core/errors.js';
import type { Estimate } from '../core/result.js';
import { termOf } from '../io/expression/compile.js';
import { badExpression, type Node, parse } from '../io/expression/syntax.js';
import { dotted } from '../io/patterns.js';
import { cleanName } from '../io/wording.js';
import { repeated } from './flags.js';
import type { Row } from './report.js';
import { usage } from './usage.js';

export interface DeriveFlags {
  derive?: string[];
}

interface Formula {
  name: string;
  text: string;
  node: Node;
}

export function addDeriveFlag(command: Command, example: string): Command {
  return command
    .optionsGroup('Further results:')
    .option('--derive <name=formula>', `a function of the estimates, such as ${example}; may be repeated`, repeated);
}

/** Finds the faults that need no data. */
export function readFormulas(given: string[] = []): Formula[] {
  return given.map((argument) => {
    const [, name, text] = /^([^=<>!]+)=(?!=)(.*)$/s.exec(argument)?.map(cleanName) ?? [];
    if (!name || !text) throw usage(`--derive ${show(argument)} needs a name and a formula, as in "ratio=a/b".`);
    const node = parse(text, {}, true);
    if ('operator' in node && /[<>=!&|]/.test(node.operator)) {
      throw badExpression(
        text,
        'a comparison of estimates is no probability. For that, average its value at each draw',
      );
    }
    return { name, text, node };
  });
}

/** The formula as a function of the estimates that it names, which are at `used` among `names`. */
function compile({ text, node }: Formula, names: string[]) {
  const used: number[] = [];
  const term = termOf(node, text, names, (name) => {
    const j = names.includes(name) ? names.indexOf(name) : names.findIndex((other) => dotted(other) === dotted(name));
    if (j >= 0 && !used.includes(j)) used.push(j);
    return used.indexOf(j);
  });
  if (used.length === 0) throw badExpression(text, `no estimate is named; the first is ${names[0]}`);
  return { term, used };
}

/**
 * A row for each formula, which may also name the earlier ones. With the `plainMeans` of the same draws, it is compared
 * with the same formula of those, where that has a sound error bar.
 */
export function derivedRows(
  formulas: Formula[],
  given: string[],
  from: Estimate[],
  plainMeans: Estimate[] = [],
): Row[] {
  const [names, estimates] = [[...given], [...from]];
  const plains: (Estimate | undefined)[] = from.map((_, j) => plainMeans[j]);
  return formulas.map((formula) => {
    const { name, text } = formula;
    if (names.some((other) => dotted(other) === dotted(name)))
      throw usage(`--derive: ${name} already names an estimate. Choose another name.`);
    const { term, used } = compile(formula, names);
    const valueAt = (inputs: Estimate[]) => term(inputs.map(({ value }) => value));
    const inputs = used.map((j) => estimates[j]);
    if (!Number.isFinite(valueAt(inputs))) {
      const values = used.map((j) => `${names[j]} = ${estimates[j].value}`).join(', ');
      throw new LowvarError('NOT_FINITE', `--derive: ${name} = ${text} is ${valueAt(inputs)} at ${values}.`);
    }
    const estimate = derive(inputs, term);
    const plainInputs = used.flatMap((j) => plains[j] ?? []);
    const isDefined = plainInputs.length === used.length && Number.isFinite(valueAt(plainInputs));
    const plain = isDefined ? derive(plainInputs, term) : undefined;
    names.push(name);
    estimates.push(estimate);
    plains.push(plain);
    const row = { name, formula: text, ...estimate };
    if (!plain || plain.warnings.some(({ code }) => code === 'NONLINEAR')) return row;
    const varianceReduction = estimate.stdError > 0 ? (plain.stdError / estimate.stdError) ** 2 : 1;
    const diagnostics = { ...estimate.diagnostics, varianceReduction };
    return { ...row, diagnostics, plain: { value: plain.value, stdError: plain.stdError } };
  });
}
