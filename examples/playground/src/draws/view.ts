// Intervals before and after, a row for each quantity.
import type { Estimate } from 'lowvar';
import { byId, element } from '../dom.ts';
import { count, gain } from '../format.ts';
import type { Comparison } from './compare.ts';

type Quantity = Comparison['quantities'][number];

const MOST_ROWS = 200;
const MOST_NAMES = 5;

const counted = (n: number, one: string, many = `${one}s`) => `${count(n)} ${n === 1 ? one : many}`;

/** Each quantity has a scale of its own, which just holds both intervals. */
function intervals({ before, after }: Quantity): HTMLElement {
  const ends = [...before.interval, ...after.interval];
  const [low, high] = [Math.min(...ends), Math.max(...ends)];
  const percent = (x: number) => (high > low ? (100 * (x - low)) / (high - low) : 50);
  const bar = (kind: string, { value, interval: [from, to] }: Estimate) => {
    const node = element('div', { class: `interval ${kind}`, title: `${kind}: ${from} to ${to}` });
    for (const [name, x] of Object.entries({ from, to, value })) node.style.setProperty(`--${name}`, `${percent(x)}%`);
    return node;
  };
  return element('td', { class: 'intervals' }, bar('before', before), bar('after', after));
}

function row(quantity: Quantity): HTMLElement {
  const { before, after } = quantity;
  const ratio = after.method === 'mean' ? undefined : after.diagnostics.varianceReduction;
  const flag = after.warnings.length > 0 && element('span', { class: 'flag' }, 'warning');
  return element(
    'tr',
    {},
    element('th', { scope: 'row' }, element('span', { class: 'name' }, after.name), flag),
    intervals(quantity),
    element('td', { class: 'before', 'data-label': 'Before' }, before.figure),
    element('td', { class: 'after', 'data-label': 'After' }, after.figure),
    element('td', { 'data-label': 'Gain' }, ratio === undefined ? 'none' : gain(ratio)),
  );
}

/** Each kind of warning once, with the quantities that it concerns. */
function warningsOf(quantities: Quantity[]): string[] {
  const all = quantities.flatMap(({ after }) => after.warnings.map((warning) => ({ ...warning, name: after.name })));
  return [...new Set(all.map(({ code }) => code))].map((code) => {
    const same = all.filter((warning) => warning.code === code);
    const names = same.slice(0, MOST_NAMES).map(({ name }) => name);
    const more = same.length > MOST_NAMES ? ` and ${count(same.length - MOST_NAMES)} more` : '';
    return `${names.join(', ')}${more}: ${same[0].message}`;
  });
}

export function describeComparison({ quantities, draws, chains }: Comparison): string {
  const inChains = chains ? ` in ${counted(chains, 'chain')}` : '';
  return `${counted(quantities.length, 'quantity', 'quantities')} from ${counted(draws, 'draw')}${inChains}.`;
}

export function showComparison({ quantities, hasGradients, notes }: Comparison): void {
  const unchanged = quantities.every(({ after }) => after.method === 'mean');
  const remarks = [
    unchanged &&
      !hasGradients &&
      'Without gradients there is only the plain mean. If the files have points and gradients, name them under Columns.',
    quantities.length > MOST_ROWS && `Only the first ${MOST_ROWS} are shown. Choose others under Columns.`,
    ...notes,
  ].filter((remark) => remark !== false);
  const items = (texts: string[]) => texts.map((text) => element('li', {}, text));
  byId('quantities').replaceChildren(...quantities.slice(0, MOST_ROWS).map(row));
  byId('draws-warnings').replaceChildren(...items(warningsOf(quantities)));
  byId('draws-notes').replaceChildren(...items(remarks));
}
