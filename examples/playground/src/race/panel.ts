// Joins the form, the URL, the worker and the view.
import { byId } from '../dom.ts';
import { Panel } from '../parts/panel.ts';
import { setUpPictures, showPictures } from '../pictures/view.ts';
import { saveLink, type View } from '../router.ts';
import { fillForm, readForm, setUpForm } from './form.ts';
import type { RaceEvent } from './race.ts';
import { entrantsOf, fromQuery, QUERY_KEYS, toQuery } from './settings.ts';
import { type RaceState, showRace } from './view.ts';

const REDRAW_MS = 150;

const panel = new Panel('race');
let state: RaceState;
let pendingRedraw: number | undefined;

function forgetRedraw(): void {
  clearTimeout(pendingRedraw);
  pendingRedraw = undefined;
}

function redraw(): void {
  forgetRedraw();
  panel.showResults(showRace(state));
}

function onEvent(event: RaceEvent): void {
  if ('pictures' in event) showPictures(event.pictures);
  else if ('run' in event) {
    state.runs.push(event.run);
    pendingRedraw ??= window.setTimeout(redraw, state.runs.length === 1 ? 0 : REDRAW_MS);
  } else {
    Object.assign(state, event);
    if (state.reference) redraw();
  }
}

function run(): void {
  const settings = readForm();
  state = { settings, runs: [], stage: 'running' };
  forgetRedraw();
  showPictures();
  if (entrantsOf(settings).length === 0) {
    panel.rest('No result', { message: 'Choose at least one method.' });
    return;
  }
  panel.start(settings, {
    onEvent,
    onEnd(failure) {
      state.stage = failure ? 'cancelled' : 'over';
      if (state.reference) redraw();
    },
  });
}

export function raceView(): View {
  setUpPictures();
  setUpForm((isAsked) => {
    byId('link-note').textContent = '';
    saveLink('race', toQuery(readForm()));
    run();
    if (isAsked) panel.reveal();
  });
  return {
    keys: QUERY_KEYS,
    cancel: () => panel.cancel(),
    open(query) {
      const { settings, ignored } = fromQuery(query);
      byId('link-note').textContent =
        ignored.length > 0 ? `Not understood in the link, so left at the default: ${ignored.join(', ')}.` : '';
      fillForm(settings);
      run();
      if (query.size > 0 && ignored.length === 0) panel.reveal();
    },
  };
}
