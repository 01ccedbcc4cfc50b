// What to integrate over, or draw from: ranges, distributions, a log density, or the exports of a module.
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Command } from 'commander';
import type { DrawOptions } from '../api/draw.js';
import { messageOf } from '../core/errors.js';
import { readLaw } from '../distributions/read-law.js';
import { badFile } from '../io/bytes.js';
import { readChoice } from '../io/expression/spec.js';
import { variablesOf } from '../io/expression/variables.js';
import { breaksOf } from './breaks.js';
import { addDependenceFlags, type DependenceFlags, dependenceOf, dependentVariables } from './dependence.js';
import { statOf } from './files.js';
import { repeated, wholeNumber } from './flags.js';
import { usage } from './usage.js';

export interface SamplingFlags extends DependenceFlags {
  n?: number;
  seed?: number;
  sampler?: string;
  logDensity?: string;
  maxTargetCalls?: number;
  breaks?: string[];
}

export function addBudgetFlags(command: Command, n: string): Command {
  return command
    .optionsGroup('Sampling:')
    .option('-n, --n <count>', n, wholeNumber(2))
    .option('--seed <n>', 'to repeat a run (default: drawn and reported)', wholeNumber(0));
}

export function addSamplingFlags(command: Command, n: string, takesBreaks = true): Command {
  addBudgetFlags(command, n)
    .option('--sampler <sampler>', 'such as sobol, latin or "mcmc(chains=8)" (default: auto)')
    .option('--log-density <formula>', 'of the variables within their ranges, up to a constant')
    .option('--max-target-calls <count>', 'a cap on calls of the log density and gradient', wholeNumber(1));
  if (takesBreaks)
    command.option('--breaks <x=a,b>', 'known jumps, kinks and poles; repeat for each variable', repeated);
  return addDependenceFlags(command);
}

export const VARIABLES_HELP = `Variables:
  x=0..1  y=0..inf  t=-pi..pi     a range
  x=0..1  y=0..x                  its ends may depend on earlier variables
  "x~normal(0, 2)"                a distribution: normal(mean, sd), lognormal(mu, sigma),
                                  uniform(a, b), beta(a, b), studentT(df),
                                  gamma(shape=2, rate=1), exponential(rate=2),
                                  gumbel(location, scale), weibull(shape=2, scale=1),
                                  triangular(low, mode, high), pert(low, mode, high),
                                  pareto(shape=3, scale=1) and
                                  truncated(normal(0, 1), low, high)
  "x~lognormal(mean=9, sd=2)"     also for gamma, beta, gumbel and weibull
  "k~poisson(4)"                  a discrete one: bernoulli(p), binomial(n, p),
                                  discrete([1, 5], [0.9, 0.1]) and empirical([2, 3, 3])
  x,y,z=0..1                      several at once`;

/** The names of a module's coordinates. */
export const numberedNames = (length: number) => Array.from({ length }, (_, j) => `x${j + 1}`);

export type Exports = Record<string, unknown>;

export const isModulePath = (text: string) => /\.[cm]?[jt]s$/i.test(text);

export async function loadModule(path: string): Promise<Exports> {
  if (!statOf(path)) throw badFile(`${path} does not exist.`);
  try {
    return await import(pathToFileURL(resolve(path)).href);
  } catch (cause) {
    const advice = /Unexpected token 'export'|outside a module/.test(messageOf(cause)) ? ' Name it .mjs.' : '';
    throw badFile(`${path} cannot be loaded: ${messageOf(cause).replace(/\.?$/, '.')}${advice}`, cause);
  }
}

export async function loadIntegrand(path: string): Promise<Exports> {
  const module = await loadModule(path);
  if (typeof module.default === 'function') return module;
  throw badFile(`${path} must export the integrand as its default, as in: export default (x) => x[0] * x[1];`);
}

/** The entries of a list such as [x, max(x, y)] name their results. */
export function listedNames(source: string, length: number): string[] {
  const parts = [''];
  let depth = 0;
  for (const character of source.slice(1, -1)) {
    depth += character === '(' ? 1 : character === ')' ? -1 : 0;
    if (character === ',' && depth === 0) parts.push('');
    else parts[parts.length - 1] += character;
  }
  return Array.from({ length }, (_, j) => (/^\[.*\]$/.test(source) ? parts[j].trim() : `${source}[${j}]`));
}

/** No formula has this form. */
export const isVariableArgument = (text: string) => /^[^=~<>!]+(~|=(?!=))/.test(text);

/** Variables on the command line take the place of the module's `bounds`, `distribution` or `target`, and its `breaks`. */
export function readProblem(
  variables: string[],
  flags: SamplingFlags,
  module: Exports = {},
): { names?: string[]; options: DrawOptions } {
  const { n, seed, sampler, logDensity, maxTargetCalls } = flags;
  const sampling = { n, seed, maxTargetCalls, sampler: sampler === undefined ? undefined : readChoice(sampler) };
  const dependence = dependenceOf(flags);
  if (dependence && !variables.some((variable) => variable.includes('~'))) {
    throw usage(
      'A correlation or a copula needs variables with distributions, such as "x~uniform(0, 1)". In a module, use joint.',
    );
  }
  if (variables.length > 0) {
    const { names, domain } = variablesOf(variables, logDensity, ' A formula needs quotes.');
    if (dependence && domain.distribution)
      domain.distribution = dependentVariables(names, domain.distribution, dependence);
    return { names, options: { ...domain, ...sampling, breaks: breaksOf(flags.breaks, names) } as DrawOptions };
  }
  const exported = ['bounds', 'distribution', 'target'].filter((name) => module[name] !== undefined);
  if (exported.length !== 1 || logDensity !== undefined) {
    throw usage(
      'Give each variable a range, such as x=0..1, or a distribution, such as "x~normal(0, 1)". A module may instead export one of bounds, distribution and target.',
    );
  }
  const domain = module[exported[0]] as { length?: number; dimension?: number } | null;
  const names = exported[0] === 'bounds' ? undefined : readLaw(domain, exported[0]).names;
  const breaks =
    breaksOf(flags.breaks, names ?? numberedNames(domain?.dimension ?? domain?.length ?? 0)) ?? module.breaks;
  return { names, options: { [exported[0]]: domain, ...sampling, breaks } as DrawOptions };
}
