// How to read the files. Each setting is a field, a part of the link and an option of `readDraws`.
import type { ReadOptions } from 'lowvar/io';
import { byId, element } from '../dom.ts';

/** The comma in theta[1,2] does not end a name. */
const names = (text: string) =>
  text
    .split(/,(?![^[]*\])/)
    .map((name) => name.trim())
    .filter(Boolean);
const name = (text: string) => text;
/** One that is not a number is passed on as text, for `readDraws` to refuse. */
const number = (text: string) => (/^\d*\.?\d+$/.test(text) ? Number(text) : text);
const delimiter = (text: string) => (text === 'space' ? ' ' : text === 'tab' ? '\t' : text);

/** A setting with no reader is a switch. */
const SETTINGS: [key: keyof ReadOptions, label: string, read?: (text: string) => unknown, example?: string][] = [
  ['values', 'Values', names, 'all'],
  ['burnIn', 'Burn-in', number, 'rows or share'],
  ['points', 'Points', names],
  ['gradients', 'Gradients', names],
  ['weights', 'Weights', name],
  ['logWeights', 'Log weights', name],
  ['chain', 'Chain column', name],
  ['chains', 'Number of chains', number],
  ['walkers', 'Walkers', number],
  ['id', 'Id of results', name],
  ['delimiter', 'Delimiter', delimiter, ', ; tab space'],
  ['decimal', 'Decimal mark', name, '. or ,'],
  ['skip', 'Lines to skip', number],
  ['onFailure', 'On failure', name, 'stop, continue'],
  ['unweighted', 'Unweighted'],
  ['negateGradients', 'Negate gradients'],
  ['byPosition', 'Match results by position'],
  ['mergeRuns', 'Merge runs of Stan'],
];

export const COLUMN_KEYS = SETTINGS.map(([key]) => key);

const field = (key: string) => byId<HTMLInputElement>(`column-${key}`);

function filled() {
  return SETTINGS.map(([key, label, read]) => {
    const text = read ? field(key).value.trim() : field(key).checked ? 'true' : '';
    return { key, label, text, read };
  }).filter(({ text }) => text !== '');
}

export function addColumnFields(): void {
  for (const [key, label, read, placeholder = ''] of SETTINGS) {
    const id = `column-${key}`;
    const [text, box] = [
      { id, class: 'formula', placeholder },
      { id, type: 'checkbox' },
    ];
    if (read)
      byId('column-texts').append(element('div', {}, element('label', { for: id }, label), element('input', text)));
    else byId('column-switches').append(element('label', { class: 'choice' }, element('input', box), label));
  }
}

export const readColumns = (): ReadOptions =>
  Object.fromEntries(filled().map(({ key, text, read }) => [key, read ? read(text) : true]));

export const columnTexts = () => Object.fromEntries(filled().map(({ key, text }) => [key, text]));

export const describeColumns = () =>
  filled()
    .map(({ label, text, read }) => (read ? `${label}: ${text}` : label))
    .join('; ');

export function fillColumns(settings: URLSearchParams): void {
  for (const [key, , read] of SETTINGS) {
    if (read) field(key).value = settings.get(key) ?? '';
    else field(key).checked = settings.get(key) === 'true';
  }
  if (filled().length > 0) byId<HTMLDetailsElement>('columns').open = true;
}

/** The library names an option as `burnIn`, where the page has a field “Burn-in”. Advice on the command's flags is left out. */
export function withFieldNames(message: string): string {
  const labelOf = (whole: string, key: string) => {
    const label = SETTINGS.find((setting) => setting[0] === key)?.[1];
    return label ? `“${label}”` : whole;
  };
  const own = message.replace(/give lowvar estimate [^,]* --data, or /, '');
  const reworded = own.replace(/`(\w+)`/g, labelOf).replace(/^(\w+)(?= must| is )/, labelOf);
  return reworded === own ? own : `${reworded} (See Columns and burn-in.)`;
}
