// What every reader produces: named columns that can say where each of their cells came from.
import { show } from '../core/errors.js';
import { zeros } from '../core/matrix.js';
import type { Warning } from '../core/result.js';
import type { Sample } from '../pipeline/sample.js';
import { isMeantAsNumber, isMissing, isNumber, type NumberReader } from './numbers.js';

export interface Column {
  name: string;
  /** NaN where a cell holds no number. */
  values: Float64Array;
  /** Of a column that was read as labels: its cells, numbered in order of appearance. */
  labels?: Float64Array;
  /** Where it is known: a quantity of the model, or a sampler's statistic or a counter, which is averaged only by name. */
  kind?: 'quantity' | 'statistic';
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
  /** The chains are walkers: how many there are in each ensemble. */
  ensembles?: number[];
  /** Notes for when no gradients are found, and for when no burn-in is dropped. */
  advice?: { gradients?: string; burnIn?: string };
  warnings?: Warning[];
  notes: string[];
}

/** Which columns to hold in memory, and how. */
export type Wanted = (name: string) => 'numbers' | 'labels' | undefined;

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

export function mapFields(fields: Record<string, Column[]>, change: (columns: Column[], field: string) => Column[]) {
  return Object.fromEntries(Object.entries(fields).map(([field, columns]) => [field, change(columns, field)]));
}

export const plural = (count: number, noun: string) =>
  `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`;

export function listNames(names: string[], most = 6): string {
  const rest = names.length - most;
  return rest > 1 ? `${names.slice(0, most).join(', ')} and ${rest} more` : names.join(', ');
}

/** Names are printed on terminals, so they lose their control characters. */
export const cleanName = (name: string) =>
  name
    .normalize()
    .replace(/[\p{Cc}\s]+/gu, ' ')
    .trim();

export function complaint(place: string, cell: string | number, expected = 'a finite number'): string {
  if (typeof cell === 'number') return `${place} is ${cell}; expected ${expected}.`;
  const found = `${place} is ${cell.trim() === '' ? 'empty' : show(cell.trim())}`;
  if (isNumber(cell)) return `${found}, and its decimal mark is in doubt. Say which the file has with \`decimal\`.`;
  return `${found}; expected ${expected}. Correct it, remove the row, or choose other columns with \`values\`.`;
}

const KEPT_FAULTS = 100;
/** A column that repeats a number within this many rows is soon known to hold no ids. */
const EARLY_ROWS = 64;

export class ColumnBuilder {
  #values: Float64Array = new Float64Array(16);
  #rows = 0;
  #faults = new Map<number, string>();
  #missing = 0;
  #words = 0;
  #labels: { numbers: Map<string, number>; cells: number[] } | undefined;
  /** The column was kept in case it held ids, and does not. */
  abandoned = false;

  /** Without a `kind` the column is not wanted, but is kept for as long as it may hold the ids of a design's points. */
  constructor(
    readonly name: string,
    private readonly kind: ReturnType<Wanted>,
    private readonly numbers: NumberReader,
  ) {
    if (kind === 'labels') this.#labels = { numbers: new Map(), cells: [] };
  }

  push(cell: string | number): void {
    if (!this.kind) this.abandoned ||= !this.#mayBeId(cell);
    if (this.abandoned) return;
    this.#labels?.cells.push(this.#label(String(cell).trim(), this.#labels.numbers));
    const value = typeof cell === 'number' ? cell : this.numbers.read(cell);
    if (Number.isNaN(value)) this.#fault(String(cell));
    if (this.#rows === this.#values.length) {
      const larger = zeros(Math.ceil(1.5 * this.#rows), 1).data;
      larger.set(this.#values);
      this.#values = larger;
    }
    this.#values[this.#rows++] = value;
  }

  /** `place` names a cell, as in "a.csv, line 3, column 2 (y)". */
  finish(place: (row: number) => string): Column {
    const values = this.#values.subarray(0, this.#rows);
    const faults = this.#faults;
    const numeric = this.#rows - this.#missing - this.#words;
    return {
      name: this.name,
      values,
      labels: this.#labels && Float64Array.from(this.#labels.cells),
      aside: this.#words > numeric ? 'text' : numeric === 0 ? 'no numbers' : undefined,
      complain: (row, expected) => complaint(place(row), faults.get(row) ?? values[row], expected),
    };
  }

  #mayBeId(cell: string | number): boolean {
    const id = Number(cell);
    return Number.isInteger(id) && (this.#rows > EARLY_ROWS || !this.#values.subarray(0, this.#rows).includes(id));
  }

  #label(text: string, labels: Map<string, number>): number {
    if (!labels.has(text) && !isMissing(text)) labels.set(text, labels.size);
    return labels.get(text) ?? NaN;
  }

  #fault(cell: string): void {
    if (this.#faults.size < KEPT_FAULTS) this.#faults.set(this.#rows, cell);
    if (isMissing(cell)) this.#missing++;
    else if (!isMeantAsNumber(cell)) this.#words++;
  }
}

/** The line of each row, stored only where it is not the line after the previous row's. */
class LineIndex {
  rows = 0;
  #jumps: [row: number, line: number][] = [];
  #next = -1;

  add(line: number): void {
    if (line !== this.#next) this.#jumps.push([this.rows, line]);
    this.#next = line + 1;
    this.rows++;
  }

  lineOf(row: number): number {
    const [start, line] = this.#jumps.findLast(([first]) => first <= row) ?? [0, 1];
    return line + row - start;
  }
}

const isAbandoned = ({ builder }: { builder: ColumnBuilder }) => builder.abandoned;

/** Builders for the wanted columns of a file that is read a line at a time. */
export class RowCollector {
  readonly lines = new LineIndex();
  #builders: { index: number; builder: ColumnBuilder }[];

  constructor(
    private readonly file: string,
    names: string[],
    wanted: (name: string, index: number) => ReturnType<Wanted>,
    numbers: NumberReader,
    keepIds = false,
  ) {
    this.#builders = names.flatMap((name, index) => {
      const kind = wanted(name, index);
      return kind || keepIds ? [{ index, builder: new ColumnBuilder(name, kind, numbers) }] : [];
    });
  }

  add(cells: string[], line: number): void {
    this.lines.add(line);
    for (const { index, builder } of this.#builders) builder.push(cells[index]);
    if (this.#builders.some(isAbandoned)) this.#builders = this.#builders.filter((entry) => !isAbandoned(entry));
  }

  finish(): (Column & { index: number })[] {
    return this.#builders.map(({ index, builder }) => ({
      ...builder.finish((row) => `${this.file}, line ${this.lines.lineOf(row)}, column ${index + 1} (${builder.name})`),
      index,
    }));
  }
}
