// NumPy's .npy format: a signature, a Python dictionary with the type, order and shape, then the numbers.
import { checkLimit, LIMITS } from '../core/limits.js';
import { badFile, joinBytes, type OpenFile } from './bytes.js';
import { type Column, cleanName, complaint, plural, type Table, type Wanted } from './table.js';

export const NPY_SIGNATURE = '\x93NUMPY';

type Getter = (view: DataView, offset: number, littleEndian: boolean) => number;

const GETTERS: Record<string, Getter> = {
  f8: (view, at, little) => view.getFloat64(at, little),
  f4: (view, at, little) => view.getFloat32(at, little),
  i8: (view, at, little) => Number(view.getBigInt64(at, little)),
  i4: (view, at, little) => view.getInt32(at, little),
  i2: (view, at, little) => view.getInt16(at, little),
  i1: (view, at) => view.getInt8(at),
  u8: (view, at, little) => Number(view.getBigUint64(at, little)),
  u4: (view, at, little) => view.getUint32(at, little),
  u2: (view, at, little) => view.getUint16(at, little),
  u1: (view, at) => view.getUint8(at),
  b1: (view, at) => view.getUint8(at),
};

export const NPY_SUFFIX = /\.npy(\.gz)?$/i;

/** An array has no names of its own, so its columns are called after its file. */
export const arrayName = (file: string) => cleanName(file.replace(/^.*[/\\]/, '').replace(NPY_SUFFIX, ''));

function readHeader(name: string, bytes: Uint8Array, view: DataView) {
  const cutShort = badFile(`${name} is cut short within its header.`);
  if (bytes.length < 12) throw cutShort;
  const start = bytes[6] === 1 ? 10 + view.getUint16(8, true) : 12 + view.getUint32(8, true);
  if (bytes.length < start) throw cutShort;
  const text = new TextDecoder().decode(bytes.subarray(10, start));
  const [, order, type = 'records'] = /'descr':\s*'([<>|=])(\w+)/.exec(text) ?? [];
  if (!Object.hasOwn(GETTERS, type)) {
    throw badFile(`${name} holds the NumPy type ${type}. Save real numbers, as with array.astype('float64').`);
  }
  const shape = (/'shape':\s*\(([^)]*)\)/.exec(text)?.[1].match(/\d+/g) ?? []).map(Number);
  if (shape.length < 1 || shape.length > 3 || shape.includes(0)) {
    const expected = '(draws,), (draws, columns) or (chains, draws, columns)';
    throw badFile(`${name} has the shape (${shape.join(', ')}); expected ${expected}.`);
  }
  return { start, type, little: order !== '>', fortran: /'fortran_order':\s*True/.test(text), shape };
}

/** The axes of the chains, the draws and the columns; −1 for one that the array lacks. `chains` is the user's count. */
function findAxes(file: string, shape: number[], chains?: number): number[] {
  if (shape.length < 3)
    return shape.length === 2 && shape[0] === chains ? [0, 1, -1] : [-1, 0, shape.length === 2 ? 1 : -1];
  // ArviZ and NumPyro put the chains first, CmdStanPy and emcee the draws.
  if (chains === undefined ? shape[0] <= shape[1] : chains === shape[0]) return [0, 1, 2];
  if (chains === shape[1]) return [1, 0, 2];
  throw badFile(
    `${file} has the shape (${shape.join(', ')}). Say with \`chains\` whether it holds ${shape[0]} chains or ${shape[1]}.`,
  );
}

/** The columns of theta.npy are theta.1, theta.2, … */
export async function readNpy({ name: file, chunks }: OpenFile, wanted: Wanted, chainCount?: number): Promise<Table> {
  const parts: Uint8Array[] = [];
  for await (const chunk of chunks) parts.push(chunk);
  const bytes = joinBytes(parts.splice(0));
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const { start, type, little, fortran, shape } = readHeader(file, bytes, view);
  const axes = findAxes(file, shape, chainCount);
  const [chains, draws, width] = axes.map((axis) => shape[axis] ?? 1);
  const rows = chains * draws;
  const size = Number(type[1]);
  checkLimit(`The size of ${file}`, rows * width, LIMITS.matrixEntries, 'Save fewer draws or columns.');
  if (bytes.length - start !== rows * width * size) {
    const expected = `its shape (${shape.join(', ')}) needs ${rows * width * size}`;
    throw badFile(`${file} has ${plural(bytes.length - start, 'byte')} of numbers, but ${expected}.`);
  }

  const stem = arrayName(file);
  const names = Array.from({ length: width }, (_, j) => (width === 1 ? stem : `${stem}.${j + 1}`));
  const get = GETTERS[type];
  const strideOf = (axis: number) =>
    (fortran ? shape.slice(0, axis) : shape.slice(axis + 1)).reduce((a, b) => a * b, size);
  const [byChain, byDraw, byColumn] = axes.map(strideOf);
  const columns = names.flatMap((name, j): Column[] => {
    if (!wanted(name)) return [];
    const offset = (row: number) => start + Math.floor(row / draws) * byChain + (row % draws) * byDraw + j * byColumn;
    const values = new Float64Array(rows).map((_, row) => get(view, offset(row), little));
    const index = (row: number) =>
      shape.map((_, axis) => [Math.floor(row / draws), row % draws, j][axes.indexOf(axis)]);
    const complain = (row: number, expected?: string) =>
      complaint(`${file}, entry [${index(row).join(', ')}]`, values[row], expected);
    return [{ name, values, complain }];
  });
  if (axes[0] >= 0)
    return { source: file, rows, columns, names, sample: { chains: new Array(chains).fill(draws) }, notes: [] };
  const notes =
    width > rows
      ? [`${file}: each of its ${plural(rows, 'row')} is a draw. If they are chains, say so with \`chains\`.`]
      : [];
  return { source: file, rows, columns, names, notes };
}
