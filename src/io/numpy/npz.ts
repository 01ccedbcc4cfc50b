// NumPy's .npz format: a zip archive of .npy files, which stand side by side under their names.
import { sum } from '../../linalg/vectors.js';
import { checkEntries, countEntries, type DrawArray } from '../arrays.js';
import { badFile, checkBytes, type OpenFile, peek, readBytes, startsWith } from '../bytes.js';
import type { ChainOptions } from '../chains.js';
import { arrayOf } from '../patterns.js';
import type { ColumnOptions } from '../roles.js';
import type { Table, Wanted } from '../table.js';
import { cleanName, listNames } from '../wording.js';
import { isZarrMetadata, zarrRefusal } from '../zarr.js';
import { zipMembers } from '../zip.js';
import { arrayTable } from './layout.js';
import { NPY_SIGNATURE, readNpyArray, readNpyHeader } from './npy.js';

/** Arrays with these names take their parts, as in a `Sample`. */
const FIELDS = ['points', 'gradients'];

async function readArrays(file: OpenFile): Promise<{ arrays: DrawArray[]; others: string[] }> {
  const all = (await zipMembers(file.name, await readBytes(file))).filter(({ name }) => !name.startsWith('__MACOSX/'));
  if (all.some(({ name }) => isZarrMetadata(name))) throw zarrRefusal(file.name);
  const members = all.filter(({ name }) => name.endsWith('.npy'));
  if (members.length === 0) {
    throw badFile(
      `${file.name} is a zip archive with no NumPy arrays, such as a workbook. Save the sheet as CSV, or unpack the files.`,
    );
  }
  checkBytes(file.name, sum(members.map(({ size }) => size)));
  const arrays: DrawArray[] = [];
  const others = all.filter((member) => !members.includes(member)).map(({ name }) => cleanName(name));
  let entries = 0;
  for (const member of members) {
    const name = cleanName(member.name.slice(0, -'.npy'.length));
    const opened = await peek(`${file.name} (${name})`, member.open());
    const header = startsWith(opened.head, NPY_SIGNATURE) ? readNpyHeader(opened) : undefined;
    if (!header || header.fault) others.push(name);
    else {
      entries += countEntries(header.shape);
      checkEntries(file.name, entries);
      arrays.push(await readNpyArray(opened, name));
    }
  }
  return { arrays, others };
}

export async function readNpz(file: OpenFile, chosen: Wanted, options: ChainOptions & ColumnOptions): Promise<Table> {
  let { arrays, others } = await readArrays(file);
  const hasFields =
    !options.points && !options.gradients && FIELDS.every((field) => arrays.some(({ name }) => name === field));
  const wanted: Wanted = (name) => (hasFields && FIELDS.includes(arrayOf(name)) ? 'numbers' : chosen(name));
  const isUneven = () => arrays.some(({ shape }) => shape[0] !== arrays[0].shape[0]);
  // The archive may hold the data too, which `values` can pass over.
  const isNamed = ({ name }: DrawArray) =>
    (wanted(name) ?? 'checks') !== 'checks' ||
    [options.values].flat().some((value) => value && arrayOf(value) === name);
  const first = arrays.find(isNamed);
  if (isUneven() && first)
    arrays = arrays.filter((array) => isNamed(array) || (wanted(array.name) && array.shape[0] === first.shape[0]));
  if (arrays.length === 0) throw badFile(`${file.name} has no array of real numbers, only ${listNames(others)}.`);
  if (isUneven()) {
    const shapes = listNames(arrays.map(({ name, shape }) => `${name} (${shape.join(', ')})`));
    throw badFile(
      `The arrays of ${file.name} differ in length: ${shapes}. Name those that hold draws with \`values\`.`,
    );
  }
  const table = arrayTable(file.name, arrays, wanted, options, true);
  if (others.length > 0)
    table.notes.push(`${file.name}: left out ${listNames(others)} (not an array of real numbers).`);
  if (!hasFields) return table;
  const columnsOf = (field: string) => table.columns.filter(({ name }) => arrayOf(name) === field);
  return { ...table, fields: Object.fromEntries(FIELDS.map((field) => [field, columnsOf(field)])) };
}
