// Several files as one table: one below another if they have the same columns, and otherwise side by side.
import { LowvarError } from '../core/errors.js';
import { joinVectors } from '../core/matrix.js';
import { badFile } from './bytes.js';
import { ID_COLUMN } from './design/header.js';
import { matchResults } from './design/match.js';
import { nameKey } from './patterns.js';
import { type Column, mapFields, type Table } from './table.js';
import { listNames, plural } from './wording.js';

export function stackColumns(parts: Column[]): Column {
  if (parts.length === 1) return parts[0];

  return {
    name: parts[0].name,
    kind: parts[0].kind,
    values: joinVectors(parts.map(({ values }) => values)),
    labels: parts[0].labels && joinVectors(parts.map(({ labels, values }) => labels ?? values)),
    aside: parts.every(({ aside }) => aside) ? parts[0].aside : undefined,
    complain(row, expected) {
      let part = 0;
      while (row >= parts[part].values.length) row -= parts[part++].values.length;
      return parts[part].complain(row, expected);
    },
  };
}

/** The `source` of a table that is made of several files. */
export const joinSources = (sources: string[]) => listNames(sources, 2);

const joinNotes = (tables: Table[]) => ({
  source: joinSources(tables.map(({ source }) => source)),
  notes: tables.flatMap(({ notes }) => notes),
  warnings: tables.flatMap(({ warnings }) => warnings ?? []),
  advice: tables.find(({ advice }) => advice)?.advice,
});

const hasSameNumbers = (a: Table, b: Table) =>
  a.rows === b.rows &&
  a.columns.length > 0 &&
  a.columns.every(({ values }, j) => values.every((value, i) => Object.is(value, b.columns[j]?.values[i])));

export function requireDistinct(tables: Table[]): void {
  for (const [i, table] of tables.entries()) {
    const twin = tables.slice(0, i).find((other) => hasSameNumbers(other, table));
    if (twin) throw badFile(`${twin.source} and ${table.source} hold the same draws. Give each file once.`);
  }
}

/** Chains can follow one another with their points and gradients. Weights and designs are each on a scale of their own. */
function requireStackable({ source, fields, sample }: Table, first: Table): void {
  if (!fields && !first.fields) return;
  const isChains = String(Object.keys(sample ?? {})) === 'chains' && !fields?.logWeights && !fields?.factors;
  const widths = (all = {}) => String(Object.entries<Column[]>(all).map(([field, { length }]) => field + length));
  if (isChains && widths(fields) === widths(first.fields)) return;
  throw badFile(`${fields ? source : first.source} holds a whole sample, which cannot be joined to another.`);
}

function stack(tables: Table[]): Table {
  const [first] = tables;
  if (tables.length === 1) return first;
  for (const table of tables) requireStackable(table, first);
  requireDistinct(tables);
  const lookups = tables.map(
    ({ columns }) => new Map(columns.flatMap((c) => [[nameKey(c.name), c] as const, [c.name, c]])),
  );
  const columns = tables[0].columns.flatMap(({ name }) => {
    const parts = lookups.map((lookup) => lookup.get(name) ?? lookup.get(nameKey(name)));
    return parts.every((part) => part !== undefined) ? [stackColumns(parts)] : [];
  });
  return {
    ...joinNotes(tables),
    rows: tables.reduce((rows, table) => rows + table.rows, 0),
    columns,
    names: tables[0].names,
    parts: tables.flatMap((table) => Array.from(table.sample?.chains ?? [table.rows])),
    ensembles: tables.every(({ ensembles }) => ensembles)
      ? tables.flatMap((table) => table.ensembles ?? [])
      : undefined,
    fields:
      first.fields &&
      mapFields(first.fields, (columns, field) =>
        columns.map((_, j) => stackColumns(tables.flatMap(({ fields }) => fields?.[field][j] ?? []))),
      ),
  };
}

/** A column in two files must be a copy, perhaps with fewer digits. If not, the rows do not belong together. */
function requireCopy(copy: Column, original: Column, source: string): void {
  // Programs may cut the long decimals of a design's factors short.
  if (copy.aside || original.aside || copy.name === 'factor__') return;
  const { values } = original;
  const finite = values.filter(Number.isFinite);
  const typical = finite.reduce((total, value) => total + Math.abs(value - finite[0]), 0) / finite.length;
  const row = values.findIndex(
    (value, i) => Math.abs(value - copy.values[i]) > 0.02 * typical + 1e-5 * Math.abs(value),
  );
  if (row < 0) return;
  throw badFile(
    `${copy.complain(row, `${values[row]}, as in ${source}`)} Are the rows in another order, or from another run?`,
  );
}

function sideBySide(tables: Table[]): Table {
  const [main, ...rest] = tables;
  const columns = [...main.columns];
  let { sample, parts } = main;
  for (const table of rest) {
    if (table.fields) throw badFile(`${main.source} and ${table.source} each hold a sample. Give one of them.`);
    if (table.rows !== main.rows) {
      throw badFile(
        `${main.source} has ${plural(main.rows, 'row')} and ${table.source} has ${table.rows}. Files need the same columns, to follow one another, or the same number of rows, to stand side by side. ${joinNotes(tables).notes.join(' ')}`.trimEnd(),
      );
    }
    const [mine, theirs] = [sample?.chains, table.sample?.chains];
    if (mine && theirs && String(mine) !== String(theirs)) {
      throw badFile(`${main.source} and ${table.source} have chains of different lengths.`);
    }
    if (theirs && !main.drawn) sample = { ...sample, chains: theirs };
    parts ??= table.parts;
    const known = new Map(columns.map((column) => [column.name, column]));
    for (const column of table.columns) {
      const original = known.get(column.name);
      if (original) requireCopy(column, original, main.source);
      else columns.push(column);
    }
  }
  const names = [...new Set(tables.flatMap((table) => table.names))];
  const ensembles = tables.find((table) => table.ensembles)?.ensembles;
  const joined = { ...main, ...joinNotes(tables), columns, names, sample };
  return main.drawn ? { ...joined, parts: undefined } : { ...joined, parts, ensembles };
}

/** `id` is the column of results that holds the ids of a design's points, or false for none. */
export function combine(tables: Table[], id?: string | false): Table {
  const groups = new Map<string, Table[]>();
  for (const table of tables) {
    const key = `${table.drawn} ${table.names.map(nameKey).sort()}`;
    groups.set(key, [...(groups.get(key) ?? []), table]);
  }
  const stacks = [...groups.values()].map(stack).sort((a, b) => Number(!a.fields) - Number(!b.fields));
  const [main, ...rest] = stacks;
  if (main.drawn)
    return sideBySide([main, ...rest.map((table) => (table.fields ? table : matchResults(table, main, id)))]);
  const orphan = stacks.find(({ names }) => names.includes(ID_COLUMN));
  if (orphan) {
    throw badFile(
      `${orphan.source} has the column ${ID_COLUMN} of a design from lowvar draw, but the line that describes the design is gone or damaged. Give the file that lowvar draw wrote as well.`,
    );
  }
  if (id)
    throw new LowvarError('INVALID_INPUT', '`id` matches results to a design from lowvar draw, and none was given.');
  const table = sideBySide(stacks);
  if (rest.length > 0)
    table.notes.push(`The rows of ${listNames(stacks.map(({ source }) => source))} were matched by position.`);
  return table;
}
