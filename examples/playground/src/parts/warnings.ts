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

/** The library's advice may name an option that only code can set. */
export const withPlaceOfOptions = (message: string) =>
  /`\w+`|(sampler|method) '|\bmcmc\.|\b(breaks|maxTargetCalls|onFailure|relTol)\b|Use a proposal/.test(message)
    ? `${message} Options that this page has no field for are set in code: copy it below.`
    : message;

export function warningItems(
  estimates: { name: string; warnings: Warning[] }[],
  reword = withPlaceOfOptions,
): HTMLElement[] {
  return groupWarnings(estimates).flatMap(({ code, names, messages }) => {
    const items = listItems(messages.map((own) => `${listed(own.names)}: ${reword(own.message)}`));
    if (items.length <= MOST_UNFOLDED) return items;
    const kind = code[0] + code.slice(1).toLowerCase().replaceAll('_', ' ');
    const summary = element('summary', {}, `${kind}, for ${listed(names)}. Show each one’s figures.`);
    return element('li', {}, element('details', {}, summary, element('ul', {}, ...items)));
  });
}
