// The flags that make variables depend on each other.
import type { Command } from 'commander';
import { show } from '../core/errors.js';
import { type Dependence, type Distribution, joint } from '../distributions/index.js';
import { readChoice, readSpec } from '../io/expression/spec.js';
import { repeated } from './flags.js';
import { usage } from './usage.js';

export interface DependenceFlags {
  correlation?: string[];
  rankCorrelation?: string[];
  copula?: string;
}

export function addDependenceFlags(command: Command): Command {
  return command
    .option('--correlation <a,b=r>', "Pearson's, for every pair of these variables; repeat for others", repeated)
    .option('--rank-correlation <a,b=r>', "Spearman's, likewise", repeated)
    .option('--copula <copula>', 'normal or "studentT(df=4)"; --correlation is then the copula\'s own');
}

function readPairs(flag: string, texts?: string[]) {
  return texts?.map((text) => {
    const [, left, right] = /^([^=]+,[^=]+)=(.+)$/s.exec(text) ?? [];
    const value = right && readSpec(right);
    if (typeof value === 'number') return [...left.split(',').map((name) => name.trim()), value];
    throw usage(`${flag} ${show(text)} needs two or more variables and a number, as in load,wind=0.5.`);
  });
}

/** Undefined if no flag states any. */
export function dependenceOf(flags: DependenceFlags): Dependence | undefined {
  const correlation = readPairs('--correlation', flags.correlation);
  const rankCorrelation = readPairs('--rank-correlation', flags.rankCorrelation);
  if (rankCorrelation && (correlation ?? flags.copula)) {
    throw usage('--rank-correlation cannot be used with --correlation or --copula.');
  }
  if (flags.copula === undefined) return (correlation ?? rankCorrelation) && { correlation, rankCorrelation };
  const copula = readChoice(flags.copula);
  if (correlation && copula.correlation !== undefined) {
    throw usage('Give the correlation in --copula or with --correlation, not both.');
  }
  return { copula: { correlation: correlation ?? [], ...copula } as unknown as Dependence['copula'] };
}

const marginsOf = (law: Distribution): Distribution[] =>
  'type' in law && law.type === 'independent' ? law.components.flatMap(marginsOf) : [law];

/** The names serve the flags and their errors. They are then left out, since a module gets variables as an array. */
export function dependentVariables(names: string[], law: Distribution, dependence: Dependence): Distribution {
  const margins = marginsOf(law);
  if (margins.length < names.length) {
    throw usage('With a correlation or a copula, give each variable a distribution of one dimension.');
  }
  const { copula } = joint(Object.fromEntries(names.map((name, j) => [name, margins[j]])), dependence);
  return joint(margins, { copula });
}
