// Joins the form, the URL, the worker and the view.
import { copyOnClick } from '../copy.ts';
import { byId, onWidthChange, setUsable } from '../dom.ts';
import { Job } from '../job.ts';
import { setUpPictures, showPictures } from '../pictures/view.ts';
import { readQuery, writeQuery } from '../url.ts';
import type { Failure } from '../worker.ts';
import { fillForm, readForm, setUpForm, showError } from './form.ts';
import { presetOf } from './presets.ts';
import type { RaceEvent } from './race.ts';
import { entrantsOf, fromQuery, QUERY_KEYS, toQuery } from './settings.ts';
import { type RaceState, showRace } from './view.ts';

const REDRAW_MS = 150;

const job = new Job();
let state: RaceState;
let pendingRedraw: number | undefined;

function redraw(): void {
  clearTimeout(pendingRedraw);
  pendingRedraw = undefined;
  showRace(state);
}

function setStatus(text: string, running: boolean): void {
  byId('race-status').textContent = text;
  setUsable(byId('cancel'), running);
  redraw();
}

function onEnd(failure?: Failure): void {
  if (failure) showError(failure.message, failure.field);
  setStatus(failure ? 'Not run' : 'Finished', false);
}

function onEvent(event: RaceEvent): void {
  if ('pictures' in event) showPictures(event.pictures);
  else if ('outline' in event) state.outline = event.outline;
  else if ('run' in event) {
    state.runs.push(event.run);
    pendingRedraw ??= window.setTimeout(redraw, state.runs.length === 1 ? 0 : REDRAW_MS);
  } else {
    state.reference = event.reference;
    setStatus('Racing…', true);
  }
}

function run(): void {
  job.cancel();
  const settings = readForm();
  state = { settings, runs: [] };
  showError();
  showPictures();
  if (entrantsOf(settings).length === 0) {
    onEnd({ message: 'Choose at least one method.' });
    return;
  }
  job.start({ kind: 'race', settings }, { onEvent, onEnd });
  setStatus(presetOf(settings) ? 'Starting…' : 'Reference run…', true);
}

function cancel(): void {
  if (job.cancel()) setStatus('Cancelled', false);
}

export function startRacePanel(): void {
  setUpPictures();
  setUpForm(() => {
    byId('link-note').textContent = '';
    writeQuery(QUERY_KEYS, toQuery(readForm()));
    run();
  });
  byId('cancel').addEventListener('click', cancel);
  document.addEventListener('keydown', ({ key }) => key === 'Escape' && cancel());
  copyOnClick(byId('copy-race-code'), () => byId('race-code').textContent);
  onWidthChange(byId('convergence'), redraw);

  const { settings, ignored } = fromQuery(readQuery());
  if (ignored.length > 0)
    byId('link-note').textContent = `Not understood in the link, so left at the default: ${ignored.join(', ')}.`;
  fillForm(settings);
  run();
}
