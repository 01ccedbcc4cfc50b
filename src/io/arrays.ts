// From an array of any number of axes to columns, one for each element of a draw.
import { checkLimit, LIMITS } from '../core/limits.js';
import { type Column, complaint, type Table, type Wanted } from './table.js';

/** Each column has a name, which costs far more memory than a number. */
const MOST_COLUMNS = 1_000_000;

export const countEntries = (lengths: number[]) => lengths.reduce((a, b) => a * b, 1);

export interface DrawArray {
  name: string;
  /** The file, and the array within it, for messages. */
  source: string;
  shape: number[];
  /** The first axis runs fastest. */
  fortran?: boolean;
  /** Reads the numbers, and returns them by their place in storage. */
  load(): (index: number) => number;
}

export interface Layout {
  /** The axes of the chains and of the draws. */
  chain?: number;
  draw: number;
  /** Only the first so many draws count. */
  draws?: number;
  /** For each axis, the names of its entries. Without them the columns are name.1.1, name.1.2, … */
  labels?(axis: number): string[];
}

export function checkEntries(source: string, entries: number): void {
  checkLimit(`The number of entries in ${source}`, entries, LIMITS.matrixEntries, 'Save fewer draws or variables.');
}

/** The lengths of the chains. */
export const chainsOf = ({ shape }: DrawArray, { chain = -1, draw, draws = shape[draw] }: Layout) =>
  new Array<number>(shape[chain] ?? 1).fill(draws);

type NamedColumns = Pick<Table, 'names' | 'columns'>;

/** The rows run through one chain after another. The array is loaded only if a column is wanted. */
export function arrayColumns(array: DrawArray, layout: Layout, wanted: Wanted): NamedColumns {
  const { name, source, shape, fortran } = array;
  const { chain = -1, draw, draws = shape[draw], labels } = layout;
  const strides = shape.map((_, axis) => countEntries(fortran ? shape.slice(0, axis) : shape.slice(axis + 1)));
  const inner = [...shape.keys()].filter((axis) => axis !== chain && axis !== draw);
  const width = countEntries(inner.map((axis) => shape[axis]));
  checkLimit(
    `The number of columns in ${source}`,
    width,
    MOST_COLUMNS,
    'Save fewer variables, or say which axis holds the draws.',
  );
  const innerLabels = width > 0 && labels ? inner.map(labels) : undefined;
  const indexOf = (j: number) =>
    inner.map((axis, k) => Math.floor(j / countEntries(inner.slice(k + 1).map((later) => shape[later]))) % shape[axis]);
  const names = Array.from({ length: width }, (_, j) => {
    if (inner.length === 0 || (width === 1 && !innerLabels)) return name;
    if (innerLabels)
      return `${name}[${indexOf(j)
        .map((i, k) => innerLabels[k][i])
        .join(', ')}]`;
    return `${name}.${indexOf(j)
      .map((i) => i + 1)
      .join('.')}`;
  });
  let entry: ((index: number) => number) | undefined;
  const columns = names.flatMap((columnName, j): Column[] => {
    if (!wanted(columnName)) return [];
    if (!entry) checkEntries(source, countEntries(shape));
    entry ??= array.load();
    const index = indexOf(j);
    const start = index.reduce((offset, i, k) => offset + i * strides[inner[k]], 0);
    const values = new Float64Array((shape[chain] ?? 1) * draws);
    for (let row = 0; row < values.length; row++) {
      values[row] = entry(start + Math.floor(row / draws) * (strides[chain] ?? 0) + (row % draws) * strides[draw]);
    }
    const place = (row: number) =>
      shape.map((_, axis) =>
        axis === chain ? Math.floor(row / draws) : axis === draw ? row % draws : index[inner.indexOf(axis)],
      );
    const complain = (row: number, expected?: string) =>
      complaint(`${source}, entry [${place(row).join(', ')}]`, values[row], expected);
    return [{ name: columnName, values, complain }];
  });
  // The columns outlive this call, and must not hold the whole array.
  entry = undefined;
  return { names, columns };
}

/** The columns of several arrays side by side, all of one `kind` if that is given. */
export function joinArrays(parts: NamedColumns[], kind?: Column['kind']): NamedColumns {
  const columns = parts.flatMap((part) => part.columns);
  return {
    names: parts.flatMap((part) => part.names),
    columns: kind ? columns.map((column) => ({ ...column, kind })) : columns,
  };
}
