// The names of the outputs in a saved run. test/fixtures/saved-run-v1-named.json freezes them.
import { requireSame } from '../core/input/arrays.js';
import { type Check, invalid } from '../core/input/options.js';
import { type Resumed, readSavedRun } from './saved-run.js';

export interface OutputNames {
  /** Where the integrand returns an object: the key of each column of `values`. */
  names?: string[];
}

export const readNamedRun: Check<Resumed & OutputNames> = (saved, name) => {
  const resumed = readSavedRun(saved, name);
  const { names } = saved as OutputNames;
  if (names === undefined) return resumed;
  if (!Array.isArray(names) || names.some((key) => typeof key !== 'string') || new Set(names).size < names.length) {
    throw invalid(`${name}.names`, names, 'a list of distinct strings');
  }
  const columns = resumed.values?.columns ?? names.length;
  requireSame(
    names.length,
    columns,
    `${name}.names has ${names.length} entries`,
    `${name}.values has ${columns} columns`,
  );
  return { ...resumed, names: [...names] };
};
