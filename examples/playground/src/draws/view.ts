// Intervals before and after, a row for each quantity.
import type { Estimate } from 'lowvar';
import { byId, element, listItems } from '../dom.ts';
import { fieldsOf, figureOf, intervalOf } from '../figure.ts';
import { counted, gain } from '../format.ts';
import { flaggedName, tableOf } from '../parts/table.ts';
import { warningItems } from '../parts/warnings.ts';
import { withFieldNames } from './columns.ts';
import type { Comparison } from './compare.ts';

type Quantity = Comparison['quantities'][number];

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
  return element('div', { class: 'intervals' }, bar('before', before), bar('after', after));
}

const gainOf = ({ after }: Quantity) => (after.method === 'mean' ? undefined : after.diagnostics.varianceReduction);
const rhatOf = ({ before }: Quantity) => before.diagnostics.rhat;

function describeRhat(quantity: Quantity): string {
  const rhat = rhatOf(quantity);
  return rhat === undefined ? '–' : rhat < 1000 ? rhat.toFixed(2) : 'over 1,000';
}

function tableOfMeans(rows: Quantity[], isImproved: boolean): HTMLElement {
  const plain = {
    'Plain mean ± std. error': ({ before }: Quantity) => element('span', { class: 'before' }, figureOf(before)),
  };
  const improved = {
    'Improved ± std. error': ({ after }: Quantity) => element('span', { class: 'after' }, figureOf(after)),
    ...plain,
    '95% intervals': intervals,
    Gain: (row: Quantity) => (gainOf(row) === undefined ? 'none' : gain(gainOf(row) as number)),
  };
  return tableOf<Quantity>({
    title: 'Means',
    file: 'means',
    rows,
    columns: {
      Quantity: ({ after }) => flaggedName(after.name, after.warnings.length > 0),
      ...(isImproved ? improved : { ...plain, '95% interval': ({ after }) => intervalOf(after) }),
      ...(rows.some(rhatOf) && { 'R-hat': describeRhat }),
    },
    record: (row) => ({
      name: row.after.name,
      ...fieldsOf(row.after),
      method: row.after.method,
      plain_value: row.before.value,
      plain_std_error: row.before.stdError,
      gain: gainOf(row),
      rhat: rhatOf(row),
    }),
  });
}

/** `settings` describes those that the files were read with. */
export function showComparison({ quantities, draws, chains, hasGradients, notes }: Comparison, settings: string): void {
  const isImproved = quantities.some(({ after }) => after.method !== 'mean');
  const inChains = chains ? ` in ${counted(chains, 'chain')}` : '';
  const remarks = [
    settings !== '' && `Read with ${settings}.`,
    isImproved && 'The gain is how many times more draws the plain mean would need to be as precise.',
    !isImproved &&
      !hasGradients &&
      !notes.some((note) => note.includes('gradients')) &&
      'Without gradients there is only the plain mean. If the files have them, name them with `points` and `gradients`.',
    ...notes,
  ].filter((remark) => remark !== false);
  byId('draws-summary').textContent =
    `${counted(quantities.length, 'quantity', 'quantities')} from ${counted(draws, 'draw')}${inChains}`;
  byId('draws-notes').replaceChildren(...listItems(remarks.map(withFieldNames)));
  byId('draws-warnings').replaceChildren(
    ...warningItems(
      quantities.map(({ after }) => after),
      withFieldNames,
    ),
  );
  byId('quantities').replaceChildren(tableOfMeans(quantities, isImproved));
}
