// CODA files, from JAGS and BUGS. A chain's file has lines of "iteration value", one variable after another, and the
// index says which lines belong to each.

import { sum } from '../linalg/vectors.js';
import { badFile, type OpenFile } from './bytes.js';
import { joinSources, requireDistinct, stackColumns } from './combine.js';
import { type CsvOptions, readCsv } from './csv/read-csv.js';
import { isMissing, isNumber } from './numbers.js';
import { type Column, pickRows, type Table, type Wanted } from './table.js';
import { readLines } from './text.js';
import { cleanName, plural } from './wording.js';

export interface CodaIndex {
  source: string;
  /** `first` and `last` are lines, counted from 1. */
  variables: { name: string; first: number; last: number }[];
}

/** Without an index, this may also be an ordinary table of two columns. */
export interface CodaChain {
  coda: Table;
}

const INDEX_LINE = /^\s*"?([A-Za-z][\w.]*(?:\[[\d, ]+\])?)"?\s+(\d+)\s+(\d+)\s*$/;

/** The head may end within a line. */
function wholeLines(head: string): string[] {
  const lines = head.split(/\r\n?|\n/);
  return (lines.length > 2 ? lines.slice(0, -1) : lines).filter((line) => line.trim() !== '');
}

export function isCodaIndex(head: string): boolean {
  let next = 1;
  const follows = (line: string) => {
    const [, , first, last] = INDEX_LINE.exec(line) ?? [];
    const fits = Number(first) === next && Number(last) >= next;
    next = Number(last) + 1;
    return fits;
  };
  return wholeLines(head).every(follows) && next > 2;
}

export function isCodaChain(head: string): boolean {
  const rows = wholeLines(head).map((line) => line.trim().split(/\s+/));
  const isRow = ([iteration, value, ...rest]: string[]) =>
    /^\d+$/.test(iteration) && value !== undefined && rest.length === 0 && (isNumber(value) || isMissing(value));
  return rows.length > 1 && rows.every(isRow) && Number(rows[1][0]) > Number(rows[0][0]);
}

export async function readCodaIndex(file: OpenFile): Promise<CodaIndex> {
  const variables: CodaIndex['variables'] = [];
  await readLines(file, (text, line) => {
    if (text.trim() === '') return;
    const [, name, first, last] = INDEX_LINE.exec(text) ?? [];
    const next = (variables.at(-1)?.last ?? 0) + 1;
    if (Number(first) !== next || Number(last) < next) {
      throw badFile(`${file.name}, line ${line} is not a variable with its first line, ${next}, and its last.`);
    }
    variables.push({ name: cleanName(name), first: next, last: Number(last) });
  });
  return { source: file.name, variables };
}

export async function readCodaChain(file: OpenFile, _: Wanted, options: CsvOptions): Promise<CodaChain> {
  return { coda: await readCsv(file, () => 'numbers', options) };
}

/** Refuses a chain's file that has come without its index, since its variables would be pooled. */
export function withoutIndex({ coda: table }: CodaChain): Table {
  const counts = table.columns[0].values;
  const step = counts[1] - counts[0];
  const restarts = counts.filter((count, i) => i > 0 && count !== counts[i - 1] + step).length;
  const startsOver = counts.length >= 10 * restarts && new Set(counts).size < counts.length;
  const isCoda = startsOver || /coda[^/\\]*$/i.test(table.source);
  if (!isCoda) return table;
  throw badFile(
    `${table.source} looks like a chain in CODA format, which has one variable below another. Give its index too, such as CODAindex.txt. If it is an ordinary table, give a space as \`delimiter\`.`,
  );
}

/** The variables of one chain, at the iterations that they all have. */
function splitChain({ source, variables }: CodaIndex, table: Table, wanted: Wanted) {
  const lines = variables.at(-1)?.last;
  if (table.rows !== lines || table.columns.length !== 2) {
    throw badFile(
      `${table.source} has ${plural(table.rows, 'line')}, but ${source} lists ${lines}. Is it cut short, or from another run?`,
    );
  }
  const [counter, cells] = table.columns;
  const iterations = counter.values;
  const held = variables.filter(({ name }) => wanted(name));
  const chosen = held.filter(({ name }) => wanted(name) !== 'checks');
  const counts = new Map<number, number>();
  for (const { name, first, last } of chosen) {
    for (let row = first - 1; row < last; row++) {
      if (row >= first && !(iterations[row] > iterations[row - 1])) {
        throw badFile(`${counter.complain(row, `a later iteration of ${name}`)} Is ${source} from another run?`);
      }
      counts.set(iterations[row], (counts.get(iterations[row]) ?? 0) + 1);
    }
  }
  const all = held.map(({ name, first, last }): Column => {
    const rows = new Int32Array(last - first + 1).map((_, i) => first - 1 + i);
    const shared = rows.filter((row) => counts.get(iterations[row]) === chosen.length);
    return { ...pickRows(cells, shared), name, kind: 'quantity', aside: undefined };
  });
  const rows = all[held.indexOf(chosen[0])]?.values.length ?? 1;
  const columns = all.filter(({ values }) => values.length === rows);
  if (rows === 0)
    throw badFile(`The variables of ${table.source} share no iteration. Choose among them with \`values\`.`);
  return { columns, rows, isCut: rows < counts.size };
}

export function joinCodaFiles([index, ...others]: CodaIndex[], files: CodaChain[], wanted: Wanted): Table {
  const rival = others.find(({ variables }) => JSON.stringify(variables) !== JSON.stringify(index.variables));
  if (rival)
    throw badFile(`${index.source} and ${rival.source} are different CODA indexes. Give one, with its chains.`);
  if (files.length === 0)
    throw badFile(`${index.source} is a CODA index. Give its chains too, such as CODAchain1.txt.`);
  const tables = files.map(({ coda }) => coda);
  requireDistinct(tables);
  const chains = tables.map((table) => splitChain(index, table, wanted));
  const lengths = chains.map(({ rows }) => rows);
  const cut = `The variables were monitored at different iterations. Only the ${lengths[0]} that they share were used.`;
  return {
    source: joinSources(tables.map(({ source }) => source)),
    rows: sum(lengths),
    names: index.variables.map(({ name }) => name),
    columns: chains[0].columns.map((_, j) => stackColumns(chains.map(({ columns }) => columns[j]))),
    sample: { chains: lengths },
    notes: chains.some(({ isCut }) => isCut) ? [cut] : [],
  };
}
