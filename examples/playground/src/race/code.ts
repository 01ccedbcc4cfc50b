// The first replication at the largest size, as a Node module. It mirrors solve.ts.
import { literal } from '../literal.ts';
import { CONTENDERS, type ContenderId, recipeOf } from './contenders.ts';
import type { Problem } from './problem.ts';
import type { Settings } from './settings.ts';

function measureCode(problem: Problem, { logDensity }: Settings): string {
  if (problem.over === 'box') return `bounds: ${literal(problem.bounds)}`;
  if (problem.over === 'normal') return `distribution: normal({ mean: ${literal(problem.variables.map(() => 0))} })`;
  return `target: {
    dimension: ${problem.variables.length},
    logDensity: compileExpression(${literal(logDensity)}, variables),
  }`;
}

export function raceCode(problem: Problem, settings: Settings, entrants: ContenderId[]): string {
  const call = problem.over === 'box' ? 'integrate' : 'expectation';
  const methods = entrants.map((id) => `  ${literal(CONTENDERS[id].name)}: ${literal(recipeOf(id, problem.over))},`);
  return `import { ${call}${problem.over === 'normal' ? ', normal' : ''} } from 'lowvar';
import { compileExpression } from 'lowvar/io';

const variables = ${literal(problem.variables)};
// Any function of an array of coordinates will do here.
const g = compileExpression(${literal(settings.integrand)}, variables);
const problem = {
  ${measureCode(problem, settings)},
  n: ${settings.n},
  seed: ${settings.seed},
};
const methods = {
${methods.join('\n')}
};

for (const [name, options] of Object.entries(methods)) {
  const { value, stdError, warnings } = ${call}(g, { ...problem, ...options });
  console.log(name, value, '±', stdError, ...warnings);
}
`;
}
