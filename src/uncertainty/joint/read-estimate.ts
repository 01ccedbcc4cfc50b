// Estimates that the user hands back, perhaps after JSON.
import { isRecord } from '../../core/input/arrays.js';
import { isNamed } from '../../core/input/named.js';
import { finite, invalid, listOf, nonNegative } from '../../core/input/options.js';
import type { Estimate } from '../../core/result.js';

/** As opposed to named outputs, one of which may be called "value". */
export function isEstimate(entry: unknown): entry is Record<string, unknown> {
  if (!isNamed(entry) || !('value' in entry || 'stdError' in entry)) return false;
  return typeof (entry.value ?? entry.stdError ?? 0) !== 'object';
}

export function readEstimate(given: Record<string, unknown>, name: string): Estimate {
  const value = finite(given.value, `${name}.value`);
  const stdError = nonNegative(given.stdError, `${name}.stdError`);
  const interval = listOf(finite)(given.interval, `${name}.interval`);
  if (!(interval.length === 2 && interval[0] <= value && value <= interval[1])) {
    throw invalid(`${name}.interval`, interval, `[low, high] around the value, ${value}`);
  }
  const { n = 0, method = 'mean', warnings = [], diagnostics = {} } = given;
  if (!Array.isArray(warnings) || !warnings.every(isRecord))
    throw invalid(`${name}.warnings`, warnings, 'a list of warnings');
  if (!isRecord(diagnostics)) throw invalid(`${name}.diagnostics`, diagnostics, 'an object');
  return { value, stdError, interval, n, method: String(method), warnings, diagnostics } as unknown as Estimate;
}
