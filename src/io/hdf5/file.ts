// Opening an HDF5 file with h5wasm, which is large and so is loaded only here, when first needed.
import type * as H5 from 'h5wasm';
import { LowvarError, messageOf } from '../../core/errors.js';
import { countEntries, type DrawArray } from '../arrays.js';
import { GETTERS } from '../binary-numbers.js';
import { badFile, checkBytes, type OpenFile, readBytes, viewOf } from '../bytes.js';
import { cleanName, plural } from '../wording.js';

export type { Dataset, Group, Metadata } from 'h5wasm';

export const HDF5_SIGNATURE = '\x89HDF';

/** HDF5's classes of types. Booleans are enumerations. */
const [INTEGER, FLOAT, OPAQUE, ENUMERATION] = [0, 1, 5, 8];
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
/** h5wasm's own WebAssembly, once a file has been opened. */
let library: Awaited<typeof H5.ready>;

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
  library = module;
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

/** NumPy's name for a type of real numbers, such as f8. Nothing for any other type. */
export function numberType({ type, signed, size }: H5.Metadata): string | undefined {
  const name = `${type === FLOAT ? 'f' : signed ? 'i' : 'u'}${size}`;
  return [INTEGER, FLOAT, ENUMERATION].includes(type) && name in GETTERS ? name : undefined;
}

/** h5wasm refuses to convert half precision, so its bytes are asked for. */
function halvesOf({ file_id, path, name, metadata }: H5.Attribute): number[] {
  const address = library._malloc(2 * metadata.total_size);
  try {
    library.get_attribute_data(file_id, path, name, BigInt(address));
    const view = viewOf(library.HEAPU8);
    return Array.from({ length: metadata.total_size }, (_, i) => GETTERS.f2(view, address + 2 * i, true));
  } finally {
    library._free(address);
  }
}

/** Empty if there is no such attribute. */
export function attributeEntries({ attrs }: H5.Group | H5.Dataset, name: string): unknown[] {
  if (!Object.hasOwn(attrs, name)) return [];
  return numberType(attrs[name].metadata) === 'f2' ? halvesOf(attrs[name]) : [attrs[name].json_value ?? []].flat();
}

/** NetCDF stores a lone number as a list of one. */
export const attribute = (owner: H5.Group | H5.Dataset, name: string): unknown => attributeEntries(owner, name)[0];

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

/** The bytes of the entries, little-endian. h5wasm hands them over unconverted if it takes their type to be opaque. */
function bytesOf(file: string, dataset: H5.Dataset): DataView {
  const opaque = Object.create(dataset, { metadata: { value: { ...dataset.metadata, type: OPAQUE } } });
  return viewOf(entriesOf(file, opaque) as Uint8Array);
}

/** Where the numbers of an array lie within each entry of a dataset, which may be a record or an array itself. */
export interface Field {
  name: string;
  /** One of `GETTERS`. */
  type: string;
  offset?: number;
  shape?: number[];
}

export function asArray(file: string, dataset: H5.Dataset, { name, type, offset = 0, shape = [] }: Field): DrawArray {
  const load = () => {
    const [view, get, count] = [bytesOf(file, dataset), GETTERS[type], countEntries(shape)];
    const [stride, size] = [dataset.metadata.size, Number(type[1])];
    return (index: number) => get(view, Math.floor(index / count) * stride + offset + (index % count) * size, true);
  };
  const source = `${file} (${cleanName(dataset.path)})`;
  return { name: cleanName(name), source, shape: [...(dataset.shape ?? []), ...shape], load };
}
