// NetCDF's conventions within HDF5: variables whose axes are named, and labelled by coordinates.
import type { DrawArray, Layout } from '../arrays.js';
import { cleanName } from '../wording.js';
import { asArray, attribute, type Dataset, datasetsOf, entriesOf, type Group, isNumeric } from './file.js';

export interface Variable {
  array: DrawArray;
  layout: Layout;
}

const lastPart = (path = '') => path.slice(path.lastIndexOf('/') + 1);

/** An axis without coordinates, or with some that repeat, is numbered from 0 as in Python. */
function labelsOf(file: string, scale: Dataset | undefined, length: number): string[] {
  const isBare =
    !scale || scale.shape?.[0] !== length || String(attribute(scale, 'NAME')).startsWith('This is a netCDF dimension');
  // Dates are stored as counts from an origin, which would mislead.
  const isDate = scale && / since /.test(String(attribute(scale, 'units')));
  const entries = isBare || isDate ? [] : Array.from(entriesOf(file, scale), String);
  // NetCDF stores a string of bytes as a row of characters.
  const width = entries.length / length;
  const labels = Array.from({ length }, (_, i) => cleanName(entries.slice(i * width, (i + 1) * width).join('')));
  return new Set(['', ...labels]).size > length ? labels : Array.from({ length }, (_, i) => String(i));
}

/** The variables of a group that have draws, and the names of those among them that are not numbers. */
export function variablesOf(file: string, group: Group): { variables: Variable[]; others: string[] } {
  const variables: Variable[] = [];
  const others: string[] = [];
  const datasets = datasetsOf(group);
  const coordinates = [...datasets.values()].flatMap((dataset) =>
    String(attribute(dataset, 'coordinates') ?? '').split(' '),
  );
  for (const [name, dataset] of datasets) {
    if (attribute(dataset, 'CLASS') === 'DIMENSION_SCALE' || coordinates.includes(name)) continue;
    const array = asArray(file, name.replace(/^_nc4_non_coord_/, ''), dataset);
    const scales = array.shape.map((_, axis) => dataset.get_attached_scales(axis)[0]);
    const [chain, draw] = ['chain', 'draw'].map((dimension) => scales.map(lastPart).indexOf(dimension));
    if (draw < 0) continue;
    const labels = (axis: number) =>
      labelsOf(file, scales[axis] ? (group.get(scales[axis]) as Dataset) : undefined, array.shape[axis]);
    if (isNumeric(dataset)) variables.push({ array, layout: { chain: chain < 0 ? undefined : chain, draw, labels } });
    else others.push(array.name);
  }
  return { variables, others };
}

/** Equal for groups with the same chains and draws. */
export function drawLabels(file: string, group: Group): string {
  const scales = ['chain', 'draw'].map((name) => datasetsOf(group).get(name));
  return scales.map((scale) => labelsOf(file, scale, scale?.shape?.[0] ?? 0)).join(';');
}
