// ArviZ's NetCDF file: the group posterior, with the divergences and gradients of the group sample_stats.
import { arrayColumns, chainsOf, checkEntries, joinArrays } from '../arrays.js';
import { badFile } from '../bytes.js';
import { reviewDivergences } from '../statistics.js';
import { type Column, mapFields, pickRows, type Table, type Wanted } from '../table.js';
import { listNames } from '../wording.js';
import { attribute, datasetsOf, type Group, groupsOf } from './file.js';
import { drawLabels, type Variable, variablesOf } from './netcdf.js';

const HOW_TO_GET_GRADIENTS =
  'This file has no gradients, so it gives only plain means. For better ones, sample with nutpie.sample(compiled, store_unconstrained=True, store_gradient=True).';

/** nutpie's statistics: the unconstrained position, and the gradient of the log density there. */
const FIELDS = { points: 'unconstrained_draw', gradients: 'gradient' };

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
    return joinArrays(parts, kind);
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
    ...joinArrays([quantities, statistics]),
    sample: { chains },
    ensembles: isEnsemble ? [chains.length] : undefined,
    advice: isEnsemble ? undefined : { gradients: HOW_TO_GET_GRADIENTS },
    warnings: reviewDivergences(unaligned.columns),
    notes,
  };

  const always = (name: string) => read(named(name).filter(fits), 'statistic', () => 'numbers').columns;
  const [points, gradients] = [always(FIELDS.points), always(FIELDS.gradients)];
  if (statsGroup && isFilled(points) && isFilled(gradients)) {
    if (drawLabels(file, posterior) !== drawLabels(file, statsGroup)) {
      throw badFile(
        `${file}: posterior and sample_stats list different chains or draws, so the gradients do not belong to the draws.`,
      );
    }
    table.fields = { points, gradients };
  }
  const density = always('logp');
  return isFilled(density) ? withoutPadding(table, chains, density[0]) : table;
}

/** Some versions of nutpie fill what was not asked for with NaN. */
const isFilled = (columns: Column[]) => columns.some(({ values }) => !values.every(Number.isNaN));

/** When nutpie is stopped, it pads the shorter chains: with NaN, but with 0 in a variable of whole numbers. */
function withoutPadding(table: Table, padded: number[], { values: density }: Column): Table {
  const [draws] = padded;
  const lengths = padded.map(
    (_, c) => density.subarray(c * draws, (c + 1) * draws).findLastIndex((entry) => !Number.isNaN(entry)) + 1,
  );
  if (lengths.every((length) => length === draws)) return table;
  const order = new Int32Array(table.rows)
    .map((_, row) => row)
    .filter((row) => row % draws < lengths[Math.floor(row / draws)]);
  const pick = (columns: Column[]) => columns.map((column) => pickRows(column, order));
  return {
    ...table,
    rows: order.length,
    columns: pick(table.columns),
    fields: table.fields && mapFields(table.fields, pick),
    sample: { chains: lengths.filter((length) => length > 0) },
    notes: [...table.notes, `${table.source}: the run did not finish. Its chains have ${lengths.join(', ')} draws.`],
  };
}
