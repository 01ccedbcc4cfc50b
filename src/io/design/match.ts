// Matching rows of results to the points of a design: by id where a column plainly holds it, and otherwise by position.
import { badFile } from '../bytes.js';
import { nameKey, selectOne } from '../patterns.js';
import { type Column, pickRows, type Table } from '../table.js';
import { ID_COLUMN } from './header.js';

const PLAINLY_ID = /^_*(?:(?:point|design|sample|run|row|case)[_ .-]?)?id_*$/i;
/** With fewer rows, results may be the numbers 1 to n by chance. */
const FEWEST_TELLING_ROWS = 8;

export const isNamedId = (name: string) => PLAINLY_ID.test(name) || /[_ .-]id$/i.test(name) || /[a-z]I[dD]$/.test(name);

/** Whole numbers that rise by one. */
const isCount = ({ values }: Column) => Number.isInteger(values[0]) && values.every((id, i) => id === values[0] + i);

/** Programs number the points from 1, as id__ does, or count the rows from 0. */
const firstId = ({ name, values }: Column) => (nameKey(name) !== ID_COLUMN && values.includes(0) ? 0 : 1);

function numbersEveryRow(column: Column): boolean {
  const first = firstId(column);
  const inRange = column.values.every((id) => Number.isInteger(id) && id >= first && id < first + column.values.length);
  return inRange && new Set(column.values).size === column.values.length;
}

/** A constant names the run, and a column such as material_id with few values is an input. */
function mayBeIds({ name, values }: Column): boolean {
  if (PLAINLY_ID.test(name)) return values.some((value) => value !== values[0]);
  return isNamedId(name) && 2 * new Set(values).size > values.length;
}

function requireRows(table: Table, rows: number, design: string, ids?: Column): void {
  if (table.rows === rows) return;
  const present = new Set(ids?.values);
  let absent = ids ? firstId(ids) : 1;
  while (present.has(absent)) absent++;
  const unnamed = ` Write each point's ${ID_COLUMN} beside its result, under that heading, to show which are missing.`;
  const hint =
    ids && absent <= rows ? ` The first ${ids.name} that is missing is ${absent}.` : table.rows < rows ? unnamed : '';
  throw badFile(
    `${table.source} has ${table.rows} rows, but ${design} has ${rows} points. Every point needs one row, since leaving some out would bias the estimate.${hint}`,
  );
}

/** Checks that there is a row for each of a design's points, and puts the rows in the order of their ids. */
export function inOrderOfIds(table: Table, ids: Column, rows: number, design: string): Table {
  requireRows(table, rows, design, ids);
  const first = firstId(ids);
  if (ids.values[0] === first && isCount(ids)) return table;
  const order = new Int32Array(rows).fill(-1);
  for (const [row, id] of ids.values.entries()) {
    if (order[id - first] !== -1) throw badFile(ids.complain(row, `each of ${first} to ${first + rows - 1} once`));
    order[id - first] = row;
  }
  return { ...table, columns: table.columns.map((column) => pickRows(column, order)) };
}

/** The table with a row for each of `order`, which is −1 for a point that has none. `absence` says which that is. */
function arranged(table: Table, order: Int32Array, absence: (point: number) => string): Table {
  const columns = table.columns.map((column) => {
    const picked = pickRows(column, order);
    const complain: Column['complain'] = (row, expected) =>
      order[row] < 0 ? `${table.source} has ${absence(row)}.` : picked.complain(row, expected);
    return { ...picked, complain };
  });
  return { ...table, rows: order.length, columns, parts: undefined };
}

