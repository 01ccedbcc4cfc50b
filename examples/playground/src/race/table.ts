// The standings in figures, which are also the charts' text alternative.
import { element } from '../dom.ts';
import { count, gain } from '../format.ts';
import { CONTENDERS } from './contenders.ts';
import type { Standing } from './standings.ts';
import { swatch } from './swatch.ts';

export function standingRows(standings: Standing[]): HTMLElement[] {
  const plain = standings.find(({ id }) => id === 'plain')?.final;
  return standings.map(({ id, final }) => {
    const cells = final && [
      final.first.figure,
      final.rmsError.toExponential(1),
      plain ? gain((plain.rmsError / final.rmsError) ** 2) : '–',
      `${final.covered} of ${final.errors.length}`,
    ];
    return element(
      'tr',
      {},
      element('th', { scope: 'row' }, swatch(id), CONTENDERS[id].name),
      ...(cells ?? ['–', '–', '–', '–']).map((text) => element('td', {}, text)),
    );
  });
}

export function standingNotes(standings: Standing[]): string[] {
  return standings.flatMap(({ id, final, failure }) => {
    const { name } = CONTENDERS[id];
    const warned =
      final?.warning && `${name} warned in ${final.warned} of ${final.errors.length} runs: ${final.warning.message}`;
    const failed = failure && `${name} failed at n = ${count(failure.size)}: ${failure.message}`;
    return [warned, failed].filter((note) => note !== undefined);
  });
}
