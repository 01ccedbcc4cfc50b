// JSON: a list of numbers, rows or records; an object of columns; or a `Sample`, perhaps with its values.
import { messageOf, show } from '../core/errors.js';
import { isRecord } from '../core/input/arrays.js';
import type { Sample } from '../pipeline/sample.js';
import { badFile, type OpenFile } from './bytes.js';
import { ColumnBuilder } from './column-builder.js';
import { checkVersion } from './design/header.js';
import { NumberReader } from './numbers.js';
import type { Column, Table, Wanted } from './table.js';
import { readText } from './text.js';
import { cleanName, plural } from './wording.js';

const STRING_OR_LAPSE = /"[^"\\]*(?:\\.[^"\\]*)*"|\/\/.*|^```.*|,(?=\s*[\]}])|-?Infinity|NaN/gm;

/** Python writes NaN and Infinity; people add comments and last commas. Lines keep their numbers. */
function forgive(text: string): string {
  return text.replace(STRING_OR_LAPSE, (part) => (part[0] === '"' ? part : /^[-IN]/.test(part) ? `"${part}"` : ''));
}

function parse(file: string, text: string): unknown {
  const attempts = [
    () => text,
    () => forgive(text),
    () =>
      `[${forgive(text)
        .trim()
        .split(/\s*[\r\n]\s*/)}]`,
  ];
  const failures: unknown[] = [];
  for (const attempt of attempts) {
    try {
      return JSON.parse(attempt());
    } catch (error) {
      failures.push(error);
    }
  }
  const [reason, position] = messageOf(failures[1]).split(/(?: in JSON)? at position (\d+)/);
  const lines = forgive(text)
    .slice(0, Number(position))
    .split(/\r\n?|\n/);
  const place = position ? `, line ${lines.length}, column ${(lines.at(-1) as string).length + 1}` : '';
  const detail = cleanName(reason).replace(/ is not valid JSON$/, '');
  // In some legacy code pages a character can end in the byte of a backslash.
  const advice = /\P{ASCII}/u.test(detail) ? ' If the file is not in UTF-8, save it so.' : '';
  throw badFile(`${file}${place} is not valid JSON: ${detail}.${advice}`);
}

/** A list in any of its saved forms: JSON writes a typed array, and pandas a column, as an object keyed by row. */
function asList(value: unknown): unknown[] | undefined {
  if (Array.isArray(value)) return value;
  if (!isRecord(value)) return undefined;
  const { data, rows, columns } = value;
  if (typeof rows === 'number' && typeof columns === 'number') {
    const flat = asList(data);
    if (flat?.length !== rows * columns || !(columns > 0)) return undefined;
    return Array.from({ length: rows }, (_, i) => flat.slice(i * columns, (i + 1) * columns));
  }
  const keys = Object.keys(value);
  return keys.length > 0 && keys.every((key) => /^\d+$/.test(key)) ? Object.values(value) : undefined;
}

/** The cells of one row by column name. A list within it gives name.1, name.2, … */
function flatten(value: unknown, name: string, cells: Map<string, string | number>, depth = 0): typeof cells {
  if (typeof value !== 'object' || value === null) cells.set(name, typeof value === 'number' ? value : String(value));
  else if (depth > 8) cells.set(name, show(value));
  else {
    for (const [key, entry] of Object.entries(value)) {
      const part = Array.isArray(value) ? Number(key) + 1 : cleanName(key);
      flatten(entry, name ? `${name}.${part}` : String(part), cells, depth + 1);
    }
  }
  return cells;
}

function columnsOf(file: string, key: string, rows: unknown[], wanted: Wanted, stem = key) {
  const builders = new Map<string, ColumnBuilder>();
  const numbers = new NumberReader('.');
  for (const [i, row] of rows.entries()) {
    const cells = flatten(row, isRecord(row) && !key ? '' : stem, new Map());
    for (const name of cells.keys()) {
      if (builders.has(name)) continue;
      if (i > 0 && !isRecord(row)) throw badFile(`${file}, ${key}[${i}] does not have the shape of ${key}[0].`);
      builders.set(name, new ColumnBuilder(name, wanted(name), numbers));
      for (let before = 0; before < i; before++) builders.get(name)?.push('');
    }
    for (const [name, builder] of builders) builder.push(cells.get(name) ?? '');
  }
  const columns = [...builders].flatMap(([name, builder]) =>
    builder.abandoned ? [] : builder.finish((row) => `${file}, ${key}[${row}], column ${name}`),
  );
  return { columns, names: [...builders.keys()] };
}

/** Whether each field of a `Sample` has a row for each point, and so becomes columns. */
const HAS_ROWS = new Map(
  Object.entries({
    points: true,
    gradients: true,
    basePoints: true,
    logWeights: true,
    factors: true,
    replicates: true,
    strata: true,
    livePoints: true,
    version: false,
    names: false,
    chains: false,
    distribution: false,
    grid: false,
    nets: false,
    volume: false,
    truncated: false,
    diagnostics: false,
    warnings: false,
  } satisfies Record<keyof Sample, boolean>),
);

function fromObject(file: string, object: Record<string, unknown>, wanted: Wanted): Table {
  const isSample = ['points', 'gradients', 'logWeights', 'chains', 'replicates'].some((key) => asList(object[key]));
  const drawn = isSample && object.version !== undefined;
  if (drawn) checkVersion(file, object.version);
  const table: Table = { source: file, rows: 0, columns: [], names: [], notes: [] };
  const sample: Record<string, unknown> = {};
  const fields: Record<string, Column[]> = {};
  const ignored: string[] = [];
  let first: string | undefined;
  const entries = Object.entries(object).flatMap(([key, value]): [string, unknown][] =>
    key === 'values' && isRecord(value) && !asList(value) ? Object.entries(value) : [[key, value]],
  );
  for (const [key, value] of entries) {
    let rows = asList(value);
    if (isSample && HAS_ROWS.get(key) === false)
      sample[key] = key === 'chains' ? (rows ?? value) : (value ?? undefined);
    else if (!rows?.some((row) => typeof row !== 'string' || !isSample)) ignored.push(cleanName(key));
    else {
      if (first !== undefined && rows.length !== table.rows) {
        throw badFile(`${file}: ${show(key)} has ${plural(rows.length, 'row')}, but ${show(first)} has ${table.rows}.`);
      }
      first ??= key;
      table.rows = rows.length;
      // JSON has no −Infinity, and only `draw` is trusted to mean that by null.
      if (drawn && key === 'logWeights') rows = rows.map((entry) => entry ?? -Infinity);
      const isField = isSample && HAS_ROWS.has(key);
      const { columns, names } = columnsOf(file, cleanName(key), rows, isField ? () => 'numbers' : wanted);
      if (isField) fields[key] = columns;
      table.columns = table.columns.concat(columns);
      table.names = table.names.concat(names);
    }
  }
  if (ignored.length > 0) table.notes.push(`${file}: left out ${ignored.join(', ')} (not a list of numbers).`);
  return isSample ? { ...table, sample: sample as Sample, fields, drawn } : table;
}

/** A header such as "[m],[s]" also starts with a bracket. */
const JSON_START = /^(?:\s|\/\/.*[\r\n]|```.*[\r\n])*(?:\{\s*["}]|\[\s*(?:[-\d[\]{"]|null|NaN|true|false))/;

export function isJson(head: string, name: string): boolean {
  const extension = /\.(json|jsonl|ndjson|csv|tsv)(?:\.gz)?$/i.exec(name)?.[1].toLowerCase() ?? '';
  return JSON_START.test(head) ? !extension.endsWith('sv') : extension.includes('json');
}

export async function readJson(file: OpenFile, wanted: Wanted): Promise<Table> {
  let content = parse(file.name, await readText(file));
  if (isRecord(content) && Array.isArray(content.data)) {
    // The "split" and "table" forms of pandas.
    const { columns, data, schema } = content;
    const named = (row: unknown[]) => Object.fromEntries(row.map((cell, j) => [(columns as unknown[])[j], cell]));
    if (Array.isArray(columns) && data.every(Array.isArray)) content = data.map(named);
    else if (isRecord(schema)) {
      const index = [schema.primaryKey].flat();
      content = data.map((row) =>
        Object.fromEntries(Object.entries(row ?? {}).filter(([key]) => !index.includes(key))),
      );
    }
  }
  // A data frame's columns may be named 0, 1, … and are then not rows.
  const isFrame = isRecord(content) && Object.values(content).every((entry) => isRecord(entry) && asList(entry));
  const rows = isFrame ? undefined : asList(content);
  let table: Table | undefined;
  if (rows) {
    const stem = Array.isArray(rows[0]) ? 'column' : 'value';
    table = { source: file.name, rows: rows.length, ...columnsOf(file.name, '', rows, wanted, stem), notes: [] };
  } else if (isRecord(content)) table = fromObject(file.name, content, wanted);
  if (!table?.names.length) throw badFile(`${file.name} holds no list of numbers, rows or records.`);
  return table;
}
