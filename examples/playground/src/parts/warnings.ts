// Warnings as list items. Quantities share an item only if their messages, and so their figures, are the same.
import type { Warning } from 'lowvar';
import { groupWarnings } from 'lowvar/io';
import { element, listItems } from '../dom.ts';
import { count } from '../format.ts';

const MOST_NAMES = 5;
/** More messages of one kind are folded under a line that states no figure. */
const MOST_UNFOLDED = 4;

function listed(names: string[]): string {
  const rest = names.length - MOST_NAMES;
  return rest > 1 ? `${names.slice(0, MOST_NAMES).join(', ')} and ${count(rest)} more` : names.join(', ');
}

const ONLY_IN_CODE =
  /`\w+`|(sampler|method) '|\b(mcmc|target)\.\w|\b(breaks|maxTargetCalls|onFailure|relTol)\b|Use a proposal/;

/** The library's advice names its options, for most of which the page has no field. */
export function inPageWords(message: string): string {
  const named = message.replaceAll('`logDensity`', '“Log density”');
  return ONLY_IN_CODE.test(named) ? `${named} That option is set in code, and not on this page.` : named;
}

export function warningItems(estimates: { name: string; warnings: Warning[] }[], reword = inPageWords): HTMLElement[] {
  return groupWarnings(estimates).flatMap(({ code, names, messages }) => {
    const items = listItems(messages.map((own) => `${listed(own.names)}: ${reword(own.message)}`));
    if (items.length <= MOST_UNFOLDED) return items;
    const kind = code[0] + code.slice(1).toLowerCase().replaceAll('_', ' ');
    const summary = element('summary', {}, `${kind}, for ${listed(names)}. Show each one’s figures.`);
    return element('li', {}, element('details', {}, summary, element('ul', {}, ...items)));
  });
}
