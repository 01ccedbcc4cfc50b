// What every reader produces: named columns that can say where each of their cells came from.
import { show } from '../core/errors.js';
import type { Warning } from '../core/result.js';
import type { Sample } from '../pipeline/sample.js';
import { isNumber } from './numbers.js';

export interface Column {
  name: string;
  /** NaN where a cell holds no number. */
  values: Float64Array;
  /** Of a column that was read as labels: its cells, numbered in order of appearance. */
  labels?: Float64Array;
  /** Where it is known: a quantity of the model, the rows' weights, or a statistic or counter, which is averaged only by name. */
  kind?: 'quantity' | 'weight' | 'statistic';
  /** Why the column is not a value unless it is asked for by name, such as "text". */
  aside?: string;
  /** A sentence that gives the place of a cell and says that its content will not do. */
  complain(row: number, expected?: string): string;
}

export interface Table {
  /** The file or files, for messages. */
  source: string;
  rows: number;
  /** Only those that were wanted. */
  columns: Column[];
  /** Of all the columns, wanted or not. */
  names: string[];
  /** What the file says of the draws beyond its columns. */
  sample?: Sample;
  /** The columns that the file itself assigns to fields of the sample, such as `points`. */
  fields?: Record<string, Column[]>;
  /** The sample is a design from `draw`: its rows are fixed, and results are matched to them. */
  drawn?: boolean;
  /** The rows of each file, where files follow one another. */
  parts?: number[];
  /** Of a file of one column with empty lines: the place of each row if those are rows too, and how many there then are. */
  withBlanks?: { places: number[]; rows: number };
  /** The rows are steps of Markov chains: one for each file, unless a column says more. */
  isMarkov?: boolean;
  /** The column that counts the steps, where its name alone would not show it. */
  counter?: string;
  /** The chains are walkers: how many there are in each ensemble. */
  ensembles?: number[];
  /** Notes for when no gradients are found, and for when no burn-in is dropped. */
  advice?: { gradients?: string; burnIn?: string };
  warnings?: Warning[];
  notes: string[];
}

/** Which columns to hold in memory, and how. Those for 'checks' are numbers that nobody asked for, so they cost no row. */
export type Wanted = (name: string) => 'numbers' | 'labels' | 'checks' | undefined;

/** In any letter case. */
export const columnNamed = ({ columns }: Table, name: string) =>
  columns.find((column) => column.name.toLowerCase() === name.toLowerCase());

/** The rows of `order`, in that order. */
export function pickRows(column: Column, order: Int32Array): Column {
  const pick = (cells: Float64Array) => new Float64Array(order.length).map((_, i) => cells[order[i]]);
  const { values, labels, complain } = column;
  return {
    ...column,
    values: pick(values),
    labels: labels && pick(labels),
    complain: (row, expected) => complain(order[row], expected),
  };
}

export function sliceRows(column: Column, start: number, end: number): Column {
  return {
    ...column,
    values: column.values.subarray(start, end),
    complain: (row, expected) => column.complain(start + row, expected),
  };
}

export function mapFields(fields: Record<string, Column[]>, change: (columns: Column[], field: string) => Column[]) {
  return Object.fromEntries(Object.entries(fields).map(([field, columns]) => [field, change(columns, field)]));
}

export const IN_DOUBT = 'its decimal mark is in doubt';

export function complaint(place: string, cell: string | number, expected = 'a finite number'): string {
  if (typeof cell === 'number') return `${place} is ${cell}; expected ${expected}.`;
  const found = `${place} is ${cell.trim() === '' ? 'empty' : show(cell.trim())}`;
  if (isNumber(cell)) return `${found}, and ${IN_DOUBT}. Say which the file has with \`decimal\`.`;
  return `${found}; expected ${expected}.`;
}
