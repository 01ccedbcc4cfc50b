// The parts that a table's columns play. Each is a text field, a URL parameter and an option of `readDraws`.
import type { ReadOptions } from 'lowvar/io';
import { byId } from '../dom.ts';
import { readQuery, writeQuery } from '../url.ts';

const LISTS = ['values', 'points', 'gradients'];
const ROLES = [...LISTS, 'chain', 'weights', 'logWeights'];

const field = (role: string) => byId<HTMLInputElement>(`column-${role}`);
const filled = () => ROLES.map((role) => [role, field(role).value.trim()]).filter(([, text]) => text);

/** The comma in theta[1,2] does not end a name. */
const namesIn = (text: string) =>
  text
    .split(/,(?![^[]*\])/)
    .map((name) => name.trim())
    .filter(Boolean);

export function readColumns(): ReadOptions {
  return Object.fromEntries(filled().map(([role, text]) => [role, LISTS.includes(role) ? namesIn(text) : text]));
}

export const saveColumns = () => writeQuery(ROLES, Object.fromEntries(filled()));

export function restoreColumns(): void {
  const query = readQuery();
  for (const role of ROLES) field(role).value = query.get(role) ?? '';
  byId<HTMLDetailsElement>('columns').open = filled().length > 0;
}
