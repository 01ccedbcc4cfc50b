// The samples that an emulator is fitted to.
import type { Law } from '../../core/law.js';
import { LIMITS } from '../../core/limits.js';
import type { Matrix } from '../../core/matrix.js';

/** A linear fit would keep fewer than half of its degrees of freedom, or a bar would rest on under a dozen. */
export const fewestToEmulate = (dimension: number) => Math.max(16, 2 * (dimension + 1));

/** A plain limit on time, as outputs × points²: four outputs at the most points, and 256 at 256. */
const MOST_WORK = 2 ** 24;

export const mostToEmulate = (outputs: number) =>
  Math.min(LIMITS.emulatedPoints, Math.floor(Math.sqrt(MOST_WORK / outputs)));

export function suitsEmulator(n: number, { standardForm }: Law, outputs = 1): boolean {
  const dimension = standardForm?.families.length ?? Infinity;
  return dimension <= LIMITS.emulatedInputs && n >= fewestToEmulate(dimension) && n <= mostToEmulate(outputs);
}

/** A plain limit on the points of a process that is one of several fits, since it takes their cube in time. */
const MOST_IN_PART = 1024;

/** How many of the points such a process takes. It may be none. */
export function emulatedPart({ rows, columns }: Matrix, outputs: number): number {
  const size = Math.min(rows, MOST_IN_PART, mostToEmulate(outputs));
  return columns <= LIMITS.emulatedInputs && size >= fewestToEmulate(columns) ? size : 0;
}
