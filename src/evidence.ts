// The entry point for log normalising constants.
import { DEFAULT_LEVEL } from './estimate.js';
import { fraction, integer, oneOf, readOptions, required } from './input/options.js';
import { type MethodInput, readMethod } from './methods/index.js';
import type { Estimate } from './result.js';
import { thermodynamicIntegral } from './thermodynamic/integral.js';
import { type Rung, readRungs } from './thermodynamic/rungs.js';
import { runSync } from './work.js';

export interface RungEvidenceOptions {
  /** Draws from power posteriors, as from `drawRungs`. Their temperatures must include 0 and 1. */
  rungs: ArrayLike<Rung>;
  /** Applied on each rung. Default 'auto'. */
  method?: MethodInput;
  /** 1 for the trapezoid rule; 2, the default, corrects it with each rung's variance. */
  order?: 1 | 2;
  /** Of the interval. Default 0.95. */
  level?: number;
  /** For methods that use random numbers of their own. The default is fixed. */
  seed?: number;
}

export type EvidenceOptions = RungEvidenceOptions;

function fromRungs(options: RungEvidenceOptions): Estimate {
  const checks = { rungs: readRungs, method: readMethod, order: oneOf(1, 2), level: fraction, seed: integer(0) };
  const read = readOptions(options, checks, '');
  const { rungs, method = readMethod('auto', 'method'), order = 2, level = DEFAULT_LEVEL, seed = 0 } = read;
  return runSync(thermodynamicIntegral(required(rungs, 'rungs'), { method, order, level, seed }));
}

/** The logarithm of a normalising constant, such as a model's marginal likelihood. */
export function evidence(options: EvidenceOptions): Estimate {
  return fromRungs(options);
}