/** As `inOrderOfIds`, but a point with no row gets one of NaN, and a row that lacks results gives way to one that was run again. */
function resultsByIds(table: Table, ids: Column, design: Table): Table {
  const { rows } = design;
  const first = firstId(ids);
  const order = new Int32Array(rows).fill(-1);
  const lacking = (row: number) =>
    table.columns.filter(({ aside, values }) => !aside && !Number.isFinite(values[row])).length;
  for (const [row, id] of ids.values.entries()) {
    const earlier = order[id - first];
    const isRepeat = earlier >= 0 && lacking(earlier) + lacking(row) === 0;
    if (earlier === undefined || isRepeat)
      throw badFile(ids.complain(row, `each of ${first} to ${first + rows - 1} once`));
    if (earlier < 0 || lacking(row) < lacking(earlier)) order[id - first] = row;
  }
  if (first === 1 && order[rows - 1] < 0 && nameKey(ids.name) !== ID_COLUMN && !hasPoints(table, design)) {
    throw badFile(
      `${table.source} has no row for some points, and its column ${ids.name} holds neither 0 nor ${rows}, so it may count from 0 or from 1. If it counts from 1, call it ${ID_COLUMN}. If not, add a row for 0 with an empty result.`,
    );
  }
  return arranged(table, order, (point) => `no row with the ${ids.name} ${point + first}`);
}

/** By position. An empty line stands for a failed point, if that gives a row for each. */
function resultsInOrder(table: Table, design: Table): Table {
  const { withBlanks } = table;
  if (table.rows === design.rows || withBlanks?.rows !== design.rows) {
    requireRows(table, design.rows, design.source);
    return table;
  }
  const order = new Int32Array(design.rows).fill(-1);
  for (const [row, place] of withBlanks.places.entries()) order[place] = row;
  return { ...arranged(table, order, (point) => `an empty line for the point ${point + 1}`), notes: [] };
}

/** Copies of the coordinates are compared with the design later, which settles any doubt of the order. */
const hasPoints = (table: Table, design: Table) =>
  design.fields?.points?.every(({ name }) => table.columns.some((column) => column.name === name));

/** The column of ids, if one is plainly that. Throws if the rows may be out of order and no column settles it. */
function findIds(table: Table, design: Table, numbering: Column[], named: Column[]): Column | undefined {
  const plain = numbering.filter(({ name }) => PLAINLY_ID.test(name));
  const agree = plain.every(({ values }) =>
    values.every((id, i) => id - values[0] === plain[0].values[i] - plain[0].values[0]),
  );
  if (plain.length > 0 && agree && !isCount(plain[0])) return plain[0];
  const doubtful = hasPoints(table, design) ? undefined : [...numbering, ...named].find((column) => !isCount(column));
  if (!doubtful) return plain[0];
  const advice = numbering.includes(doubtful)
    ? 'If it holds the ids of the points, name it with `id`'
    : `It does not hold each of 1 to ${design.rows} once. Write each point's ${ID_COLUMN} beside its result`;
  throw badFile(
    `${table.source}: the column ${doubtful.name} suggests that the rows are not in the order of ${design.source}. ${advice}. If the rows are in order, say so with \`byPosition\`.`,
  );
}

/** `id` names the column of ids, or is false to match by position. */
export function matchResults(table: Table, design: Table, id?: string | false): Table {
  const { source, columns } = table;
  const exact = columns.find(({ name }) => nameKey(name) === ID_COLUMN);
  // An id__ is always followed: the design has that column too, and the two must agree.
  if (exact) return resultsByIds(table, exact, design);
  const own = table.names.length > 1 ? columns.filter(({ name }) => !design.names.includes(name)) : [];
  const named = own.filter(mayBeIds);
  const given = id ? selectOne(table, id, 'id') : undefined;
  const numbering = (table.rows < FEWEST_TELLING_ROWS ? named : own).filter(numbersEveryRow);
  const found = () =>
    table.rows === design.rows
      ? findIds(table, design, numbering, named)
      : named.find(({ name }) => PLAINLY_ID.test(name));
  const ids = id === undefined ? found() : given;
  const counters = new Set([ids, ...numbering, ...named]);
  const marked = {
    ...table,
    columns: columns.map((column) =>
      counters.has(column) ? { ...column, aside: column.aside ?? 'ids, not results' } : column,
    ),
  };
  const note = ids
    ? `The rows of ${source} were matched to the points by the column ${ids.name}${firstId(ids) ? '' : ', counted from 0'}.`
    : `The rows of ${source} were matched to the points by position. If their order may differ, write each point's ${ID_COLUMN} beside its result.`;
  const matched = ids ? resultsByIds(marked, ids, design) : resultsInOrder(marked, design);
  return { ...matched, notes: [...matched.notes, note] };
}
