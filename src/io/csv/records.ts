// From lines to cells, and the choice of the separator.
import Papa from 'papaparse';
import { type DecimalMark, isMissing, isNumber } from '../numbers.js';

/** A space stands for any run of spaces and tabs. */
export const DELIMITERS = ['\t', ';', ',', '|', ' '] as const;
export type Delimiter = (typeof DELIMITERS)[number];

/** Cannot occur within a line, so every line is one cell. */
const NO_DELIMITER = '\x1f';

/** The cells of a record; 'open' if a quoted cell runs on into the next line, 'malformed' if its quotes make no sense. */
export type Splitter = (text: string) => string[] | 'open' | 'malformed';

export function splitter(delimiter: string = NO_DELIMITER): Splitter {
  if (delimiter === ' ')
    return (text) => (text.match(/"[^"]*"|[^ \t]+/g) ?? []).map((cell) => cell.replace(/^"|"$/g, ''));
  const parser = new Papa.Parser({ delimiter, newline: '\n' });
  const spaceBeforeQuote = new RegExp(`(^|[${delimiter}]) +"(?!"[^"${delimiter}])`, 'g');
  return (text) => {
    if (!text.includes('"')) return text.split(delimiter);
    const { data, errors } = parser.parse(text.replace(spaceBeforeQuote, '$1"').replace(/" +$/, '"'), 0, false);
    if (errors.length === 0) return data[0];
    return errors[0].code === 'MissingQuotes' ? 'open' : 'malformed';
  };
}

/** "#N/A" and "#3" start rows of data, so a comment needs its space. Code fences come with text from a chat. */
export const isComment = (line: string) => /^(?:#{1,2}(?: |$)|```\w*\s*$)/.test(line);

export const isBlank = (cells: string[]) => cells.every((cell) => cell.trim() === '');

/** How much of the lines the separator leaves unexplained; Infinity unless it splits most of them. */
function leftover(lines: string[], delimiter: Delimiter): number {
  const split = splitter(delimiter);
  let divided = 0;
  let length = 0;
  for (const line of lines) {
    const cells = split(line);
    if (typeof cells === 'string') length += line.length;
    else {
      if (cells.length > 1) divided++;
      for (const cell of cells) if (!isNumber(cell) && !isMissing(cell)) length += cell.length;
    }
  }
  // Spaces also occur within text, so they must explain much more to be chosen.
  return 2 * divided < lines.length ? Infinity : delimiter === ' ' ? 4 * length : length;
}

/** One name above lines such as 12,5 or 1 250: the commas or spaces are within the numbers. */
function isOneColumn(lines: string[], delimiter: Delimiter): boolean {
  const first = lines.findIndex(isNumber);
  if (first < 1 || splitter(delimiter)(lines[first - 1]).length !== 1) return false;
  return 2 * lines.filter(isNumber).length >= lines.length - first;
}

/** Without a header 12,5 may be two whole numbers, but nobody writes those as 12,05 or -0,5. */
const hasDecimalCommas = (lines: string[], decimal?: DecimalMark) =>
  lines.every((line) => isNumber(line) && !/\.|,.*,/.test(line)) &&
  (decimal ? decimal === ',' : lines.some((line) => /,0\d|^\s*[-−]0,/.test(line)));

/** Judges from the first lines of a file. A file of one column has no separator. */
export function findDelimiter(head: string[], decimal?: DecimalMark): Delimiter | undefined {
  const lines = head.filter((line) => line.trim() !== '' && !isComment(line));
  // Titles are at the top.
  const body = lines.slice(lines.length >> 1);
  const lengths = DELIMITERS.map((delimiter) => leftover(body, delimiter));
  const least = Math.min(...lengths);
  const best = DELIMITERS[lengths.indexOf(least)];
  if (best === ',' && hasDecimalCommas(lines, decimal)) return undefined;
  return least === Infinity || ([',', ' '].includes(best) && isOneColumn(lines, best)) ? undefined : best;
}
