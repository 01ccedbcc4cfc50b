// The parts that a table's columns play. Each is a field, a URL parameter and an option of `readDraws`.
import type { ReadOptions } from 'lowvar/io';
import { byId } from '../dom.ts';
import { readQuery, writeQuery } from '../url.ts';

const LISTS = ['values', 'points', 'gradients'];
const COUNTS = ['chains', 'walkers', 'burnIn'];
const ROLES = [...LISTS, ...COUNTS, 'chain', 'weights', 'logWeights', 'id'];
const SWITCHES = ['unweighted', 'byPosition', 'mergeRuns'];

const field = (role: string) => byId<HTMLInputElement>(`column-${role}`);
const filled = () => [
  ...ROLES.map((role) => [role, field(role).value.trim()]).filter(([, text]) => text),
  ...SWITCHES.filter((name) => field(name).checked).map((name) => [name, 'true']),
];

/** The comma in theta[1,2] does not end a name. */
const namesIn = (text: string) =>
  text
    .split(/,(?![^[]*\])/)
    .map((name) => name.trim())
    .filter(Boolean);

/** A count that is not a number is passed on as text, for `readDraws` to refuse. */
function optionOf(role: string, text: string): unknown {
  if (LISTS.includes(role)) return namesIn(text);
  if (SWITCHES.includes(role)) return true;
  return COUNTS.includes(role) && /^\d*\.?\d+$/.test(text) ? Number(text) : text;
}

export function readColumns(): ReadOptions {
  return Object.fromEntries(filled().map(([role, text]) => [role, optionOf(role, text)]));
}

export const saveColumns = () => writeQuery([...ROLES, ...SWITCHES], Object.fromEntries(filled()));

export function restoreColumns(): void {
  const query = readQuery();
  for (const role of ROLES) field(role).value = query.get(role) ?? '';
  for (const name of SWITCHES) field(name).checked = query.get(name) === 'true';
  byId<HTMLDetailsElement>('columns').open = filled().length > 0;
}
