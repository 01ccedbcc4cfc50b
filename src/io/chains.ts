// Which rows of a table form each Markov chain, in what order, and which are burn-in.
import { LowvarError } from '../core/errors.js';
import { compactLabels, sum } from '../linalg/vectors.js';
import { badFile } from './bytes.js';
import { nameKey, selectOne } from './patterns.js';
import { warmupFlags } from './statistics.js';
import { type Column, mapFields, pickRows, type Table } from './table.js';
import { plural } from './wording.js';

export interface ChainOptions {
  /** The column that says which Markov chain each row belongs to. Default: one called chain. */
  chain?: string;
  /** Instead of `chain`: the rows are this many consecutive chains of equal length. */
  chains?: number;
  /** Instead of `chain`: each step of an ensemble sampler has a row for each of this many walkers, as in emcee's flat chain. */
  walkers?: number;
  /** Draws to drop from the start of each chain or walker or, below 1, the share of them. */
  burnIn?: number;
}

/** In order of preference. Those with a dot are of R's posterior package, and those with underscores of CmdStanPy. */
export const CHAIN_NAMES = ['.chain', 'chain__', 'chain', 'walker'];
export const COUNTER_NAMES = ['.iteration', 'iter__', 'iteration', 'iter', 'draw', '.draw', 'draw__'];

const counterNames = ({ counter }: Table) => (counter ? [nameKey(counter)] : COUNTER_NAMES);

/** A column with fewer values than this, each as common as the others, is more likely an outcome than a counter. */
const FEWEST_STEPS = 4;

/** The rows of each chain, in the order of its draws. */
type Chains = Int32Array[];

interface Grouping {
  chains?: Chains;
  ensembles?: number[];
  /** The columns that gave the chains and their order. */
  chain?: Column;
  counter?: Column;
  notes?: string[];
}

const rowsFrom = (start: number, length: number, step = 1) => new Int32Array(length).map((_, i) => start + i * step);

export function consecutive(lengths: number[]): Chains {
  let end = 0;
  return lengths.map((length) => {
    end += length;
    return rowsFrom(end - length, length);
  });
}

const interleaved = (rows: Int32Array, count: number): Chains =>
  Array.from({ length: count }, (_, first) => rowsFrom(rows[first], rows.length / count, count));

/** Each file has chains of its own, whatever it calls them. */
function byLabel(column: Column, files: Chains): Chains[] {
  const cells = column.labels ?? column.values;
  const unlabelled = cells.findIndex((cell) => !Number.isFinite(cell));
  if (unlabelled >= 0) throw badFile(column.complain(unlabelled, 'the label of a chain'));
  const labels = compactLabels(cells);
  return files.map((rows) => {
    const chains = new Map<number, number[]>();
    for (const row of rows) {
      if (!chains.has(labels[row])) chains.set(labels[row], []);
      chains.get(labels[row])?.push(row);
    }
    const found = [...chains.values()].map((chain) => Int32Array.from(chain));
    return found.sort((a, b) => column.values[a[0]] - column.values[b[0]] || 0);
  });
}

const sortedBy = ({ values }: Column, rows: Int32Array) => rows.toSorted((a, b) => values[a] - values[b] || a - b);

/** The first row whose count is not above that of the row before. */
const firstSetback = ({ values }: Column, rows: Int32Array) =>
  rows.find((row, i) => i > 0 && values[row] <= values[rows[i - 1]]);

/** Whether sorted rows mostly advance by one step, as draws do, and as a measurement of the same name would not. */
function advancesEvenly({ values }: Column, rows: Int32Array): boolean {
  const steps = Float64Array.from(rows.subarray(1), (row, i) => values[row] - values[rows[i]]).sort();
  return steps[0] > 0 && steps[steps.length >> 1] === steps[0];
}

/** The chains of one file that has a counter and no labels. Nothing if the column does not count draws. */
function byCounter(counter: Column, rows: Int32Array): { chains: Chains; isEnsemble?: boolean } | undefined {
  const { values, name } = counter;
  if (firstSetback(counter, rows) === undefined) return { chains: [rows] };
  const sorted = sortedBy(counter, rows);
  if (advancesEvenly(counter, sorted)) return { chains: [sorted] };
  const starts = rows.filter((row, i) => i === 0 || values[row] <= values[row - 1]);
  const runs = Array.from(starts, (start, i) => rows.subarray(start - rows[0], (starts[i + 1] ?? Infinity) - rows[0]));
  if (runs.every((run) => values[run[0]] === values[rows[0]] && advancesEvenly(counter, run))) return { chains: runs };
  const copies = rows.filter((row) => values[row] === values[rows[0]]).length;
  const isRegular =
    rows.length >= FEWEST_STEPS * copies &&
    rows.length % copies === 0 &&
    sorted.every((row, i) => i === 0 || (values[row] === values[sorted[i - 1]]) === i % copies > 0);
  if (!isRegular || copies === 1) return undefined;
  if (sorted.every((row, i) => row === rows[i])) return { chains: interleaved(rows, copies), isEnsemble: true };
  throw badFile(
    `Each ${name} has ${copies} rows, in no order, and no column says which chain each belongs to. Name that column with \`chain\`.`,
  );
}

