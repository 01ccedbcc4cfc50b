// ArviZ's NetCDF file: groups of variables, whose axes are named and labelled by coordinates.
import { arrayColumns, chainsOf, checkEntries, type DrawArray, type Layout } from '../arrays.js';
import { badFile } from '../bytes.js';
import { reviewDivergences } from '../statistics.js';
import { type Column, cleanName, listNames, type Table, type Wanted } from '../table.js';
import { asArray, attribute, type Dataset, datasetsOf, entriesOf, type Group, groupsOf, isNumeric } from './file.js';

const HOW_TO_GET_GRADIENTS =
  'This file has no gradients, so it gives only plain means. For better ones, sample with nutpie.sample(compiled, store_unconstrained=True, store_gradient=True).';

/** nutpie's statistics: the unconstrained position, and the gradient of the log density there. */
const FIELDS = { points: 'unconstrained_draw', gradients: 'gradient' };

interface Variable {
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
  const labels = isBare || isDate ? [] : Array.from(entriesOf(file, scale), (entry) => cleanName(String(entry)));
  return new Set(labels).size === length ? labels : Array.from({ length }, (_, i) => String(i));
}

/** The variables of a group that have draws, and the names of those among them that are not numbers. */
function variablesOf(file: string, group: Group): { variables: Variable[]; others: string[] } {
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

/** The group posterior, or the whole file if that group alone was saved. */
export const posteriorOf = (root: Group) =>
  groupsOf(root).get('posterior') ?? (datasetsOf(root).has('draw') ? root : undefined);

export function readArviz(file: string, root: Group, posterior: Group, wanted: Wanted): Table {
  const { variables, others } = variablesOf(file, posterior);
  if (variables.length === 0) throw badFile(`${file} has no variable of numbers with the dimension draw.`);
  const shapeOf = ({ array: { shape }, layout: { chain = -1, draw } }: Variable) => [shape[chain] ?? 1, shape[draw]];
  const first = variables.find(({ layout }) => layout.chain !== undefined) ?? variables[0];
  const rows = shapeOf(first)[0] * shapeOf(first)[1];
  if (rows === 0) throw badFile(`${file} has no draws.`);
  checkEntries(file, rows);
  const chains = chainsOf(first.array, first.layout);
  const fits = (variable: Variable) => String(shapeOf(variable)) === String(shapeOf(first));
  let entries = 0;
  const read = (chosen: Variable[], kind: Column['kind'], want: Wanted) => {
    const counting: Wanted = (name) => {
      if (!want(name)) return undefined;
      entries += rows;
      checkEntries(file, entries);
      return 'numbers';
    };
    const parts = chosen.map(({ array, layout }) => arrayColumns(array, layout, counting));
    const columns = parts.flatMap((part) => part.columns.map((column) => ({ ...column, kind })));
    return { names: parts.flatMap((part) => part.names), columns };
  };

  const quantities = read(variables.filter(fits), 'quantity', wanted);
  const statsGroup = groupsOf(root).get('sample_stats');
  const stats = statsGroup ? variablesOf(file, statsGroup).variables : [];
  const named = (name: string) => stats.filter(({ array }) => array.name === name);
  const isScalar = ({ array }: Variable) => array.shape.length <= 2 || array.name === 'diverging';
  const isFree = ({ array }: Variable) => !quantities.names.includes(array.name);
  const usable = stats.filter((variable) => fits(variable) && isScalar(variable) && isFree(variable));
  const statistics = read(usable, 'statistic', wanted);
  // A posterior that was thinned on its own still came from a run with these divergences.
  const unaligned = read(
    named('diverging').filter((variable) => !usable.includes(variable)),
    'statistic',
    () => 'numbers',
  );

  const notes: string[] = [];
  others.push(...variables.filter((variable) => !fits(variable)).map(({ array }) => array.name));
  if (others.length > 0) notes.push(`${file}: left out ${listNames(others)} (not a number for each chain and draw).`);
  if (!statsGroup) notes.push(`${file} has no group sample_stats, so divergences could not be counted.`);
  const isEnsemble = attribute(posterior, 'inference_library') === 'emcee';
  const table: Table = {
    source: file,
    rows,
    names: [...quantities.names, ...statistics.names],
    columns: [...quantities.columns, ...statistics.columns],
    sample: { chains },
    ensembles: isEnsemble ? [chains.length] : undefined,
    advice: isEnsemble ? undefined : { gradients: HOW_TO_GET_GRADIENTS },
    warnings: reviewDivergences(unaligned.columns),
    notes,
  };

  const stored = Object.values(FIELDS).map((name) => named(name).filter(fits));
  if (!statsGroup || stored.some(({ length }) => length === 0)) return table;
  const [points, gradients] = stored.map((chosen) => read(chosen, 'statistic', () => 'numbers').columns);
  // Some versions of nutpie fill what was not asked for with NaN.
  const isFilled = (columns: Column[]) => columns.some(({ values }) => !values.every(Number.isNaN));
  if (!isFilled(points) || !isFilled(gradients)) return table;
  const [own, theirs] = [posterior, statsGroup].map((group) => drawLabels(file, group));
  if (own !== theirs)
    throw badFile(
      `${file}: posterior and sample_stats list different chains or draws, so the gradients do not belong to the draws.`,
    );
  return { ...table, fields: { points, gradients } };
}

function drawLabels(file: string, group: Group): string {
  const scales = ['chain', 'draw'].map((name) => datasetsOf(group).get(name));
  return scales.map((scale) => labelsOf(file, scale, scale?.shape?.[0] ?? 0)).join(';');
}
