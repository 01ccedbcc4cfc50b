// Runs in the worker: an integral over ranges, or a mean or a probability under distributions.
import { type Estimate, expectationAsync, integrateAsync, probabilityAsync } from 'lowvar';
import { readVariables } from 'lowvar/io';
import { linesOf, readFormula } from '../formula.ts';
import { literal } from '../literal.ts';
import { type BudgetText, FieldError, following, inField, type Reporter, readBudget } from '../task.ts';
import { scoreOf } from './event.ts';

export interface IntegralText extends BudgetText {
  formula: string;
  variables: string;
  logDensity: string;
}

export interface Integral {
  /** What the estimate is of, such as "Mean of x^2". */
  name: string;
  estimate: Estimate;
  variables: string[];
  code: string;
}

const CALLS = {
  integrate: { run: integrateAsync, noun: 'Integral of' },
  expectation: { run: expectationAsync, noun: 'Mean of' },
  probability: { run: probabilityAsync, noun: 'Probability that' },
};

export async function solveIntegral(text: IntegralText, reporter: Reporter<Integral>): Promise<void> {
  const lines = linesOf(text.variables);
  if (lines.length === 0) throw new FieldError('variables', 'Name a variable, as in x = 0..1.');
  const plain = inField('variables', () => readVariables(lines));
  const { names } = plain;
  const logDensity = text.logDensity.trim();
  const { domain } = logDensity ? inField('logDensity', () => readVariables(lines, { logDensity })) : plain;
  const typed = inField('formula', () => readFormula(text.formula, names));
  const score = domain.distribution && scoreOf(text.formula);
  const call = score ? 'probability' : domain.bounds ? 'integrate' : 'expectation';
  const options = { ...(score && { threshold: 0 }), ...readBudget(text) };
  const run = CALLS[call].run as (f: unknown, options: object) => Promise<Estimate>;
  const onProgress = following(reporter, 'Evaluating');
  const estimate = await run(score ? readFormula(score, names) : typed, { ...domain, ...options, onProgress });
  const code = `import { ${call} } from 'lowvar';
import { compileExpression, readVariables } from 'lowvar/io';

const { names, domain } = readVariables(${literal(lines)}${logDensity && `, ${literal({ logDensity })}`});
// ${score ? 'Positive just where the event happens. ' : ''}Any function of an array of coordinates will do.
const f = compileExpression(${literal(score || text.formula)}, names);

const { value, stdError, warnings } = ${call}(f, { ...domain, ${literal(options).slice(2)});
console.log('estimate', value, '±', stdError, ...warnings);
`;
  reporter.emit({ name: `${CALLS[call].noun} ${text.formula.trim()}`, estimate, variables: names, code });
}
