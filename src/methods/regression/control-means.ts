// The means of the user's controls: exact numbers, or estimates from earlier runs.
import { LowvarError, show } from '../../core/errors.js';
import { readVector } from '../../core/input/arrays.js';
import { isNamed } from '../../core/input/named.js';
import { type Check, numberWhere } from '../../core/input/options.js';
import { type Law, volumeOf } from '../../core/law.js';
import { type Matrix, selectColumns } from '../../core/matrix.js';
import type { Estimate } from '../../core/result.js';
import type { CarriedTerm } from '../../uncertainty/joint/carried.js';
import { isEstimate, readEstimate } from '../../uncertainty/joint/read-estimate.js';
import { sourcesOf, withSources } from '../../uncertainty/joint/sources.js';

/** One for each control, in the shape that a run returns its estimates. */
export type ControlMeans =
  number | Estimate | ArrayLike<number | Estimate> | { readonly [name: string]: number | Estimate };

export interface Means {
  values: Float64Array;
  /** For each mean, the estimate that it comes from. An exact one has none. */
  terms: (CarriedTerm | undefined)[];
  names?: string[];
}

const nonZero = numberWhere((x) => x !== 0 && Number.isFinite(x), 'a finite number other than 0');

function readTerm(given: Record<string, unknown>, name: string): CarriedTerm {
  const read = readEstimate(given, name);
  const estimate = withSources(read, sourcesOf(read, name));
  // An integral is its mean times the volume.
  return { estimate, name, slope: 1 / nonZero(estimate.diagnostics.volume ?? 1, `${name}.diagnostics.volume`) };
}

function entriesOf(given: unknown, name: string): [entry: unknown, name: string][] | undefined {
  if (typeof given === 'number' || isEstimate(given)) return [[given, name]];
  if (Array.isArray(given)) return given.map((entry, j) => [entry, `${name}[${j}]`]);
  if (isNamed(given) && given.columns !== 1) return Object.entries(given).map(([key, own]) => [own, `${name}.${key}`]);
  return undefined;
}

export const readMeans: Check<Means> = (given, name) => {
  const entries = entriesOf(given, name);
  if (!entries) return { values: readVector(given, name), terms: [] };
  const terms = entries.map(([entry, place]) => (isEstimate(entry) ? readTerm(entry, place) : undefined));
  const numbers = terms.map((term, j) => (term ? term.estimate.value * term.slope : entries[j][0]));
  const values = readVector(numbers, name);
  return { values, terms, names: isNamed(given) && !isEstimate(given) ? Object.keys(given) : undefined };
};

/** Where an integral and a mean differ, an estimate that does not say which it is would be misread. */
export function requireVolumes({ terms }: Means, law?: Law): void {
  const unmarked = terms.find((term) => term && term.estimate.diagnostics.volume === undefined);
  if (!unmarked || volumeOf(law) === 1) return;
  const message = `${unmarked.name} does not say whether it is an integral over the box or a mean. Set its diagnostics.volume to ${volumeOf(law)} for an integral, or to 1 for a mean.`;
  throw new LowvarError('MISSING_INPUT', message);
}

/** Where both the controls and their means have names, the columns are put in the order of the means. */
export function matchColumns(table: Matrix, columns: string[] | undefined, means: string[] | undefined): Matrix {
  if (!columns || !means) return table;
  const order = means.map((name) => columns.indexOf(name));
  if (columns.length === means.length && !order.includes(-1)) return selectColumns(table, order);
  const message = `controls.means has the keys ${show(means)}, but controls.values returns ${show(columns)}.`;
  throw new LowvarError('SHAPE_MISMATCH', message);
}