function fromCounter(counter: Column, files: Chains): Grouping {
  const found = files.flatMap((rows) => byCounter(counter, rows) ?? []);
  if (found.length < files.length) return {};
  const chains = found.flatMap((file) => file.chains);
  const ensembles = found.every((file) => file.isEnsemble) ? found.map((file) => file.chains.length) : undefined;
  const notes = [`Read the rows as ${plural(chains.length, 'chain')}, in the order of the column ${counter.name}.`];
  return { chains, ensembles, counter, notes };
}

function fromLabels(chain: Column, counter: Column | undefined, files: Chains, isGiven: boolean): Grouping | undefined {
  const groups = byLabel(chain, files);
  let chains = groups.flat();
  if (2 * chains.length > chain.values.length) {
    if (!isGiven) return undefined;
    const found = `${plural(chains.length, 'label')} in ${plural(chain.values.length, 'row')}`;
    throw badFile(`The column ${chain.name} has ${found}, so it does not say which chain each row belongs to.`);
  }
  const notes: string[] = [];
  if (counter) {
    const sorted = chains.map((rows) => sortedBy(counter, rows));
    const repeat = sorted.map((rows) => firstSetback(counter, rows)).find((row) => row !== undefined);
    const fault = repeat !== undefined && counter.complain(repeat, 'each draw once in its chain');
    if (fault && !isGiven) {
      throw badFile(
        `${fault} If each variable has rows of its own, give it a column instead. To take the rows as they come, name the column ${chain.name} with \`chain\`.`,
      );
    }
    if (fault) notes.push(`${fault} The rows were taken as they come.`);
    else chains = sorted;
  }
  const order = counter && notes.length === 0 ? `, and the order of their draws from ${counter.name}` : '';
  if (!isGiven || order) notes.push(`Took the chains from the column ${chain.name}${order}.`);
  const isEnsemble = /walker/i.test(chain.name) && chains.every(({ length }) => length === chains[0].length);
  return { chains, ensembles: isEnsemble ? groups.map(({ length }) => length) : undefined, chain, counter, notes };
}

function fromCount(table: Table, files: Chains, { chains, walkers }: ChainOptions): Grouping {
  if (walkers) {
    const uneven = files.find(({ length }) => length % walkers !== 0);
    if (uneven) throw badFile(`${plural(uneven.length, 'row')} cannot be whole steps of ${walkers} walkers.`);
    return { chains: files.flatMap((rows) => interleaved(rows, walkers)), ensembles: files.map(() => walkers) };
  }
  const count = chains as number;
  if (table.rows % count !== 0)
    throw badFile(`${plural(table.rows, 'row')} cannot be ${count} chains of equal length.`);
  return { chains: consecutive(new Array<number>(count).fill(table.rows / count)) };
}

/** `candidates` are the columns that may be labels or counters by their names alone. */
function findGrouping(table: Table, options: ChainOptions, candidates: Column[]): Grouping {
  const { rows, parts, sample, drawn, ensembles } = table;
  const count = options.chains ?? options.walkers;
  const stated = (sample?.chains ?? (ensembles && parts)) as number[] | undefined;
  if (stated || drawn) {
    const agrees = count === undefined || count === stated?.length || ensembles?.every((size) => size === count);
    if (options.chain || !agrees || (drawn && options.burnIn)) {
      const refused = options.burnIn && drawn ? 'burn-in' : 'chains';
      throw new LowvarError(
        'INVALID_INPUT',
        `The files already say how the rows depend on each other: give no ${refused}.`,
      );
    }
    // Faulty lengths are refused with the rest of the sample.
    const isSound = Array.isArray(stated) && stated.every((length) => Number.isInteger(length) && length > 0);
    if (!isSound || sum(stated) !== rows) return {};
    return { chains: consecutive(stated), ensembles: ensembles ?? (options.walkers ? [options.walkers] : undefined) };
  }
  const files = consecutive(parts ?? [rows]);
  if (count) return fromCount(table, files, options);
  const named = (names: string[]) =>
    names.flatMap((name) => candidates.filter((column) => nameKey(column.name) === name));
  const counter = named(counterNames(table)).find(({ values }) => values.every(Number.isInteger));
  const chain = options.chain ? selectOne(table, options.chain, 'chain') : named(CHAIN_NAMES)[0];
  const found: Grouping =
    (chain && fromLabels(chain, counter === chain ? undefined : counter, files, options.chain !== undefined)) ??
    (counter ? fromCounter(counter, files) : {});
  // Taking independent rows for a chain costs little; the opposite mistake gives error bars that are too short.
  const isChain = parts || table.isMarkov || table.names.includes('lp__') || options.burnIn;
  return found.chains || !isChain ? found : { chains: files };
}

