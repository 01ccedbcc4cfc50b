// The standings in figures, which are also the charts' text alternative.
import { figureOf } from '../figure.ts';
import { count, gain } from '../format.ts';
import { tableOf } from '../parts/table.ts';
import { CONTENDERS } from './contenders.ts';
import type { Result, Standing } from './standings.ts';
import { swatch } from './swatch.ts';

/** The smallest error first, and a method that failed last. */
export const ranked = (standings: Standing[]) =>
  standings.toSorted((a, b) => (a.final?.rmsError ?? Number.MAX_VALUE) - (b.final?.rmsError ?? Number.MAX_VALUE));

function gainOf({ final }: Standing, standings: Standing[]): number | undefined {
  const plain = standings.find(({ id }) => id === 'plain')?.final;
  return plain && final && (plain.rmsError / final.rmsError) ** 2;
}

/** The log of an RMS of r normal errors has the variance 1/(2r). Two of them differ if they are two standard errors apart. */
const isClear = (a: Result, b: Result) => Math.log(b.rmsError / a.rmsError) > 2 / Math.sqrt(a.errors.length);

export function verdictOf(standings: Standing[]): string {
  const [first, second] = ranked(standings);
  if (!first.final) return 'No method finished.';
  const { name } = CONTENDERS[first.id];
  if (!second?.final) return `Only one method finished: ${name}.`;
  const ratio = first.id !== 'plain' && gainOf(first, standings);
  const lead = isClear(first.final, second.final)
    ? `${name} wins.`
    : `${name} leads, too narrowly to be sure that it beats ${CONTENDERS[second.id].name}.`;
  if (first.final.rmsError < 1e-14 * Math.abs(first.final.first.value)) return `${lead} It is exact but for rounding.`;
  return ratio ? `${lead} The plain mean would need ${gain(ratio)} the points to match it.` : lead;
}

/** Until the race is over, the errors rest on too few runs, and on unequal numbers of them: no order and no gain is shown. */
export function standingsTable(standings: Standing[], n: number, isOver: boolean): HTMLElement {
  const gainIfOver = (standing: Standing) => (isOver ? gainOf(standing, standings) : undefined);
  const shown =
    (cell: (result: Result) => string) =>
    ({ final }: Standing) =>
      final ? cell(final) : '–';
  return tableOf({
    title: `Standings at n = ${count(n)}`,
    file: 'standings',
    rows: isOver ? ranked(standings) : standings,
    columns: {
      Method: ({ id }) => [swatch(id), CONTENDERS[id].name],
      'First run ± std. error': shown(({ first }) => figureOf(first)),
      'RMS error': shown(({ rmsError }) => rmsError.toExponential(1)),
      Gain: (standing) => (gainIfOver(standing) ? gain(gainIfOver(standing) as number) : '–'),
      'Intervals held': shown(({ covered, errors }) => `${covered} of ${errors.length}`),
    },
    record: (standing) => ({
      method: CONTENDERS[standing.id].name,
      n,
      first_value: standing.final?.first.value,
      first_std_error: standing.final?.first.stdError,
      rms_error: standing.final?.rmsError,
      gain: gainIfOver(standing),
      intervals_held: standing.final?.covered,
      runs: standing.final?.errors.length,
    }),
  });
}

export function describeUnresolved(standings: Standing[]): string {
  const names = standings.filter(({ final }) => final && !final.resolved).map(({ id }) => CONTENDERS[id].name);
  if (names.length === 0) return '';
  return `${names.join(', ')}: the runs agree about as closely as the answer is known. The error shown is their own spread, so a bias smaller than the answer’s error bar would not show.`;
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
