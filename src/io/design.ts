// The CSV form of a sample from `draw`: a comment line of JSON, then a row for each point. docs/files.md specifies it.
import type { DrawnSample } from '../api/draw.js';
import { LowvarError, show } from '../core/errors.js';
import { isRecord } from '../core/input/arrays.js';
import { asColumn, type Matrix, rowOf } from '../core/matrix.js';
import { SAMPLE_VERSION } from '../pipeline/sample.js';
import { badFile } from './bytes.js';
import { nameKey } from './patterns.js';
import type { Column, Table } from './table.js';

const MARKER = '# lowvar draw ';
const FORMAT = 1;
export const ID_COLUMN = 'id__';

/** The stem of the column names for each field of the sample that has a row for each point. */
const STEMS = {
  replicates: 'replicate',
  strata: 'stratum',
  logWeights: 'log_weight',
  factors: 'factor',
  basePoints: 'base',
  gradients: 'gradient',
};

export function checkVersion(file: string, version: unknown, newest = SAMPLE_VERSION): void {
  if (!Number.isInteger(version) || (version as number) < 1) {
    throw badFile(`${file} has the format version ${show(version)}; expected a whole number.`);
  }
  if ((version as number) > newest) {
    throw new LowvarError('UNKNOWN_VERSION', `${file} has format version ${version}; update lowvar to read it.`);
  }
}

/** The lines of the file. `names` are those of the coordinates, and must need no quotes. */
export function* designLines(sample: DrawnSample, names: string[]): Iterable<string> {
  const { points, ...rest } = sample;
  const whole: Record<string, unknown> = rest;
  const header = [...names, ID_COLUMN];
  const blocks: Matrix[] = [];
  for (const [field, stem] of Object.entries(STEMS)) {
    const entry = whole[field] as Matrix | ArrayLike<number> | undefined;
    delete whole[field];
    if (!entry) continue;
    const block = 'rows' in entry ? entry : asColumn(Float64Array.from(entry));
    for (let j = 0; j < block.columns; j++) header.push(`${stem}${'rows' in entry ? j + 1 : ''}__`);
    blocks.push(block);
  }
  yield MARKER + JSON.stringify({ format: FORMAT, rows: points.rows, points: names, columns: header, sample: whole });
  yield header.join();
  for (let i = 0; i < points.rows; i++) {
    yield [rowOf(points, i).join(), i + 1, ...blocks.map((block) => rowOf(block, i).join())].join();
  }
}

export interface DesignHeader {
  rows: number;
  points: string[];
  columns: string[];
  sample: Record<string, unknown>;
}

export const startsDesign = (text: string) => text.startsWith(MARKER);

/** Nothing if the line is damaged, as by a spreadsheet: the file can then still serve as results beside the original. */
export function readDesignHeader(file: string, line: string): DesignHeader | undefined {
  let header: unknown;
  try {
    header = JSON.parse(line.slice(MARKER.length));
  } catch {
    return undefined;
  }
  if (!isRecord(header)) return undefined;
  checkVersion(file, header.format, FORMAT);
  const isNames = (list: unknown) => Array.isArray(list) && list.every((name) => typeof name === 'string');
  const { rows, points, columns, sample } = header;
  const sound = Number.isInteger(rows) && isNames(points) && isNames(columns) && isRecord(sample);
  return sound ? (header as unknown as DesignHeader) : undefined;
}

function reorder(column: Column, order: Int32Array): Column {
  return {
    ...column,
    values: new Float64Array(order.length).map((_, i) => column.values[order[i]]),
    complain: (row, expected) => column.complain(order[row], expected),
  };
}

/** Checks that there is a row for each of a design's points and, if the rows have ids, puts them in order. */
export function inDesignOrder(table: Table, rows: number, design: string): Table {
  const ids = table.columns.find(({ name }) => nameKey(name) === ID_COLUMN);
  if (table.rows !== rows) {
    const present = new Set(ids?.values);
    let absent = 1;
    while (present.has(absent)) absent++;
    const hint = ids && absent <= rows ? ` The first ${ID_COLUMN} that is missing is ${absent}.` : '';
    throw badFile(
      `${table.source} has ${table.rows} rows, but ${design} has ${rows} points. Every point needs one row, since leaving some out would bias the estimate.${hint}`,
    );
  }
  if (!ids || ids.values.every((id, i) => id === i + 1)) return table;
  const order = new Int32Array(rows).fill(-1);
  for (const [row, id] of ids.values.entries()) {
    if (order[id - 1] !== -1) throw badFile(ids.complain(row, `each of 1 to ${rows} once`));
    order[id - 1] = row;
  }
  return { ...table, columns: table.columns.map((column) => reorder(column, order)) };
}

export function asDesign(read: Table, header: DesignHeader): Table {
  const table = inDesignOrder(read, header.rows, 'its first line says that the design');
  const columns = header.columns.map((name) => {
    const column = table.columns.find((other) => other.name === name);
    if (!column) throw badFile(`${table.source} has lost the column ${show(name)}, which lowvar draw wrote.`);
    return column;
  });
  const fields: Record<string, Column[]> = { points: columns.filter(({ name }) => header.points.includes(name)) };
  for (const [field, stem] of Object.entries(STEMS)) {
    const found = columns.filter(({ name }) => name.replace(/\d*__$/, '__') === `${stem}__`);
    if (found.length > 0) fields[field] = found;
  }
  checkVersion(table.source, header.sample.version);
  return { ...table, sample: header.sample, fields, drawn: true };
}
