// The CSV form of a sample from `draw`: a comment that describes it, then a row for each point.
import type { DrawnSample } from '../api/draw.js';
import { show } from '../core/errors.js';
import { asColumn, type Matrix, rowOf } from '../core/matrix.js';
import { badFile, type OpenFile } from './bytes.js';
import { readCsv } from './csv/read-csv.js';
import {
  checkVersion,
  type DesignHeader,
  headerLines,
  ID_COLUMN,
  isHeaderLine,
  readDesignHeader,
} from './design/header.js';
import { inOrderOfIds } from './design/match.js';
import type { Column, Table, Wanted } from './table.js';

/** The stem of the column names for each field of the sample that has a row for each point. */
const STEMS = {
  replicates: 'replicate',
  strata: 'stratum',
  logWeights: 'log_weight',
  factors: 'factor',
  basePoints: 'base',
  gradients: 'gradient',
};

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
  yield* headerLines({ rows: points.rows, points: names, columns: header, sample: whole });
  yield header.join();
  for (let i = 0; i < points.rows; i++) {
    yield [rowOf(points, i).join(), i + 1, ...blocks.map((block) => rowOf(block, i).join())].join();
  }
}

export interface DesignFile {
  design: DesignHeader;
  table: Table;
}

export async function readDesign(file: OpenFile, wanted: Wanted): Promise<DesignFile | Table> {
  const lines: string[] = [];
  let design: DesignHeader | undefined;
  const withDesign: Wanted = (name) => (design?.columns.includes(name) ? 'numbers' : wanted(name));
  const table = await readCsv(file, withDesign, {}, (text, line) => {
    if (line !== lines.length + 1) return false;
    const isHeader = isHeaderLine(text);
    if (isHeader) lines.push(text);
    else design = readDesignHeader(file.name, lines);
    return isHeader;
  });
  return design ? { design, table } : table;
}

function asDesign({ design, table: read }: DesignFile): Table {
  const columnOf = ({ columns, source }: Table, name: string) => {
    const column = columns.find((other) => other.name === name);
    if (!column) throw badFile(`${source} has lost the column ${show(name)}, which lowvar draw wrote.`);
    return column;
  };
  const table = inOrderOfIds(read, columnOf(read, ID_COLUMN), design.rows, 'its first line says that the design');
  const columns = design.columns.map((name) => columnOf(table, name));
  const fields: Record<string, Column[]> = { points: columns.filter(({ name }) => design.points.includes(name)) };
  for (const [field, stem] of Object.entries(STEMS)) {
    const found = columns.filter(({ name }) => name.replace(/\d*__$/, '__') === `${stem}__`);
    if (found.length > 0) fields[field] = found;
  }
  checkVersion(table.source, design.sample.version);
  return { ...table, sample: design.sample, fields, drawn: true };
}

/** Of several files with one design, the least changed is the design, and the others are results. */
export function joinDesignFiles(files: DesignFile[]): Table[] {
  const isWhole = ({ design, table }: DesignFile) =>
    table.rows === design.rows && design.columns.every((name) => table.names.includes(name));
  const [original, ...copies] = files.toSorted(
    (a, b) => Number(isWhole(b)) - Number(isWhole(a)) || a.table.names.length - b.table.names.length,
  );
  const identity = ({ design: { sample, ...rest } }: DesignFile) => JSON.stringify([rest, sample.diagnostics]);
  const other = copies.find((copy) => identity(copy) !== identity(original));
  if (other)
    throw badFile(`${original.table.source} and ${other.table.source} hold different designs. Give one of them.`);
  return [asDesign(original), ...copies.map(({ table }) => table)];
}
