import { zeros } from '../core/matrix.js';
import { isMeantAsNumber, isMissing, type NumberReader } from './numbers.js';
import { type Column, complaint, type Wanted } from './table.js';

/** Faulty cells whose text is kept for messages. A plain limit on memory. */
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

  /** Without `readAs` the column is not wanted, but is kept for as long as it may hold the ids of a design's points. */
  constructor(
    readonly name: string,
    private readonly readAs: ReturnType<Wanted>,
    private readonly numbers: NumberReader,
  ) {
    if (readAs === 'labels') this.#labels = { numbers: new Map(), cells: [] };
  }

  push(cell: string | number): void {
    if (!this.readAs) this.abandoned ||= !this.#mayBeId(cell);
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
      const readAs = wanted(name, index);
      return readAs || keepIds ? [{ index, builder: new ColumnBuilder(name, readAs, numbers) }] : [];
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
