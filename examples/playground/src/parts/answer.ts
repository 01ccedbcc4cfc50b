import type { Estimate } from 'lowvar';
import { element } from '../dom.ts';
import { figureOf } from '../figure.ts';

/** An estimate in large type, under what it is of. */
export function answerOf(label: string, estimate: Estimate, finest?: number): HTMLElement[] {
  const [value, stdError] = figureOf(estimate, finest).split(' ± ');
  const figure = element(
    'span',
    { class: 'figure' },
    element('strong', {}, value),
    ' ',
    element('span', {}, `± ${stdError}`),
  );
  return [
    element('h3', { class: 'asked' }, label),
    element('p', { class: 'answer' }, figure, ' ', element('span', { class: 'hint' }, 'standard error')),
  ];
}
