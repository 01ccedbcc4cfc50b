// Opening an HDF5 file with h5wasm, which is large and so is loaded only here, when first needed.
import type * as H5 from 'h5wasm';
import { LowvarError, messageOf } from '../../core/errors.js';
import type { DrawArray } from '../arrays.js';
import { badFile, checkBytes, type OpenFile, readBytes, viewOf } from '../bytes.js';
import { cleanName, plural } from '../wording.js';

export type { Dataset, Group } from 'h5wasm';

export const HDF5_SIGNATURE = '\x89HDF';

/** HDF5's classes of integers, floats and enumerations. Booleans are the last. */
const NUMERIC_TYPES = [0, 1, 8];
/** Deflate, shuffle, Fletcher-32, szip, n-bit and scale-offset are built in. Higher numbers are plug-ins. */
const LAST_BUILT_IN_FILTER = 6;

/** The size that the superblock gives the file. */
function statedSize({ name, head }: OpenFile): number {
  if (head.length < 64) throw badFile(`${name} is cut short within its header.`);
  const version = head[8];
  const [addressBytes, addresses] = version < 2 ? [head[13], 24 + 4 * version] : [head[9], 12];
  const at = addresses + 2 * addressBytes;
  return addressBytes === 8 ? Number(viewOf(head).getBigUint64(at, true)) : viewOf(head).getUint32(at, true);
}

async function load(name: string): Promise<{ h5: typeof H5; module: Awaited<typeof H5.ready> }> {
  try {
    const h5 = await import('h5wasm');
    return { h5, module: await h5.ready };
  } catch (cause) {
    throw badFile(`${name} is an HDF5 file, and its reader, h5wasm, could not be loaded: ${messageOf(cause)}.`, cause);
  }
}

/** HDF5 reports a stack of errors, whose last is the cause. */
const reasonOf = (error: unknown) =>
  cleanName([...messageOf(error).matchAll(/\(\): (.*)/g)].at(-1)?.[1] ?? messageOf(error));

let opened = 0;

/** Links to other files lead nowhere, since the library sees only a file system in memory. */
export async function withHdf5<T>(file: OpenFile, read: (root: H5.Group) => T): Promise<T> {
  const size = statedSize(file);
  checkBytes(file.name, size);
  const bytes = await readBytes(file, size);
  if (bytes.length < size) {
    throw badFile(
      `${file.name} is cut short: it has ${plural(bytes.length, 'byte')} of its ${size.toLocaleString('en-US')}.`,
    );
  }
  const { h5, module } = await load(file.name);
  const path = `/lowvar-${opened++}.h5`;
  module.FS.writeFile(path, bytes, { canOwn: true } as object);
  // Otherwise a failed read is only printed, and returns whatever was in memory.
  module.activate_throwing_error_handler();
  let root: H5.File | undefined;
  try {
    root = new h5.File(path, 'r');
    return read(root);
  } catch (cause) {
    if (cause instanceof LowvarError) throw cause;
    throw badFile(
      `${file.name} cannot be read as HDF5: ${reasonOf(cause)}. Is it damaged, or still being written?`,
      cause,
    );
  } finally {
    module.deactivate_throwing_error_handler();
    root?.close();
    module.FS.unlink(path);
  }
}

function members<T>(group: H5.Group, type: string): Map<string, T> {
  const items = group.keys().map((name) => [name, group.get(name)] as const);
  return new Map(items.filter(([, item]) => item && 'type' in item && item.type === type) as [string, T][]);
}

export const groupsOf = (group: H5.Group) => members<H5.Group>(group, 'Group');
export const datasetsOf = (group: H5.Group) => members<H5.Dataset>(group, 'Dataset');

/** NetCDF stores a lone number as a list of one. */
export const attribute = ({ attrs }: H5.Group | H5.Dataset, name: string): unknown =>
  Object.hasOwn(attrs, name) ? [attrs[name].json_value].flat()[0] : undefined;

export const isNumeric = ({ metadata }: { metadata: H5.Metadata }) => NUMERIC_TYPES.includes(metadata.type);

export function entriesOf(file: string, dataset: H5.Dataset): ArrayLike<unknown> {
  const plugin = dataset.filters.find(({ id }) => id > LAST_BUILT_IN_FILTER);
  if (plugin) {
    const filter = cleanName(plugin.name) || `filter ${plugin.id}`;
    throw badFile(
      `${file}: ${cleanName(dataset.path)} is compressed with ${filter}. Save it with gzip, or with no compression.`,
    );
  }
  if (dataset.metadata.virtual_sources) throw badFile(`${file}: ${cleanName(dataset.path)} is stored in other files.`);
  return dataset.value as ArrayLike<unknown>;
}

/** Undoes NetCDF's packing, and makes its fill value NaN. */
export function asArray(file: string, name: string, dataset: H5.Dataset): DrawArray {
  const load = () => {
    const entries = entriesOf(file, dataset);
    const [fill, scale, offset] = ['_FillValue', 'scale_factor', 'add_offset'].map((key) => attribute(dataset, key));
    const [factor, shift] = [Number(scale ?? 1), Number(offset ?? 0)];
    return (index: number) => {
      const entry = Number(entries[index]);
      return entry === fill ? NaN : entry * factor + shift;
    };
  };
  return { name: cleanName(name), source: `${file} (${cleanName(dataset.path)})`, shape: dataset.shape ?? [], load };
}