/** Drops what the sampler marks as warm-up, then the user's burn-in. */
function withoutBurnIn(table: Table, all: Chains, burnIn: number, notes: string[]): Chains {
  const flags = warmupFlags(table);
  const chains = flags ? all.map((rows) => rows.filter((row) => flags.values[row] !== 1)) : all;
  const marked = table.rows - sum(chains.map(({ length }) => length));
  if (marked > 0) notes.push(`Dropped ${plural(marked, 'warm-up draw')}, which the column ${flags?.name} marks.`);
  const countOf = ({ length }: Int32Array) => (burnIn < 1 ? Math.round(burnIn * length) : burnIn);
  const short = chains.find((rows) => rows.length <= countOf(rows));
  if (short && burnIn === 0) throw badFile(`${table.source} has a chain with no draws after warm-up.`);
  if (short) {
    throw new LowvarError(
      'INVALID_INPUT',
      `\`burnIn\` is ${burnIn}, but a chain has only ${plural(short.length, 'draw')}.`,
    );
  }
  const whose = chains.length > 1 ? `each of ${chains.length} chains` : 'the one chain';
  const amount = burnIn < 1 ? `${Number((100 * burnIn).toPrecision(12))}%` : plural(burnIn, 'draw');
  if (burnIn > 0) notes.push(`Dropped the first ${amount} of ${whose}.`);
  return chains.map((rows) => rows.subarray(countOf(rows)));
}

export interface Arrangement {
  /** With each chain's rows together and in order, and their lengths in `sample`. */
  table: Table;
  /** The row of the files behind each row, where they differ. */
  order?: Int32Array;
  /** The name of the column that labels the chains. */
  chain?: string;
}

/** `claimed` are the names to which the user has given another part. */
export function arrangeChains(table: Table, options: ChainOptions, claimed: string[]): Arrangement {
  const keys = claimed.map(nameKey);
  const given = new Set(Object.values(table.fields ?? {}).flat());
  const isDesigned = table.fields?.replicates ?? table.fields?.strata ?? table.fields?.livePoints ?? table.sample?.grid;
  const candidates = (isDesigned || table.names.length === 1 ? [] : table.columns).filter((column) => {
    const key = nameKey(column.name);
    const isNamed = CHAIN_NAMES.includes(key) || counterNames(table).includes(key);
    const isMeasured = column.values.some((value) => value % 1 !== 0 && Number.isFinite(value));
    return (
      isNamed &&
      column.aside !== 'no numbers' &&
      !column.kind &&
      !given.has(column) &&
      !keys.includes(key) &&
      !isMeasured
    );
  });
  const grouping = findGrouping(table, options, candidates);
  const all = grouping.chains ?? (warmupFlags(table) && !table.drawn ? consecutive([table.rows]) : undefined);
  if (!all) return { table };
  const notes = [...table.notes, ...(grouping.notes ?? [])];
  const chains = withoutBurnIn(table, all, options.burnIn ?? 0, notes);
  const lengths = chains.map(({ length }) => length);
  const rows = new Int32Array(sum(lengths));
  let start = 0;
  for (const chain of chains) {
    rows.set(chain, start);
    start += chain.length;
  }
  const order = rows.length === table.rows && rows.every((row, i) => row === i) ? undefined : rows;

  // A column may be in a field too, and must stay one object.
  const arranged = new Map<Column, Column>();
  for (const column of new Set([...table.columns, ...given])) {
    const moved = order ? pickRows(column, order) : column;
    if (column === grouping.chain || column === grouping.counter) arranged.set(column, { ...moved, kind: 'statistic' });
    else arranged.set(column, candidates.includes(column) ? { ...moved, aside: 'labels of chains or draws' } : moved);
  }
  const arrange = (columns: Column[]) => columns.map((column) => arranged.get(column) as Column);
  return {
    table: {
      ...table,
      rows: rows.length,
      columns: arrange(table.columns),
      fields: table.fields && mapFields(table.fields, arrange),
      sample: { ...table.sample, chains: lengths },
      ensembles: grouping.ensembles,
      notes,
    },
    order,
    chain: grouping.chain?.name,
  };
}
