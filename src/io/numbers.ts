// Numbers as people and programs write them. A cell that could mean two things is not read.

export type DecimalMark = '.' | ',';

const PLAIN = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?$/;
const FORMS = {
  '.': /^[+-]?(?=\.?\d)(?:\d*|[1-9]\d{0,2}(?:[,'’\s]\d{3})+)(?:\.\d*)?(?:e[+-]?\d+)?$/,
  ',': /^[+-]?(?=,?\d)(?:\d*|[1-9]\d{0,2}(?:[.'’\s]\d{3})+)(?:,\d+)?(?:e[+-]?\d+)?$/,
};
const WORDS = new Map([
  ['true', 1],
  ['false', 0],
  ...['inf', '+inf', 'infinity', '+infinity'].map((word) => [word, Infinity] as const),
  ...['-inf', '-infinity'].map((word) => [word, -Infinity] as const),
]);
const MISSING = /^(?:|[-–—?.]|[+-]?nan(?:\(\w*\))?|<?na>?|#?n\/a|null|none|missing|#[a-z/0]+[!?]|#{3,})$/i;
/** Accountants' negatives, percentages and prices: meant as numbers, so not to be passed over as text. */
const DRESSED = /^[(+-]?\p{Sc}?\s?([\d.,]+)\s?[%\p{Sc}]?[)-]?$/u;

/** Lower case, with the typographic minus and Fortran's exponent letter replaced. */
const tidy = (cell: string) =>
  cell
    .trim()
    .toLowerCase()
    .replaceAll('−', '-')
    .replace(/(\d)d(?=[+-]\d+$)/, '$1e');

/** The marks under which a tidied cell is a number: both for 12 and 1,234; one for 0,5 and 1,234.5. */
const marksOf = (text: string) => (['.', ','] as const).filter((mark) => FORMS[mark].test(text));

const valueUnder = (mark: DecimalMark, text: string) =>
  Number(mark === '.' ? text.replace(/[,'’\s]/g, '') : text.replace(/[.'’\s]/g, '').replace(',', '.'));

export const isMissing = (cell: string) => MISSING.test(cell.trim());

/** Whether the cell is a number under either decimal mark. */
export function isNumber(cell: string): boolean {
  if (PLAIN.test(cell)) return true;
  const text = tidy(cell);
  return WORDS.has(text) || marksOf(text).length > 0;
}

export function isMeantAsNumber(cell: string): boolean {
  return isNumber(cell) || isNumber(DRESSED.exec(tidy(cell))?.[1] ?? '');
}

export class NumberReader {
  /** `grouped`: the other mark is known to separate thousands, so that 1,234 can be read beside 0.5. */
  constructor(
    public mark: DecimalMark | undefined,
    private grouped = false,
  ) {}

  /** Takes the mark that most of the cells need. Where commas cannot be decimal marks by custom, `fallback` is '.'. */
  static fromEvidence(cells: string[], fallback?: DecimalMark): NumberReader {
    const decisive = cells.map(tidy).filter((text) => marksOf(text).length === 1);
    if (decisive.length === 0) return new NumberReader(fallback);
    const mark = 2 * decisive.filter((text) => FORMS[','].test(text)).length > decisive.length ? ',' : '.';
    const grouped = decisive.some((text) => FORMS[mark].test(text) && text.includes(mark === '.' ? ',' : '.'));
    return new NumberReader(mark, grouped);
  }

  /** NaN for a cell that is not a number, or not certainly one number. */
  read(cell: string): number {
    if (this.mark === '.' && PLAIN.test(cell)) return +cell;
    const text = tidy(cell);
    const marks = marksOf(text);
    if (marks.length === 0) return WORDS.get(text) ?? NaN;
    if (!/[.,]/.test(text)) return valueUnder('.', text);
    // Only files with semicolons start undecided, and in those 1,234 has a decimal comma.
    if (marks.length === 1 || text.includes(',')) this.mark ??= marks.at(-1);
    const { mark } = this;
    if (!mark || !marks.includes(mark)) return NaN;
    return marks.length === 1 || text.includes(mark) || this.grouped ? valueUnder(mark, text) : NaN;
  }
}
