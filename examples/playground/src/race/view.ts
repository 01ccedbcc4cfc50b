// Draws the state of a race.
import { drawChart } from '../chart.ts';
import { byId, element, listItems, setText } from '../dom.ts';
import { figureOf } from '../figure.ts';
import { count } from '../format.ts';
import { inPageWords } from '../parts/warnings.ts';
import { raceCode } from './code.ts';
import { CONTENDERS } from './contenders.ts';
import { convergenceChart } from './convergence-chart.ts';
import { spreadChart, timeChart } from './final-charts.ts';
import type { Outline, Run } from './race.ts';
import type { Reference } from './reference.ts';
import { entrantsOf, type Settings, sizesOf } from './settings.ts';
import { standingOf } from './standings.ts';
import { swatch } from './swatch.ts';
import { describeUnresolved, ranked, standingNotes, standingsTable, verdictOf } from './table.ts';

export interface RaceState {
  settings: Settings;
  /** None if the settings could not be read. */
  outline?: Outline;
  reference?: Reference;
  runs: Run[];
  stage: 'running' | 'cancelled' | 'over';
}

function describeReference({ run, ...answer }: Reference): string {
  if (!run) return `Errors are measured from the exact answer, ${Number(answer.value.toPrecision(10))}.`;
  return `Errors are measured from a long run (${CONTENDERS[run.by].name}, ${count(run.n)} points), which gave ${figureOf(answer)}.`;
}

const VERDICTS = {
  running: 'The race is on. The methods are ranked once all their runs are in.',
  cancelled: 'Cancelled before all the runs were in, so there is no winner and no gain.',
};

/** Returns the code that repeats the first run. */
export function showRace({ settings, outline, reference, runs, stage }: RaceState): string {
  const sizes = sizesOf(settings);
  const entrants = entrantsOf(settings);
  const standings = entrants.map((id) => standingOf(id, sizes, runs, reference));
  const isOver = stage === 'over';
  const inOrder = isOver ? ranked(standings) : standings;
  setText(byId('verdict'), isOver ? verdictOf(standings) : VERDICTS[stage]);
  setText(byId('reference'), reference ? describeReference(reference) : '');
  const doubts = reference?.warnings.map(({ message }) => message).join(' ');
  setText(
    byId('reference-warning'),
    doubts ? `The long run warned, so distrust every error shown here. ${doubts}` : '',
  );
  for (const label of document.querySelectorAll('.largest-size')) label.textContent = count(settings.n);
  byId('legend').replaceChildren(...entrants.map((id) => element('li', {}, swatch(id), CONTENDERS[id].name)));
  drawChart(byId('convergence'), (size) => convergenceChart(standings, sizes, reference?.stdError ?? 0, size));
  drawChart(byId('spread'), () => spreadChart(inOrder));
  drawChart(byId('time'), () => timeChart(inOrder));
  byId('standings').replaceChildren(standingsTable(standings, settings.n, isOver));
  setText(byId('unresolved'), isOver ? describeUnresolved(standings) : '');
  byId('race-notes').replaceChildren(...listItems(standingNotes(standings).map(inPageWords)));
  const runnable = standings.filter(({ failure }) => failure?.size !== settings.n).map(({ id }) => id);
  return outline ? raceCode(outline, settings, runnable) : '';
}
