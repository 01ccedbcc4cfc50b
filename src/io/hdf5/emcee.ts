// emcee's HDF5 backend: a group for each run, with arrays of steps × walkers × parameters.
import { arrayColumns, chainsOf, type DrawArray, joinArrays } from '../arrays.js';
import { badFile } from '../bytes.js';
import type { Table, Wanted } from '../table.js';
import { cleanName, listNames } from '../wording.js';
import {
  asArray,
  attribute,
  type Dataset,
  datasetsOf,
  type Field,
  type Group,
  groupsOf,
  type Metadata,
  numberType,
} from './file.js';

const DEFAULT_RUN = 'mcmc';

export const EMCEE_BURN_IN = 'emcee saves its burn-in too, and none was dropped. Drop the first steps with `burnIn`.';

export const emceeRuns = (root: Group) =>
  new Map([...groupsOf(root)].filter(([, group]) => attribute(group, 'nwalkers') && datasetsOf(group).has('chain')));

/** The parts of a type: itself, or the members of a record. Each is a field of numbers, or only the name of something else. */
function fieldsOf(name: string, metadata: Metadata, offset = 0, prefix = ''): (Field | string)[] {
  const { array_type: element, compound_type: record } = metadata;
  if (record) {
    return record.members.flatMap((member) =>
      fieldsOf(prefix + member.name, member, offset + member.offset, `${prefix}${member.name}.`),
    );
  }
  const type = numberType(element ?? metadata);
  return [type ? { name, type, offset, shape: element?.shape ?? [] } : cleanName(name)];
}

export function readEmcee(file: string, runs: Map<string, Group>, wanted: Wanted): Table {
  const names = [...runs.keys()].map(cleanName);
  const run = runs.size === 1 ? [...runs.values()][0] : runs.get(DEFAULT_RUN);
  const remedy = 'save its get_chain() with numpy.save, and give `walkers`';
  if (!run) throw badFile(`${file} holds several runs of emcee (${listNames(names)}). Choose one, ${remedy}.`);
  const datasets = datasetsOf(run);
  const unread: string[] = [];
  const arraysOf = (key: string, name = key) => {
    const dataset = datasets.get(key);
    const fields = dataset ? fieldsOf(name, dataset.metadata) : [];
    unread.push(...fields.filter((field) => typeof field === 'string'));
    return fields.filter((field) => typeof field !== 'string').map((field) => asArray(file, dataset as Dataset, field));
  };
  const [positions] = arraysOf('chain', 'theta');
  if (!positions)
    throw badFile(`${file} has a chain that is not of 16-, 32- or 64-bit numbers. Convert it, ${remedy}.`);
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
  const read = (arrays: DrawArray[]) => {
    unread.push(...arrays.filter((array) => !fits(array)).map(({ name }) => name));
    return arrays.filter(fits).map((array) => arrayColumns(array, layout, wanted));
  };
  const quantities = joinArrays(read([positions, ...arraysOf('blobs')]), 'quantity');
  const statistics = joinArrays(read(arraysOf('log_prob')), 'statistic');
  const chains = chainsOf(positions, layout);
  const others = listNames(names.filter((name) => name !== DEFAULT_RUN));
  const notes = [
    runs.size > 1 && `${file}: read the run ${DEFAULT_RUN}, and not ${others}. For another, ${remedy}.`,
    unread.length > 0 && `${file}: left out ${listNames(unread)} (not numbers for each step and walker).`,
  ];
  return {
    source: file,
    rows: chains.length * draws,
    ...joinArrays([quantities, statistics]),
    sample: { chains },
    ensembles: [chains.length],
    advice: { burnIn: EMCEE_BURN_IN },
    notes: notes.filter((note) => note !== false),
  };
}
