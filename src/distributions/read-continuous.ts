// From what users pass to a `Law`, where only a law with a density can serve, as for a proposal. `integrate` reaches this
// and not read-law.ts, so its bundle has no code for discrete laws or for copulas.
import { isRecord } from '../core/input/arrays.js';
import { type Check, choose, invalid } from '../core/input/options.js';
import type { Law } from '../core/law.js';
import { beta, pert } from './beta.js';
import { independentOf, mixtureOf, truncatedOf } from './composites.js';
import { customLaw } from './custom.js';
import { normal, studentT } from './elliptical.js';
import { gumbel, pareto, triangular, weibull } from './engineering.js';
import { lawBehind } from './pointwise.js';
import type { DataOf, Density } from './types.js';
import { uniform } from './uniform.js';
import { exponential, gamma, lognormal } from './univariate.js';

/** For each `type`, what rebuilds a distribution from its plain data. */
export type Constructors = Record<string, (data: never) => object>;

export const CONTINUOUS: Constructors = {
  uniform: ({ bounds }: DataOf<'uniform'>) => uniform(bounds),
  normal,
  studentT,
  lognormal,
  gamma,
  exponential,
  beta,
  gumbel,
  weibull,
  pareto,
  triangular,
  pert,
  truncated: (data: DataOf<'truncated'>) => truncatedOf(readContinuous, data),
  mixture: (data: DataOf<'mixture'>) => mixtureOf(readContinuous, data),
  independent: ({ components }: DataOf<'independent'>) => independentOf(readContinuous, components),
};

/** Reads a built-in distribution, the user's own, or a plain-data copy that one of the `constructors` rebuilds. */
export function readWith(constructors: Constructors, value: unknown, name: string): Law {
  if (!isRecord(value)) throw invalid(name, value, 'a distribution such as normal({ mean, covariance }), or an object');
  const known = lawBehind.get(value);
  if (known) return known;
  // A mixture with the user's own parts is rebuilt too, so that each run counts its own calls.
  const own = Object.keys(value).some((key) => typeof value[key] === 'function');
  const inherited = ['logDensity', 'fromUniform', 'sample'].some((key) => key in value && !Object.hasOwn(value, key));
  if (typeof value.type !== 'string' || own || inherited) return customLaw(value, name);
  if (value.type === 'joint' && !constructors.joint) {
    throw invalid(name, value, 'what joint() returns for built-in distributions, and not a copy of it');
  }
  const { dimension: _, ...data } = value;
  return lawBehind.get((choose(constructors)(data, name) as Density).logDensity) as Law;
}

export const readContinuous: Check<Law> = (value, name) => readWith(CONTINUOUS, value, name);
