// ArviZ's NetCDF file: the group posterior, with the divergences and gradients of the group sample_stats.
import { arrayColumns, chainsOf, checkEntries, joinArrays } from '../arrays.js';
import { badFile } from '../bytes.js';
import { reviewDivergences } from '../statistics.js';
import { type Column, mapFields, pickRows, type Table, type Wanted } from '../table.js';
import { listNames, plural } from '../wording.js';
import { EMCEE_BURN_IN } from './emcee.js';
import { attribute, datasetsOf, type Group, groupsOf } from './file.js';
import { drawLabels, type Variable, variablesOf } from './netcdf.js';

const HOW_TO_GET_GRADIENTS =
  'This file has no gradients, so it gives only plain means. For better ones, sample with nutpie.sample(compiled, store_unconstrained=True, store_gradient=True).';

/** nutpie's statistics: the unconstrained position, and the gradient of the log density there. */
const FIELDS = { points: 'unconstrained_draw', gradients: 'gradient' };

/** The group posterior, or the whole file if that group alone was saved. */
export const posteriorOf = (root: Group) =>
  groupsOf(root).get('posterior') ?? (['draw', 'sample'].some((name) => datasetsOf(root).has(name)) ? root : undefined);

export function readArviz(file: string, root: Group, posterior: Group, wanted: Wanted): Table {
  const { variables, others, stacked } = variablesOf(file, posterior);
  if (variables.length === 0) {
    throw badFile(
      `${file} has no variable of numbers with the dimension draw or sample. Give the draws that name, as with rename(step="draw") in xarray.`,
    );
  }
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
  const { variables: stats = [], stacked: stackedStats } = statsGroup ? variablesOf(file, statsGroup) : {};
  // Stacking may have shuffled the draws.
  const isAligned = (variable: Variable) => fits(variable) && !stacked && !stackedStats;
  const named = (name: string) => stats.filter(({ array }) => array.name === name);
  const isScalar = ({ array }: Variable) => array.shape.length <= 2 || array.name === 'diverging';
  const isFree = ({ array }: Variable) => !quantities.names.includes(array.name);
  const usable = stats.filter((variable) => isAligned(variable) && isScalar(variable) && isFree(variable));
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
  // These put stacked draws in order, as such columns do in any table.
  const labels = (stacked ?? []).map(({ array, layout }) => {
    const name = isEnsemble && array.name === 'chain' ? 'walker' : array.name;
    return arrayColumns({ ...array, name }, layout, () => 'numbers');
  });
  const table: Table = {
    source: file,
    rows,
    ...joinArrays([quantities, statistics, ...labels]),
    ...(!stacked && { sample: { chains }, ensembles: isEnsemble ? [chains.length] : undefined }),
    advice: isEnsemble ? { burnIn: EMCEE_BURN_IN } : { gradients: HOW_TO_GET_GRADIENTS },
    warnings: reviewDivergences(unaligned.columns),
    notes,
  };

  const always = (name: string) => read(named(name).filter(isAligned), 'statistic', () => 'numbers').columns;
  const [points, gradients] = [always(FIELDS.points), always(FIELDS.gradients)];
  if (statsGroup && isFilled(points) && isFilled(gradients)) {
    if (drawLabels(file, posterior) !== drawLabels(file, statsGroup)) {
      throw badFile(
        `${file}: posterior and sample_stats list different chains or draws, so the gradients do not belong to the draws.`,
      );
    }
    table.fields = { points, gradients };
  }
  if (stacked || isEnsemble) return table;
  const density = always('logp');
  return withoutPadding(table, chains, isFilled(density) ? [density, quantities.columns] : [quantities.columns]);
}

/** Some versions of nutpie fill what was not asked for with NaN. */
const isFilled = (columns: Column[]) => columns.some(({ values }) => !values.every(Number.isNaN));

/**
 * Chains of unequal length are padded with missing values. A draw at either end of a chain is padding if it is missing in
 * all the columns of one of the `witnesses`. nutpie pads whole numbers with 0, so there only the log density shows it.
 */
function withoutPadding(table: Table, padded: number[], witnesses: Column[][]): Table {
  const [draws] = padded;
  const isPresent = (row: number) =>
    witnesses.every((columns) => columns.some(({ values }) => !Number.isNaN(values[row])) || columns.length === 0);
  const spans = padded.map((_, c) => {
    let [start, end] = [c * draws, (c + 1) * draws];
    while (start < end && !isPresent(start)) start++;
    while (start < end && !isPresent(end - 1)) end--;
    return { start, end };
  });
  const lengths = spans.map(({ start, end }) => end - start);
  // Where a quantity is undefined throughout a chain that did run, to drop the chain would hide a mode.
  const hasRun = (c: number) => witnesses.length === 1 || !Number.isNaN(witnesses[0][0].values[c * draws]);
  if (lengths.every((length) => length === draws) || lengths.some((length, c) => length === 0 && hasRun(c)))
    return table;
  const order = new Int32Array(table.rows)
    .map((_, row) => row)
    .filter((row) => row >= spans[Math.floor(row / draws)].start && row < spans[Math.floor(row / draws)].end);
  const pick = (columns: Column[]) => columns.map((column) => pickRows(column, order));
  const note = `${table.source}: left out ${plural(table.rows - order.length, 'missing draw')} at the ends of chains, which now have ${lengths.join(', ')} draws.`;
  return {
    ...table,
    rows: order.length,
    columns: pick(table.columns),
    fields: table.fields && mapFields(table.fields, pick),
    sample: { chains: lengths.filter((length) => length > 0) },
    notes: [...table.notes, note],
  };
}
