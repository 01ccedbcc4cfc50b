// From a table to values and a sample: which column plays which part, and whether its cells will do.
import { LowvarError } from '../core/errors.js';
import { requireSame } from '../core/input/arrays.js';
import { type Matrix, zeros } from '../core/matrix.js';
import { badFile } from './bytes.js';
import { arrayOf, inOrderOf, select, selectOne } from './patterns.js';
import type { Column, Table } from './table.js';
import { listNames, plural } from './wording.js';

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
  /** No column weights the rows, whatever its name. */
  unweighted?: boolean;
}

/** R's posterior package reserves this name. */
export const LOG_WEIGHT = '.log_weight';

export function toMatrix(columns: Column[]): Matrix {
  const matrix = zeros(columns[0].values.length, columns.length);
  const { data, rows } = matrix;
  for (const [j, { values }] of columns.entries()) {
    for (let i = 0; i < rows; i++) data[i * columns.length + j] = values[i];
  }
  return matrix;
}

export function requireCells(
  column: Column,
  accepts: (value: number, row: number) => boolean,
  expected?: string,
  remedy?: (row: number) => string,
): void {
  const row = column.values.findIndex((value, i) => !accepts(value, i));
  if (row >= 0) throw badFile([column.complain(row, expected), remedy?.(row)].filter(Boolean).join(' '));
}

function pick(table: Table, options: ColumnOptions, option: keyof ColumnOptions): Column[] | undefined {
  const patterns = options[option] as Patterns | undefined;
  return patterns === undefined ? undefined : select(table.columns, [patterns].flat(), option, table);
}

export function logarithms(weights: Column): Column {
  requireCells(weights, (value) => value >= 0 && value < Infinity, 'a finite weight that is not negative');
  return { ...weights, values: weights.values.map(Math.log) };
}

export interface Roles {
  /** The columns of each field of the sample. */
  fields: Record<string, Column[]>;
  values: Column[];
  controls?: Column[];
  /** Numeric columns that were left out and why, unless their names say it. */
  aside: Column[];
}

/** `chain` is the name of the column that labels the chains. */
export function assignRoles(table: Table, options: ColumnOptions, chain?: string): Roles {
  const pickOne = (option: 'weights' | 'logWeights') =>
    options[option] === undefined ? undefined : selectOne(table, options[option], option);
  const weights = pickOne('weights');
  const logWeights = weights
    ? logarithms(weights)
    : (pickOne('logWeights') ?? table.columns.find(({ name }) => name === LOG_WEIGHT && !options.unweighted));
  const controls = pick(table, options, 'controls');
  let gradients = pick(table, options, 'gradients');
  // theta* also matches theta_grad.
  const points = pick(table, options, 'points')?.filter((column) => !gradients?.includes(column));
  if (points?.length === 0) throw new LowvarError('INVALID_INPUT', '`points` and `gradients` name the same columns.');
  const taken = new Set([weights, logWeights, controls, gradients, Object.values(table.fields ?? {}).flat()].flat());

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

  const named = pick(table, options, 'values')?.filter(({ name }) => name !== chain);
  if (named) return { fields, values: named, controls, aside: [] };
  const isBookkeeping = ({ name, kind }: Column) => kind === 'statistic' || arrayOf(name).endsWith('__');
  const free = table.columns.filter((column) => !taken.has(column) && !isPoint.has(column) && !isBookkeeping(column));
  let values = free.filter(({ aside }) => !aside);
  // With nothing else to average, the means of the points are what is wanted. A design's points only await results.
  if (values.length === 0 && !table.drawn) values = [...isPoint];
  return { fields, values, controls, aside: free.filter(({ aside }) => aside) };
}
