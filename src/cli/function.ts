// For the commands that study a function and do not integrate it: reading it, and naming its outputs.
import { compileBatch } from '../io/expression/compile.js';
import { cleanName } from '../io/wording.js';
import { checkOutputs } from './files.js';
import type { OutputFlags } from './flags.js';
import { isModulePath, listedNames, loadIntegrand, readProblem, type SamplingFlags } from './problem.js';

export async function readFunction(source: string, variables: string[], flags: SamplingFlags & OutputFlags) {
  checkOutputs([flags.output], isModulePath(source) ? [source] : [], flags.force);
  const module = isModulePath(source) ? await loadIntegrand(source) : undefined;
  const { names, options } = readProblem(variables, flags, module);
  const f = module ? module.default : compileBatch(source.trim(), names ?? []);
  // A module's break points are for its integral.
  const { breaks: _, ...problem } = options;
  return { f: f as () => number, names, problem };
}

/** The result for each output, and the outputs' names. */
export function byQuantity<Own>(
  source: string,
  result: Own | Own[] | Record<string, Own>,
  isSingle: (result: Own | Own[] | Record<string, Own>) => result is Own,
): { quantities: string[]; results: Own[] } {
  const name = cleanName(source);
  if (isSingle(result)) return { quantities: [name], results: [result] };
  const quantities = Array.isArray(result) ? listedNames(name, result.length) : Object.keys(result).map(cleanName);
  return { quantities, results: Object.values(result) };
}
