// The standings in figures, which are also the charts' text alternative.
import { element } from '../dom.ts';
import { count, gain } from '../format.ts';
import { CONTENDERS } from './contenders.ts';
import type { Result, Standing } from './standings.ts';
import { swatch } from './swatch.ts';

/** They stand in for the column headings on a narrow screen. */
const LABELS = ['First run', 'RMS error', 'Gain', 'Intervals held'];

function describeGain({ rmsError, resolved }: Result, plain?: Result): string {
  if (!plain) return '–';
  return resolved ? gain((plain.rmsError / rmsError) ** 2) : 'beyond the reference';
}

export function standingRows(standings: Standing[]): HTMLElement[] {
  const plain = standings.find(({ id }) => id === 'plain')?.final;
  return standings.map(({ id, final }) => {
    const cells = final && [
      final.first.figure,
      final.rmsError.toExponential(1),
      describeGain(final, plain),
      `${final.covered} of ${final.errors.length}`,
    ];
    return element(
      'tr',
      {},
      element('th', { scope: 'row' }, swatch(id), CONTENDERS[id].name),
      ...LABELS.map((label, j) => element('td', { 'data-label': label }, cells?.[j] ?? '–')),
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
