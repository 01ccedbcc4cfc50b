// The CSV form of a sample from `draw`: a comment that describes it, then a row for each point.
import type { DrawnSample } from '../../api/draw.js';
import { show } from '../../core/errors.js';
import { asColumn, columnOf, type Matrix, rowOf } from '../../core/matrix.js';
import { badFile, type OpenFile } from '../bytes.js';
import { readCsv } from '../csv/read-csv.js';
import type { Column, Table, Wanted } from '../table.js';
import { checkVersion, type DesignHeader, headerLines, ID_COLUMN, isHeaderLine, readDesignHeader } from './header.js';
import { inOrderOfIds } from './match.js';

/** The stem of the column names for each field of the sample that has a row for each point. */
const STEMS = {
  replicates: 'replicate',
  strata: 'stratum',
  logWeights: 'log_weight',
  factors: 'factor',
  basePoints: 'base',
  gradients: 'gradient',
};

/** Spreadsheets keep 7 to 15 digits, unless they are told to round. */
const TOLERANCE = 1e-6;

/** A tiny factor may carry the whole estimate, so each factor's relative error must show. */
const factorSize = (factor: number) => 1 + Math.abs(Math.log(Math.abs(factor)));

/** The mean over the rows i = 1, …, n of each finite size times i / n, so that it changes with their order too. */
function checksum(name: string, values: Float64Array): number {
  const n = values.length;
  const sizes = values.map(name === `${STEMS.factors}__` ? factorSize : Math.abs);
  return sizes.reduce((total, size, i) => total + (Number.isFinite(size) ? size * ((i + 1) / n / n) : 0), 0);
}

/**
 * A spreadsheet shows and saves only three digits of 1.2345e-9, so lowvar's own columns are written in full. The
 * coordinates are not, since pandas reads only 17 places of a long decimal.
 */
function withoutExponent(value: number): string {
  const [digits, exponent] = String(Math.abs(value)).split('e-');
  if (!exponent) return String(value);
  return `${value < 0 ? '-' : ''}0.${'0'.repeat(Number(exponent) - 1)}${digits.replace('.', '')}`;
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
  const ids = asColumn(new Float64Array(points.rows).map((_, i) => i + 1));
  const places = [points, ids, ...blocks].flatMap((block) =>
    Array.from({ length: block.columns }, (_, j) => ({ block, j })),
  );
  const sums = places.map(({ block, j }, k) => Number(checksum(header[k], columnOf(block, j)).toPrecision(10)));
  yield* headerLines({ rows: points.rows, points: names, columns: header, sums, sample: whole });
  yield header.join();
  for (let i = 0; i < points.rows; i++) {
    yield [
      rowOf(points, i).join(),
      i + 1,
      ...blocks.map((block) => Array.from(rowOf(block, i), withoutExponent).join()),
    ].join();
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
  const takeLine = (text: string, line: number) => {
    if (line !== lines.length + 1) return false;
    const isHeader = isHeaderLine(text);
    if (isHeader) lines.push(text);
    else design = readDesignHeader(file.name, lines);
    return isHeader;
  };
  const table = await readCsv(file, withDesign, {}, { takeLine });
  return design ? { design, table } : table;
}

function asDesign({ design, table: read }: DesignFile): Table {
  const find = ({ columns, source }: Table, name: string) => {
    const column = columns.find((other) => other.name === name);
    if (!column) throw badFile(`${source} has lost the column ${show(name)}, which lowvar draw wrote.`);
    return column;
  };
  const table = inOrderOfIds(read, find(read, ID_COLUMN), design.rows, 'its first line says that the design');
  const columns = design.columns.map((name) => find(table, name));
  for (const [j, sum] of design.sums?.entries() ?? []) {
    const { name, values } = columns[j] ?? columns[0];
    if (!(Math.abs(checksum(name, values) - sum) > TOLERANCE * sum)) continue;
    throw badFile(
      `${table.source}: the column ${name} is no longer as lowvar draw wrote it. Was it rounded, edited, or sorted on its own? Give the original file as well.`,
    );
  }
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
  const sorted = files.toSorted((a, b) => a.table.names.length - b.table.names.length);
  const identity = ({ design: { sample, ...rest } }: DesignFile) => JSON.stringify([rest, sample.diagnostics]);
  const other = sorted.find((file) => identity(file) !== identity(sorted[0]));
  if (other)
    throw badFile(`${sorted[0].table.source} and ${other.table.source} hold different designs. Give one of them.`);
  const faults: unknown[] = [];
  for (const original of sorted) {
    try {
      return [asDesign(original), ...files.filter((file) => file !== original).map(({ table }) => table)];
    } catch (fault) {
      faults.push(fault);
    }
  }
  throw faults[0];
}
