// Delimited text. The first lines are held back to learn the layout; the rest pass through one at a time.
import { show } from '../../core/errors.js';
import { checkLimit } from '../../core/limits.js';
import { badFile, type OpenFile } from '../bytes.js';
import { RowCollector } from '../column-builder.js';
import { isNamedId } from '../design/match.js';
import { type DecimalMark, isNumber, NumberReader } from '../numbers.js';
import type { Table, Wanted } from '../table.js';
import { readLines } from '../text.js';
import { plural } from '../wording.js';
import { type CsvRecord, findLayout } from './layout.js';
import { type Delimiter, findDelimiter, isBlank, isComment, type Splitter, splitter } from './records.js';

export interface CsvOptions {
  /** A space stands for any run of spaces and tabs. By default it is found from the file. */
  delimiter?: Delimiter;
  /** By default it is found from the file, and a cell that leaves it in doubt is an error. */
  decimal?: DecimalMark;
  /** Whether the first line names the columns. By default the header is looked for, below any title. */
  header?: boolean;
  /** Lines to pass over at the top. */
  skip?: number;
}

/** For a format that is a table but for its header. */
interface Dialect {
  /** Sees each line first, and keeps it from the table by returning true. */
  takeLine?(text: string, line: number): boolean;
  /** Changes the names that were found, which are empty where there are none. */
  rename?(given: string[]): string[];
}

/** The layout is learnt from this many lines, or from as few as 10 where they come to `HEAD_CHARACTERS`. */
const HEAD_LINES = 200;
const HEAD_CHARACTERS = 1 << 20;
/** A quotation that runs on for longer is taken never to close. */
const LINES_IN_A_CELL = 200;
/** More than a spreadsheet has rows. Each line without data is remembered, and a small gzipped file can hold billions. */
const LONGEST_GAP = 2_000_000;
/** What pandas and readr call a column that had no name when they read it. */
const UNNAMED = /^(?:|Unnamed: [\d.]+|\.\.\.\d+)$/;
const SUMMARY = /^(?:(?:grand )?totals?|sum|mean|average):?$/i;

function uniqueNames(names: string[]): string[] {
  const seen = new Map<string, number>();
  return names.map((given, j) => {
    const name = given || `column${j + 1}`;
    seen.set(name, (seen.get(name) ?? 0) + 1);
    return seen.get(name) === 1 ? name : `${name} (${seen.get(name)})`;
  });
}

class CsvReader {
  #notes: string[] = [];
  #topComment = '';
  #head: [text: string, line: number][] | undefined = [];
  #headLength = 0;
  #split: Splitter = splitter();
  #open: { text: string; line: number } | undefined;
  #afterGap = false;
  #emptyRun = 0;
  /** Collects records until the layout is known. */
  #records: CsvRecord[] = [];
  #body: { rows: RowCollector; given: string[]; names: string[]; numbers: NumberReader } | undefined;
  #last: CsvRecord | undefined;
  #gaps: number[] = [];
  /** The line above the data, and the last line. */
  readonly #span = { top: 0, bottom: 0 };

  constructor(
    private readonly file: string,
    private readonly wanted: Wanted,
    private readonly options: CsvOptions,
    private readonly rename: Dialect['rename'],
  ) {}

