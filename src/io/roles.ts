// From a table to values and a sample: which column plays which part, and whether its cells will do.
import { LowvarError } from '../core/errors.js';
import { requireSame } from '../core/input/arrays.js';
import { type Matrix, zeros } from '../core/matrix.js';
import { compactLabels } from '../pipeline/sample.js';
import { badFile } from './bytes.js';
import { inOrderOf, select } from './patterns.js';
import { type Column, listNames, plural, type Table } from './table.js';

/** Names or patterns: `*` and `?` are wildcards, and the name of an array stands for its elements. */
export type Patterns = string | string[];

export interface ColumnOptions {
  /** The quantities to average. Default: every numeric column that has no other part. */
  values?: Patterns;
  points?: Patterns;
  /** Of the log target density, one for each point column. */
  gradients?: Patterns;
  /** The gradient columns are of −log p, the potential energy. */
  negateGradients?: boolean;
  /** Control variates of known means. */
  controls?: Patterns;
  /** Importance weights up to a constant, or their logarithms. */
  weights?: string;
  logWeights?: string;
  /** The column that says which Markov chain each row belongs to. */
  chain?: string;
  /** Instead of `chain`: the rows are this many consecutive chains of equal length. */
  chains?: number;
}

/** Names that R's posterior package and CmdStanPy reserve, and so cannot be quantities. */
export const RESERVED = { chain: ['.chain', 'chain__'], logWeights: ['.log_weight'] };
const BOOKKEEPING = /__$|^\.(iteration|draw)$/;
const COUNTER = /^(draw|iter|iteration)$/i;

export function toMatrix(columns: Column[], order?: Int32Array): Matrix {
  const matrix = zeros(columns[0].values.length, columns.length);
  const { data, rows } = matrix;
  for (const [j, { values }] of columns.entries()) {
    for (let i = 0; i < rows; i++) data[i * columns.length + j] = values[order ? order[i] : i];
  }
  return matrix;
}

export function requireCells(
  column: Column,
  accepts: (value: number, row: number) => boolean,
  expected?: string,
): void {
  const row = column.values.findIndex((value, i) => !accepts(value, i));
  if (row >= 0) throw badFile(column.complain(row, expected));
}

function pick(table: Table, options: ColumnOptions, option: keyof ColumnOptions): Column[] | undefined {
  const patterns = options[option] as Patterns | undefined;
  return patterns === undefined ? undefined : select(table.columns, [patterns].flat(), option, table);
}

function pickOne(table: Table, options: ColumnOptions, option: 'chain' | 'weights' | 'logWeights'): Column | undefined {
  const found = pick(table, options, option);
  if (found && found.length > 1) {
    const names = listNames(found.map(({ name }) => name));
    throw new LowvarError('INVALID_INPUT', `\`${option}\` must name one column, but it matches ${names}.`);
  }
  const reserved = option === 'weights' ? [] : RESERVED[option];
  return found?.[0] ?? table.columns.find(({ name }) => reserved.includes(name));
}

function logarithms(weights: Column): Column {
  requireCells(weights, (value) => value >= 0 && value < Infinity, 'a finite weight that is not negative');
  return { ...weights, values: weights.values.map(Math.log) };
}

export interface Roles {
  /** The columns of each field of the sample. */
  fields: Record<string, Column[]>;
  values: Column[];
  controls?: Column[];
  chain?: Column;
  /** Numeric columns that were left out and why, unless their names say it. */
  aside: Column[];
}

export function assignRoles(table: Table, options: ColumnOptions): Roles {
  const chain = pickOne(table, options, 'chain');
  const weights = pickOne(table, options, 'weights');
  const logWeights = weights ? logarithms(weights) : pickOne(table, options, 'logWeights');
  const controls = pick(table, options, 'controls');
  let gradients = pick(table, options, 'gradients');
  // theta* also matches theta_grad.
  const points = pick(table, options, 'points')?.filter((column) => !gradients?.includes(column));
  if (points?.length === 0) throw new LowvarError('INVALID_INPUT', '`points` and `gradients` name the same columns.');
  const taken = new Set(
    [chain, weights, logWeights, controls, gradients, Object.values(table.fields ?? {}).flat()].flat(),
  );

  const fields = { ...table.fields };
  const isPoint = new Set(points ?? fields.points);
  if (gradients) {
    const partners = points ?? fields.points;
    if (!partners)
      throw new LowvarError('MISSING_INPUT', '`gradients` needs `points`: the columns that they belong to.');
    const describe = (option: string, columns: Column[]) =>
      `\`${option}\` matches ${plural(columns.length, 'column')} (${listNames(columns.map(({ name }) => name))})`;
    requireSame(gradients.length, partners.length, describe('gradients', gradients), describe('points', partners));
    gradients = inOrderOf(partners, gradients);
    if (options.negateGradients) gradients = gradients.map((g) => ({ ...g, values: g.values.map((value) => -value) }));
  }
  for (const [field, columns] of Object.entries({ points, gradients, logWeights: logWeights && [logWeights] })) {
    if (!columns) continue;
    if (fields[field]) throw new LowvarError('INVALID_INPUT', `The files already give the sample's ${field}.`);
    fields[field] = columns;
  }

  const named = pick(table, options, 'values')?.filter((column) => column !== chain);
  if (named) return { fields, values: named, controls, chain, aside: [] };
  const isBookkeeping = ({ name }: Column) => BOOKKEEPING.test(name) || (chain !== undefined && COUNTER.test(name));
  const free = table.columns.filter((column) => !taken.has(column) && !isPoint.has(column) && !isBookkeeping(column));
  let values = free.filter(({ aside }) => !aside);
  // With nothing else to average, the means of the points are what is wanted. A design's points only await results.
  if (values.length === 0 && !table.drawn) values = [...isPoint];
  return { fields, values, controls, chain, aside: free.filter(({ aside }) => aside) };
}

/** The lengths of the chains and, if their rows are interleaved, the order that brings each together. */
export function groupChains(column: Column, parts: number[]): { chains: number[]; order?: Int32Array } {
  requireCells(column, Number.isFinite, 'the label of a chain');
  const labels = compactLabels(column.values);
  // Each file has chains of its own, whatever it calls them.
  let start = 0;
  for (const [part, rows] of parts.entries()) {
    for (let i = start; i < start + rows; i++) labels[i] = labels[i] * parts.length + part;
    start += rows;
  }
  const numbers = compactLabels(labels);
  const chains: number[] = [];
  for (const number of numbers) chains[number] = (chains[number] ?? 0) + 1;
  if (2 * chains.length > numbers.length) {
    const found = `${plural(chains.length, 'label')} in ${plural(numbers.length, 'row')}`;
    throw badFile(`The column ${column.name} has ${found}, so it does not say which chain each row belongs to.`);
  }
  if (numbers.every((number, i) => i === 0 || number >= numbers[i - 1])) return { chains };
  return { chains, order: numbers.map((_, i) => i).sort((a, b) => numbers[a] - numbers[b] || a - b) };
}
