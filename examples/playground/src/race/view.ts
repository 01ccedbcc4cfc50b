// Draws the state of a race.
import { drawChart } from '../chart.ts';
import { byId, element } from '../dom.ts';
import { count } from '../format.ts';
import { raceCode } from './code.ts';
import { CONTENDERS } from './contenders.ts';
import { convergenceChart } from './convergence-chart.ts';
import { spreadChart, timeChart } from './final-charts.ts';
import type { Outline, Reference, Run } from './race.ts';
import { entrantsOf, type Settings, sizesOf } from './settings.ts';
import { standingOf } from './standings.ts';
import { swatch } from './swatch.ts';
import { standingNotes, standingRows } from './table.ts';

export interface RaceState {
  settings: Settings;
  /** None if the settings could not be read. */
  outline?: Outline;
  reference?: Reference;
  runs: Run[];
}

function describeReference({ n, figure }: Reference): string {
  if (n === undefined) return `Measured from the exact answer, ${figure}.`;
  return `Measured from a reference run of ${count(n)} points: ${figure}.`;
}

/** Rewriting the same text would drop the user's selection. */
function setText(id: string, text: string): void {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

export function showRace({ settings, outline, reference, runs }: RaceState): void {
  const sizes = sizesOf(settings);
  const entrants = entrantsOf(settings);
  const standings = entrants.map((id) => standingOf(id, sizes, runs, reference));
  byId<HTMLProgressElement>('progress').value =
    runs.length / (entrants.length * sizes.length * settings.replications || 1);
  setText('reference', reference ? describeReference(reference) : '');
  const doubts = reference?.warnings.map(({ message }) => message).join(' ');
  setText('reference-warning', doubts ? `The reference run warned, so distrust every error shown here. ${doubts}` : '');
  for (const label of document.querySelectorAll('.largest-size')) label.textContent = count(settings.n);
  byId('legend').replaceChildren(...entrants.map((id) => element('li', {}, swatch(id), CONTENDERS[id].name)));
  drawChart(byId('convergence'), (size) => convergenceChart(standings, sizes, reference?.stdError ?? 0, size));
  drawChart(byId('spread'), () => spreadChart(standings));
  drawChart(byId('time'), () => timeChart(standings));
  byId('standings').replaceChildren(...standingRows(standings));
  byId('race-notes').replaceChildren(...standingNotes(standings).map((note) => element('li', {}, note)));
  const runnable = standings.filter(({ failure }) => failure?.size !== settings.n).map(({ id }) => id);
  setText('race-code', outline ? raceCode(outline, settings, runnable) : '');
}
