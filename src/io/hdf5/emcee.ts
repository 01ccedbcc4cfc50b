// emcee's HDF5 backend: a group for each run, with arrays of steps × walkers × parameters.
import { arrayColumns, chainsOf, type DrawArray, joinArrays } from '../arrays.js';
import { badFile } from '../bytes.js';
import type { Table, Wanted } from '../table.js';
import { cleanName, listNames } from '../wording.js';
import { asArray, attribute, type Dataset, datasetsOf, entriesOf, type Group, groupsOf, isNumeric } from './file.js';

const DEFAULT_RUN = 'mcmc';

export const emceeRuns = (root: Group) =>
  new Map([...groupsOf(root)].filter(([, group]) => attribute(group, 'nwalkers') && datasetsOf(group).has('chain')));

/** What the log density returned beside its value: one array of numbers, or records with named fields. */
function blobArrays(file: string, blobs: Dataset): DrawArray[] {
  const whole = asArray(file, 'blobs', blobs);
  if (isNumeric(blobs)) return [whole];
  let records: ArrayLike<unknown> | undefined;
  return (blobs.metadata.compound_type?.members ?? []).flatMap((member, j) => {
    const load = () => {
      records ??= entriesOf(file, blobs);
      return (index: number) => Number((records as unknown[][])[index][j]);
    };
    return isNumeric({ metadata: member }) ? [{ ...whole, name: cleanName(member.name), load }] : [];
  });
}

export function readEmcee(file: string, runs: Map<string, Group>, wanted: Wanted): Table {
  const names = [...runs.keys()].map(cleanName);
  const run = runs.size === 1 ? [...runs.values()][0] : runs.get(DEFAULT_RUN);
  const remedy = 'save its get_chain() with numpy.save, and give `walkers`';
  if (!run) throw badFile(`${file} holds several runs of emcee (${listNames(names)}). Choose one, ${remedy}.`);
  const datasets = datasetsOf(run);
  const positions = asArray(file, 'theta', datasets.get('chain') as Dataset);
  // emcee makes room for the whole run at its start, so one that was stopped ends in zeros.
  const draws = Number(attribute(run, 'iteration'));
  if (draws === 0) throw badFile(`${file} has no draws: emcee stopped before its first step.`);
  if (positions.shape.length !== 3 || !(draws > 0 && draws <= positions.shape[0])) {
    throw badFile(
      `${file} says that emcee took ${draws} steps, but its chain has the shape (${positions.shape.join(', ')}).`,
    );
  }
  const layout = { chain: 1, draw: 0, draws };
  const fits = ({ shape }: DrawArray) => shape[0] >= draws && shape[1] === positions.shape[1];
  const read = (arrays: DrawArray[]) => arrays.filter(fits).map((array) => arrayColumns(array, layout, wanted));
  const [blobs, density] = [datasets.get('blobs'), datasets.get('log_prob')];
  const quantities = joinArrays(read([positions, ...(blobs ? blobArrays(file, blobs) : [])]), 'quantity');
  const statistics = joinArrays(read(density ? [asArray(file, 'log_prob', density)] : []), 'statistic');
  const chains = chainsOf(positions, layout);
  const others = listNames(names.filter((name) => name !== DEFAULT_RUN));
  return {
    source: file,
    rows: chains.length * draws,
    ...joinArrays([quantities, statistics]),
    sample: { chains },
    ensembles: [chains.length],
    advice: { burnIn: 'emcee saves its burn-in too, and none was dropped. Drop the first steps with `burnIn`.' },
    notes: runs.size > 1 ? [`${file}: read the run ${DEFAULT_RUN}, and not ${others}. For another, ${remedy}.`] : [],
  };
}
