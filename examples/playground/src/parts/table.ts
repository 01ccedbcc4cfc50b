// A table under its title, which can be copied and saved as CSV.
import { toCsv } from 'lowvar/io';
import { type Child, element } from '../dom.ts';
import { count } from '../format.ts';
import { copyButton, smallButton } from './copy.ts';

export interface Table<Row> {
  title: string;
  /** Of the saved file, without its extension. */
  file: string;
  rows: Row[];
  /** By heading. The first names the row. */
  columns: Record<string, (row: Row) => Child | Child[]>;
  /** The row in the CSV file, with all digits. */
  record(row: Row): object;
}

const MOST_ROWS = 200;
/** A table with more becomes a list on a phone. */
const MOST_NARROW_COLUMNS = 3;

function saveButton(file: string, text: () => string): HTMLElement {
  const button = smallButton('Save CSV');
  button.addEventListener('click', () => {
    const href = URL.createObjectURL(new Blob([text()], { type: 'text/csv' }));
    element('a', { href, download: `${file}.csv` }).click();
    setTimeout(() => URL.revokeObjectURL(href));
  });
  return button;
}

export function tableOf<Row>({ title, file, rows, columns, record }: Table<Row>): HTMLElement {
  const csv = () => `${toCsv(rows.map(record))}\n`;
  const headings = Object.keys(columns);
  const cellsOf = (row: Row) =>
    headings.map((heading, j) => {
      const content = [columns[heading](row)].flat();
      return j === 0
        ? element('th', { scope: 'row' }, ...content)
        : element('td', { 'data-label': heading }, ...content);
    });
  const table = element(
    'table',
    { 'aria-label': title, class: headings.length > MOST_NARROW_COLUMNS ? 'stacking' : '' },
    element('thead', {}, element('tr', {}, ...headings.map((heading) => element('th', { scope: 'col' }, heading)))),
    element('tbody', {}, ...rows.slice(0, MOST_ROWS).map((row) => element('tr', {}, ...cellsOf(row)))),
  );
  const buttons = element('div', { class: 'buttons' }, copyButton('Copy CSV', csv), saveButton(file, csv));
  return element(
    'div',
    { class: 'table' },
    element('div', { class: 'heading' }, element('h3', {}, title), buttons),
    element('div', { class: 'scroller' }, table),
    rows.length > MOST_ROWS &&
      element('p', { class: 'hint' }, `These are the first ${MOST_ROWS} rows. The CSV has all ${count(rows.length)}.`),
  );
}

/** A row's name, marked if any of its figures has a warning. */
export const flaggedName = (name: string, isFlagged: boolean) => [
  element('span', { class: 'name' }, name),
  isFlagged && element('span', { class: 'flag' }, 'warning'),
];
