// NetCDF's conventions within HDF5: variables whose axes are named, and labelled by coordinates.
import type { DrawArray, Layout } from '../arrays.js';
import { cleanName } from '../wording.js';
import {
  asArray,
  attribute,
  attributeEntries,
  type Dataset,
  datasetsOf,
  entriesOf,
  type Group,
  numberType,
} from './file.js';

export interface Variable {
  array: DrawArray;
  layout: Layout;
}

const lastPart = (path = '') => path.slice(path.lastIndexOf('/') + 1);

/** Dates are stored as counts from an origin, which would mislead. */
const isDate = (dataset: Dataset) => / since /.test(String(attribute(dataset, 'units')));

/**
 * The numbers of a variable under the CF conventions, as xarray applies them: `_Unsigned` changes the type, `_FillValue`
 * and each `missing_value` become NaN, and the rest are unpacked. Nothing if it holds no numbers.
 */
function decoded(file: string, name: string, dataset: Dataset): DrawArray | undefined {
  const stored = numberType(dataset.metadata);
  if (!stored || isDate(dataset)) return undefined;
  const kind = { true: 'u', false: 'i' }[String(attribute(dataset, '_Unsigned'))];
  const type = kind && stored[0] !== 'f' ? kind + stored[1] : stored;
  const array = asArray(file, dataset, { name, type });
  // A mark may be given in another type than the entries have.
  const asEntry = (mark: number) => {
    if (type === stored || !Number.isInteger(mark)) return type === 'f4' ? Math.fround(mark) : mark;
    return Number(BigInt[kind === 'u' ? 'asUintN' : 'asIntN'](8 * Number(type[1]), BigInt(mark)));
  };
  const load = () => {
    const entryAt = array.load();
    const marks = ['_FillValue', 'missing_value'].flatMap((key) =>
      attributeEntries(dataset, key).map(Number).map(asEntry),
    );
    const [scale, offset] = [
      Number(attribute(dataset, 'scale_factor') ?? 1),
      Number(attribute(dataset, 'add_offset') ?? 0),
    ];
    return (index: number) => {
      const entry = entryAt(index);
      return marks.includes(entry) ? NaN : entry * scale + offset;
    };
  };
  return { ...array, load };
}

/** An axis without coordinates, or with some that repeat, is numbered from 0 as in Python. */
function labelsOf(file: string, scale: Dataset | undefined, length: number): string[] {
  const isBare =
    !scale || scale.shape?.[0] !== length || String(attribute(scale, 'NAME')).startsWith('This is a netCDF dimension');
  const isUnfit = isBare || isDate(scale) || numberType(scale.metadata) === 'f2';
  const entries = isUnfit ? [] : Array.from(entriesOf(file, scale), String);
  // NetCDF stores a string of bytes as a row of characters.
  const width = entries.length / length;
  const labels = Array.from({ length }, (_, i) => cleanName(entries.slice(i * width, (i + 1) * width).join('')));
  return new Set(['', ...labels]).size > length ? labels : Array.from({ length }, (_, i) => String(i));
}

export interface Variables {
  variables: Variable[];
  /** The names of those that have draws, but not of numbers. */
  others: string[];
  /** Where chains and draws are stacked in one dimension, as by arviz.extract: the coordinates that say which is which. */
  stacked?: Variable[];
}

/** The variables of a group that have draws. */
export function variablesOf(file: string, group: Group): Variables {
  const datasets = datasetsOf(group);
  const isDimension = (dataset?: Dataset) => dataset && attribute(dataset, 'CLASS') === 'DIMENSION_SCALE';
  const isStacked = !isDimension(datasets.get('draw')) && datasets.has('sample');
  const coordinates = [...datasets.values()].flatMap((dataset) =>
    String(attribute(dataset, 'coordinates') ?? '').split(' '),
  );
  const found: Variables = { variables: [], others: [], stacked: isStacked ? [] : undefined };
  for (const [key, dataset] of datasets) {
    const isLabel = isStacked && (key === 'chain' || key === 'draw');
    if (isDimension(dataset) || (coordinates.includes(key) && !isLabel)) continue;
    const shape = dataset.shape ?? [];
    const scales = shape.map((_, axis) => dataset.get_attached_scales(axis)[0]);
    const [chain, draw] = ['chain', isStacked ? 'sample' : 'draw'].map((name) => scales.map(lastPart).indexOf(name));
    if (draw < 0) continue;
    const labels = (axis: number) =>
      labelsOf(file, scales[axis] ? (group.get(scales[axis]) as Dataset) : undefined, shape[axis]);
    const name = key.replace(/^_nc4_non_coord_/, '');
    const array = decoded(file, name, dataset);
    const layout = { chain: chain < 0 ? undefined : chain, draw, labels };
    if (array) (isLabel ? found.stacked : found.variables)?.push({ array, layout });
    else found.others.push(cleanName(name));
  }
  return found;
}

/** Equal for groups with the same chains and draws. */
export function drawLabels(file: string, group: Group): string {
  const scales = ['chain', 'draw'].map((name) => datasetsOf(group).get(name));
  return scales.map((scale) => labelsOf(file, scale, scale?.shape?.[0] ?? 0)).join(';');
}
