// The first replication at the largest size, as a Node module. It mirrors solve.ts.
import { literal } from '../literal.ts';
import { CONTENDERS, type ContenderId, recipeOf } from './contenders.ts';
import type { Outline } from './race.ts';
import type { Settings } from './settings.ts';

function measureCode({ variables, bounds }: Outline, { over, logDensity }: Settings): string {
  if (over === 'box') return `bounds: ${literal(bounds)}`;
  if (over === 'normal') return `distribution: normal({ mean: ${literal(variables.map(() => 0))} })`;
  return `target: {
    dimension: ${variables.length},
    logDensity: compileExpression(${literal(logDensity)}, variables),
  }`;
}

export function raceCode(outline: Outline, settings: Settings, entrants: ContenderId[]): string {
  const { over } = settings;
  const call = over === 'box' ? 'integrate' : 'expectation';
  const methods = entrants.map((id) => `  ${literal(CONTENDERS[id].name)}: ${literal(recipeOf(id, over))},`);
  return `import { ${call}${over === 'normal' ? ', normal' : ''} } from 'lowvar';
import { compileExpression } from 'lowvar/io';

const variables = ${literal(outline.variables)};
// Any function of an array of coordinates will do here.
const g = compileExpression(${literal(settings.integrand)}, variables);
const problem = {
  ${measureCode(outline, settings)},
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
