// Whether a column weights the rows. The layouts of some samplers say so, and for any other table the user must.
import { dot, sum } from '../../linalg/vectors.js';
import { badFile } from '../bytes.js';
import { nameKey } from '../patterns.js';
import { type ColumnOptions, LOG_WEIGHT } from '../roles.js';
import { SAMPLERS_OWN } from '../statistics.js';
import { type Column, columnNamed, type Table } from '../table.js';
import { atUnitTemperature } from './cobaya.js';
import { isInNestedOrder } from './nested.js';

const WEIGHT = /^(?:(?:sample|importance)[_. ]?)?weights?$/i;
const LOGARITHM = /^(?:log|ln)[_. ]?(?:weights?|wt)$/i;
const BOOKKEEPING = /^(?:minuslogpost|minuslogprior(?:__.*)?|lnlikelihood|logl|logl_birth|logp|nlive)$/i;
/** The first columns of Cobaya, UltraNest and nested_fit; and of anesthetic, where it writes no labels. */
const LAYOUTS = /^weight,(?:minuslogpost|logl|lnlikelihood),|^weights,.*,logL,logL_birth,nlive,/;

const BURN_IN =
  'Such chains are saved with their burn-in, and none was dropped. Drop a number of rows, or a share such as 0.3, with `burnIn`.';

/** Whether a column is needed here, whatever the user chose. */
export const bearsOnWeights = (name: string) =>
  name === 'chi2' || /^column[12]$/.test(name) || [WEIGHT, LOGARITHM, BOOKKEEPING].some((names) => names.test(name));

/** For a reader that knows which column holds the weights. */
export const withWeightsIn = (table: Table, name: string): Table => ({
  ...table,
  columns: table.columns.map((column) => (column.name === name ? { ...column, kind: 'weight' } : column)),
});

function samplersWeights(table: Table): Column | undefined {
  // pandas adds its index.
  const names = table.names.slice(table.names[0] === 'column1' ? 1 : 0);
  const isKnown = LAYOUTS.test(`${names},`);
  return table.columns.find(({ name, kind }) => kind === 'weight' || (isKnown && !kind && name === names[0]));
}

/** Whether each value is correlated with the one before by over four standard errors. */
function isSerial(values: Float64Array): boolean {
  const mean = sum(values) / values.length;
  const deviations = values.map((value) => value - mean);
  return dot(deviations.subarray(1), deviations) > (4 * dot(deviations, deviations)) / Math.sqrt(values.length);
}

/** GetDist's layout without its names: the counts of a chain or the weights of a nested run, then a log density. */
function looksLikeGetDist(table: Table): boolean {
  const [weights, density] = ['column1', 'column2'].map((name) => columnNamed(table, name)?.values);
  if (!weights || !density || table.names.length < 3 || density.every(Number.isInteger)) return false;
  const risesAndFalls = [1, -1].every((sign) => weights.some((weight, i) => sign * (weight - weights[i - 1]) > 0));
  const areCounts = weights.every((weight) => Number.isInteger(weight) && weight > 0);
  const areShares = weights.every((weight) => weight <= 1) && isInNestedOrder(density.map((value) => -value));
  return risesAndFalls && (areCounts || areShares) && isSerial(density);
}

/** Throws if a column may be weights or a quantity, and the answer matters. */
function requireNoDoubt(table: Table, isClaimed: (name: string) => boolean): void {
  const isOpen = ({ name, kind, aside, values }: Column) =>
    !kind && !aside && !isClaimed(name) && values.some((value) => value !== values[0]);
  const mayWeight = (column: Column) => isOpen(column) && !column.values.some((value) => value < 0);
  const otherwise = 'If it is a quantity, give `unweighted`.';
  for (const column of table.names.length > 1 ? table.columns : []) {
    const { name } = column;
    const option = LOGARITHM.test(name)
      ? isOpen(column) && 'logWeights'
      : WEIGHT.test(name) && mayWeight(column) && 'weights';
    if (option) {
      throw badFile(
        `${table.source} has a column called ${name}. If it weights the rows, name it with \`${option}\`. ${otherwise}`,
      );
    }
    if (name === 'column1' && mayWeight(column) && looksLikeGetDist(table)) {
      throw badFile(
        `${table.source} has no header, and column1 looks like the weights of GetDist's layout. If it is, give the .paramnames file too (a line for each column after the second), or name column1 with \`weights\`. ${otherwise}`,
      );
    }
  }
}

/** Once the user has said that column1 is the weights, the rest of GetDist's layout follows. */
function asGetDist(table: Table, isClaimed: (name: string) => boolean): Table {
  const rename = (name: string) => (name === 'column2' && !isClaimed(name) ? 'minuslogpost' : name);
  const columns = table.columns.map((column) => ({ ...column, name: rename(column.name) }));
  return withWeightsIn({ ...table, columns, names: table.names.map(rename) }, 'column1');
}

/** UltraNest draws these with replacement, so there are far more rows than the run has information. */
function withResamplingWarning(table: Table): Table {
  if (!/\bequal_weighted_post\.txt/.test(table.source)) return table;
  const message =
    'UltraNest resampled these rows, so many are copies and the error bar is too short. Give weighted_post.txt instead.';
  return { ...table, warnings: [...(table.warnings ?? []), { code: 'CORRELATED_ROWS', message }] };
}

/** The table with what its layout says of it, and the name of the column of weights, if the layout or the user gives one. */
export function findWeights(
  read: Table,
  options: ColumnOptions,
  isClaimed: (name: string) => boolean,
): { table: Table; weights?: string } {
  const isStated = read.drawn || read.fields?.logWeights || read.names.includes(LOG_WEIGHT);
  if (isStated || options.unweighted) return { table: read, weights: options.weights };
  const table = options.weights === 'column1' && looksLikeGetDist(read) ? asGetDist(read, isClaimed) : read;
  const own = samplersWeights(table);
  if (!own) {
    if (!options.weights && !options.logWeights) requireNoDoubt(table, isClaimed);
    return { table: withResamplingWarning(table), weights: options.weights };
  }
  const columns = table.columns.map((column) =>
    BOOKKEEPING.test(column.name) ? { ...column, aside: SAMPLERS_OWN } : column,
  );
  const known: Table = { ...table, columns, isMarkov: true, advice: { burnIn: BURN_IN } };
  const weights = options.weights ?? (options.logWeights ? undefined : own.name);
  if (!weights || nameKey(weights) !== nameKey(own.name)) return { table: known, weights };
  const notes = [...table.notes, `Weighted the rows by the column ${own.name}.`];
  return { table: atUnitTemperature({ ...known, notes }, own), weights };
}
