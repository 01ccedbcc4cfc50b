// NumPy's .npy format: a signature, a Python dictionary with the type, order and shape, then the numbers.
import { checkEntries, countEntries, type DrawArray } from '../arrays.js';
import { GETTERS } from '../binary-numbers.js';
import { badFile, baseName, checkBytes, type OpenFile, readBytes, viewOf } from '../bytes.js';
import type { ChainOptions } from '../chains.js';
import type { Table, Wanted } from '../table.js';
import { cleanName, plural } from '../wording.js';
import { arrayTable } from './layout.js';

export const NPY_SIGNATURE = '\x93NUMPY';

export const NPY_SUFFIX = /\.npy(\.gz)?$/i;

/** An array has no names of its own, so its columns are called after its file. */
export const arrayName = (file: string) => cleanName(baseName(file).replace(NPY_SUFFIX, ''));

export function readNpyHeader({ name, head }: OpenFile) {
  const view = viewOf(head);
  if (head.length < 12) throw badFile(`${name} is cut short within its header.`);
  const start = head[6] === 1 ? 10 + view.getUint16(8, true) : 12 + view.getUint32(8, true);
  const text = new TextDecoder().decode(head.subarray(10, start));
  // Only records have a header that is longer than the head.
  if (head.length < start && !/'descr':\s*\[/.test(text)) throw badFile(`${name} is cut short within its header.`);
  const [, order, type = 'records'] = /'descr':\s*'([<>|=])(\w+)/.exec(text) ?? [];
  const shape = (/'shape':\s*\(([^)]*)\)/.exec(text)?.[1].match(/\d+/g) ?? []).map(Number);
  let fault: string | undefined;
  if (!Object.hasOwn(GETTERS, type))
    fault = `holds the NumPy type ${type}. Save real numbers, as with array.astype('float64')`;
  else if (shape.length === 0 || shape.includes(0)) fault = `has the shape (${shape.join(', ')}), so it holds no draws`;
  return { start, type, little: order !== '>', fortran: /'fortran_order':\s*True/.test(text), shape, fault };
}

/** The size in the header is checked before any number is read or unpacked. */
export async function readNpyArray(file: OpenFile, name: string): Promise<DrawArray> {
  const { start, type, little, fortran, shape, fault } = readNpyHeader(file);
  if (fault) throw badFile(`${file.name} ${fault}.`);
  const size = Number(type[1]);
  const needed = countEntries(shape) * size;
  checkEntries(file.name, countEntries(shape));
  checkBytes(file.name, needed);
  const bytes = await readBytes(file, start + needed);
  const found = bytes.length - start;
  if (found !== needed) {
    const has = found > needed ? `more than ${plural(needed, 'byte')}` : plural(found, 'byte');
    throw badFile(`${file.name} has ${has} of numbers, but its shape (${shape.join(', ')}) needs ${needed}.`);
  }
  const [view, get] = [viewOf(bytes), GETTERS[type]];
  return { name, source: file.name, shape, fortran, load: () => (index) => get(view, start + index * size, little) };
}

/** The columns of theta.npy are theta.1, theta.2, … */
export async function readNpy(file: OpenFile, wanted: Wanted, options: ChainOptions): Promise<Table> {
  const array = await readNpyArray(file, arrayName(file.name));
  return arrayTable(file.name, [array], wanted, options);
}