  line(text: string, line: number): void {
    if (line <= (this.options.skip ?? 0)) return;
    this.#span.bottom = line;
    const isEmpty = text.trim() === '' || isComment(text);
    this.#emptyRun = isEmpty ? this.#emptyRun + 1 : 0;
    if (isEmpty)
      checkLimit(
        `The number of lines in a row without data in ${this.file}`,
        this.#emptyRun,
        LONGEST_GAP,
        'Remove them.',
      );
    if (!this.#head) {
      this.#assemble(text, line);
      return;
    }
    this.#head.push([text, line]);
    if (isEmpty) return;
    this.#headLength += Math.min(Math.max(text.length, HEAD_CHARACTERS / HEAD_LINES), HEAD_CHARACTERS / 10);
    if (this.#headLength >= HEAD_CHARACTERS) this.#begin(this.#head);
  }

  finish(): Table {
    if (this.#head) this.#begin(this.#head);
    if (this.#open) throw this.#badQuotes(this.#open.line);
    if (!this.#body || !this.#last) throw badFile(`${this.file} has no rows of numbers.`);
    const { rows, given, names, numbers } = this.#body;
    const columns = rows.finish();
    const summary = this.#last.cells.find((cell) => SUMMARY.test(cell.trim()));
    if (summary) {
      throw badFile(`${this.file}, line ${this.#last.line} is a summary (${show(summary)}), not a draw. Remove it.`);
    }
    for (const column of columns) {
      const { complain, values } = column;
      const advice = ' If this line is the header, pass over those above it with `skip`.';
      const mayBeHeader = (row: number) =>
        row === 0 && columns.every((other) => other.aside || Number.isNaN(other.values[0]));
      column.complain = (row, expected) => complain(row, expected) + (mayBeHeader(row) ? advice : '');
      const isIndex = column.index < given.findIndex((name) => !UNNAMED.test(name));
      if (isIndex && (column.aside || values.every(Number.isInteger))) column.aside = 'row names';
    }
    const gaps = this.#gaps.filter((line) => line < (this.#last as CsvRecord).line);
    if (gaps.length > 0) this.#note(`passed over ${plural(gaps.length, 'line')} without data, from line ${gaps[0]}`);
    if (numbers.mark === ',' && !this.options.decimal) this.#note('commas were read as decimal marks');
    const used = columns.filter(({ index, aside }) => given[index] !== '' || aside !== 'no numbers');
    const table = { source: this.file, rows: rows.lines.rows, columns: used, names, notes: this.#notes };
    const { top, bottom } = this.#span;
    if (names.length > 1 || bottom - top === table.rows) return table;
    const places = Array.from({ length: table.rows }, (_, row) => rows.lines.lineOf(row) - top - 1);
    return { ...table, withBlanks: { places, rows: bottom - top } };
  }

  #note(text: string): void {
    this.#notes.push(`${this.file}: ${text}.`);
  }

  #badQuotes(line: number): Error {
    return badFile(`${this.file}, line ${line} has a quotation mark that is not closed at the end of its cell.`);
  }

  #begin(head: [string, number][]): void {
    this.#head = undefined;
    const declared = /^"?sep=(.)"?\s*$/i.exec(head[0]?.[0] ?? '')?.[1];
    if (declared) head.shift();
    const delimiter =
      this.options.delimiter ??
      declared ??
      findDelimiter(
        head.map(([text]) => text),
        this.options.decimal,
      );
    this.#split = splitter(delimiter);
    for (const [text, line] of head) this.#assemble(text, line);
    const records = this.#records;
    if (records.length === 0) return;

    const commented = this.#split(this.#topComment.replace(/^#+ */, ''));
    const { decimal, header } = this.options;
    const { names: found, start, titles } = findLayout(records, header, Array.isArray(commented) ? commented : []);
    const given = this.rename?.(found) ?? found;
    const data = records.slice(start);
    this.#span.top = records[start - 1]?.line ?? this.options.skip ?? 0;
    const cells = data.flatMap((record) => record.cells.slice(0, 100));
    const numbers = decimal
      ? new NumberReader(decimal, true)
      : NumberReader.fromEvidence(cells, delimiter === ';' ? undefined : '.');
    const names = uniqueNames(given);
    this.#body = { rows: new RowCollector(this.file, names, this.wanted, numbers, true), given, names, numbers };
    this.#gaps = this.#gaps.filter((line) => line > data[0]?.line);
    if (titles > 0) this.#note(`passed over ${plural(titles, 'line')} of text above line ${records[titles]?.line}`);
    if (header === undefined && start === titles && data.length > 0 && given.every((name) => name === '')) {
      this.#note(`found no header, so line ${data[0].line} is data`);
      const mayBeOneColumn = data.every(({ cells }) => /^-?\d+,\d+$/.test(cells.join()));
      if (mayBeOneColumn && delimiter === ',' && !this.options.delimiter && !decimal) {
        this.#note('read as two columns of whole numbers. If the commas are decimal marks, say so with `decimal`');
      }
    } else if (header === undefined && given.every(isNumber))
      this.#note(`line ${records[0].line} was read as names, not data`);
    for (const record of data) this.#addRow(record);
  }

  /** Joins the lines of a record whose quoted text has line breaks. */
  #assemble(part: string, partLine: number): void {
    const open = this.#open;
    if (!open && isComment(part)) {
      if (this.#records.length === 0) this.#topComment = part;
      else this.#gaps.push(partLine);
      return;
    }
    const text = open ? `${open.text}\n${part}` : part;
    const line = open?.line ?? partLine;
    const cells = this.#split(text);
    if (cells === 'malformed' || partLine - line > LINES_IN_A_CELL) throw this.#badQuotes(line);
    this.#open = cells === 'open' ? { text, line } : undefined;
    if (cells === 'open') return;
    // pandas writes the missing value of a lone column as "".
    if (isBlank(cells) && text !== '""') {
      this.#afterGap = true;
      this.#gaps.push(line);
      return;
    }
    const record = { cells, line, afterGap: this.#afterGap, startsQuoted: text[0] === '"' };
    this.#afterGap = false;
    if (this.#body) this.#addRow(record);
    else this.#records.push(record);
  }

  #addRow(record: CsvRecord): void {
    if (!this.#body) return;
    const { cells, line } = record;
    const { rows, names } = this.#body;
    // A program that printed nothing leaves its id alone on the line.
    if (cells.length === 1 && isNamedId(names[0])) cells.push(...names.slice(1).fill(''));
    if (cells.length < names.length || (cells.length > names.length && !isBlank(cells.slice(names.length)))) {
      const cause = cells.length < names.length ? 'Was the line cut short?' : 'Does a cell hold the separator?';
      const expected = `the table has ${plural(names.length, 'column')}`;
      throw badFile(`${this.file}, line ${line} has ${plural(cells.length, 'cell')}, but ${expected}. ${cause}`);
    }
    rows.add(cells, line);
    this.#last = record;
  }
}

export async function readCsv(
  file: OpenFile,
  wanted: Wanted,
  options: CsvOptions,
  { takeLine, rename }: Dialect = {},
): Promise<Table> {
  const reader = new CsvReader(file.name, wanted, options, rename);
  await readLines(file, (text, line) => {
    if (!takeLine?.(text, line)) reader.line(text, line);
  });
  return reader.finish();
}
