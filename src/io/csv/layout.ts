// Finding the header among the first records of a file: below any title, and perhaps not there at all.
import { isMissing, isNumber } from '../numbers.js';
import { cleanName } from '../wording.js';

export interface CsvRecord {
  cells: string[];
  line: number;
  /** A blank line stands above it. */
  afterGap: boolean;
  startsQuoted: boolean;
}

export interface HeaderLayout {
  /** One for each column; empty where the header has none. */
  names: string[];
  /** Of the first record of data. */
  start: number;
  /** Records above the header. */
  titles: number;
}

const filled = (cells: string[]) => cells.filter((cell) => cell.trim() !== '').length;
const usedWidth = (cells: string[]) => cells.findLastIndex((cell) => cell.trim() !== '') + 1;

/** Of equally common ones, the largest. */
function mostCommon(counts: number[]): number {
  const frequency = (count: number) => counts.filter((other) => other === count).length;
  return counts.toSorted((a, b) => frequency(b) - frequency(a) || b - a)[0];
}

/** pandas names the columns of an array 0, 1, 2, … Nothing else in such a file is written without a point. */
function isCountingHeader(records: CsvRecord[]): boolean {
  const [first, ...rest] = records.map(({ cells }) => cells.map((cell) => cell.trim()));
  const indexed = first[0] === '';
  const counts = first.slice(indexed ? 1 : 0).every((cell, j) => cell === String(j));
  if (indexed || !counts) return counts;
  // A lone 0 may well be a draw, so it takes more rows to tell.
  return (
    rest.length >= (first.length > 1 ? 1 : 20) && rest.every((cells) => cells.every((cell) => !/^-?\d+$/.test(cell)))
  );
}

/** The index of the header among the records, or −1. */
function findHeader(records: CsvRecord[], width: number): number {
  if (isCountingHeader(records)) return 0;
  const body = records.filter(({ cells }) => cells.length >= width && cells.some(isNumber));
  const numeric = Array.from({ length: width }, (_, j) => j).filter(
    (j) => 2 * body.filter(({ cells }) => isNumber(cells[j])).length > body.length,
  );
  if (numeric.length === 0) return 0;
  const isValue = (cell?: string) => cell !== undefined && (isNumber(cell) || (cell !== '' && isMissing(cell)));
  let best = -1;
  for (const [i, { cells, afterGap }] of records.entries()) {
    if (cells.length >= width && numeric.every((j) => isValue(cells[j]))) break;
    // A header may name some columns by numbers, but then it cannot be told from a faulty row.
    if (numeric.some((j) => isNumber(cells[j] ?? '')) || cells.every(isMissing)) continue;
    // Of two equal candidates the second may be a faulty row, which must not be passed over, unless a gap sets it apart.
    const gain = best < 0 ? 1 : filled(cells) - filled(records[best].cells);
    if (gain > 0 || (gain === 0 && (afterGap || /\S \S.*\S \S|:/.test(records[best].cells[0])))) best = i;
  }
  return best;
}

/** R's write.table leaves the header one cell short. Its row names are quoted, or text, or count the rows. */
const startsWithRowNames = (rows: CsvRecord[]) =>
  rows.every(({ cells: [first], startsQuoted }, i) => startsQuoted || !isNumber(first) || Number(first) === i + 1);

/** `header` is the user's word on whether the first record is one. `commented` is the last comment above the data. */
export function findLayout(records: CsvRecord[], header: boolean | undefined, commented?: string[]): HeaderLayout {
  const width = mostCommon(records.slice(records.length >> 1).map(({ cells }) => usedWidth(cells)));
  const blanks = (count: number) => new Array<string>(Math.max(0, count)).fill('');
  const at = header === undefined ? findHeader(records, width) : header ? 0 : -1;
  if (at < 0) {
    // numpy.savetxt writes the header as a comment.
    const usable =
      header === undefined &&
      commented?.length === width &&
      commented.every((cell) => /^\s*\S+\s*$/.test(cell) && !isNumber(cell));
    return { names: usable ? commented.map(cleanName) : blanks(width), start: 0, titles: 0 };
  }
  const { cells } = records[at];
  const names = cells.map((cell, j) => cleanName(j === 0 ? cell.replace(/^#(?=\p{L})/u, '') : cell));
  const start = at + 1;
  if (usedWidth(cells) === width - 1 && names[0] !== '') {
    const rows = records.slice(start);
    const short = rows.every((row) => row.cells.length > cells.length);
    if (short && startsWithRowNames(rows)) return { names: ['', ...names.slice(0, width - 1)], start, titles: at };
  }
  // A lone cell above a wide table is a title.
  if (cells.length === 1 && width > 2 && header === undefined) return { names: blanks(width), start, titles: start };
  return { names: names.slice(0, Math.max(width, usedWidth(cells))), start, titles: at };
}
