import Papa from 'papaparse';

/** A row for each record, under the keys of the first. Text such as =A1 gets an apostrophe, so that a spreadsheet keeps it as text. */
export function toCsv(records: readonly object[]): string {
  return Papa.unparse([...records], { escapeFormulae: /^\s*[=+\-@]/, newline: '\n' });
}
