// The standard deviation of each column of draws that already exist.
import type { Estimate } from '../core/result.js';
import type { Work } from '../core/work.js';
import { deviationsOf } from '../pipeline/deviations.js';
import { type estimateWork, readDrawn } from './estimate.js';

export function standardDeviationsWork(
  ...[values, sample, method, options, knownInTails]: Parameters<typeof estimateWork>
): Work<Estimate[]> {
  return deviationsOf(readDrawn(values, sample, method, options), knownInTails);
}
