// Runs in the worker: the distribution of a formula of uncertain inputs, and their Sobol indices.
import { type Distribution, type Sensitivity, type Summary, sensitivityAsync, summarizeAsync, uniform } from 'lowvar';
import { readVariables } from 'lowvar/io';
import { messageOf } from '../format.ts';
import { linesOf, readFormula } from '../formula.ts';
import { literal } from '../literal.ts';
import { type BudgetText, FieldError, following, inField, type Reporter, readBudget } from '../task.ts';
import { roughShares, type Share } from './rough-shares.ts';

export interface RiskText extends BudgetText {
  inputs: string;
  formula: string;
}

export interface Risk {
  formula: string;
  inputs: string[];
  summary: Summary;
  /** Of the variance, for each input. They are rough until there are indices. */
  shares: Share[];
  /** Or why there are none. They come in a second event. */
  indices?: Sensitivity | string;
  code: string;
}

/** A sketch is for a slider that is still moving. */
export type RiskRequest = RiskText & { isSketch: boolean };

const QUICKEST = { sampler: 'sobol', method: 'mean' } as const;
const PROBABILITIES = [0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99];

/** A line such as "price = 12", which is no range. */
const CONSTANT = /^(\p{L}[\p{L}\d_]*)\s*=(?!.*\.\.)(.*)$/u;
const NUMBER_OR_NAME = /[\d.]+(?:e[+-]?\d+)?|\p{L}[\p{L}\d_]*/giu;

function readInputs(text: string) {
  const lines = linesOf(text);
  const uncertain = lines.filter((line) => !CONSTANT.test(line));
  if (uncertain.length === 0) throw new Error('Give an input a distribution, as in demand ~ normal(100, 20).');
  const { names, domain } = readVariables(uncertain);
  const constants = new Map<string, number>();
  for (const [, name, value] of lines.map((line) => CONSTANT.exec(line)).filter((match) => match !== null)) {
    if (constants.has(name) || names.includes(name)) throw new Error(`The input ${name} is given twice.`);
    constants.set(name, readFormula(value.trim(), [])([]));
  }
  if (![...constants.values()].every(Number.isFinite)) throw new Error('A fixed input must be a finite number.');
  return { uncertain, names, domain, constants };
}

export async function solveRisk(text: RiskRequest, reporter: Reporter<Risk>): Promise<void> {
  if (/^\s*\p{L}[\p{L}\d_]*\s*=(?!=)/u.test(text.formula))
    throw new FieldError('formula', 'Give only the right-hand side, with no name and no =.');
  const { uncertain, names, domain, constants } = inField('inputs', () => readInputs(text.inputs));
  inField('formula', () => readFormula(text.formula, [...names, ...constants.keys()]));
  const formula = text.formula.replace(NUMBER_OR_NAME, (name) =>
    constants.has(name) ? `(${constants.get(name)})` : name,
  );
  const f = readFormula(formula, names);
  const budget = readBudget(text);
  const options = { ...(domain as { distribution: Distribution }), ...budget };
  const onProgress = following(reporter, 'Evaluating', 0, 1 / 2);
  const summary = await summarizeAsync(f, {
    ...options,
    ...(text.isSketch && QUICKEST),
    probabilities: PROBABILITIES,
    onProgress,
  });
  const law =
    domain.distribution ?? uniform((domain.bounds as [number, number][]).map((ends) => ends.sort((a, b) => a - b)));
  const code = `import { sensitivity, summarize } from 'lowvar';
import { compileExpression, readVariables } from 'lowvar/io';

const { names, domain } = readVariables(${literal(uncertain)});
// Any function of an array of the inputs will do.
const f = compileExpression(${literal(formula)}, names);
const options = { ...domain, ${literal(budget).slice(2)};
const print = (name, { value, stdError, warnings }) => console.log(name, value, '±', stdError, ...warnings);

const probabilities = ${literal(PROBABILITIES)};
const { mean, sd, quantiles } = summarize(f, { ...options, probabilities });
print('mean', mean);
print('sd', sd);
quantiles.forEach((quantile, i) => print(\`quantile \${probabilities[i]}\`, quantile));
sensitivity(f, options).total.forEach((index, j) => print(\`total \${names[j]}\`, index));
`;
  const risk = { formula: text.formula.trim(), inputs: names, summary, code };
  reporter.emit({ ...risk, shares: roughShares(f, law, names.length, budget.seed) });
  if (text.isSketch) return;

  reporter.progress('Refining the shares…');
  const indices = await sensitivityAsync(f, options).catch(messageOf);
  const shares =
    typeof indices === 'string'
      ? []
      : indices.first.map(({ value }, j) => ({ first: value, total: indices.total[j].value }));
  reporter.emit({ ...risk, shares, indices });
}
