// The race's controls, to and from `Settings`.
import { byId, element, option } from '../dom.ts';
import { count } from '../format.ts';
import { offerExamples } from '../parts/examples.ts';
import { onRun } from '../parts/form.ts';
import { CONTENDER_IDS, CONTENDERS, recipeOf } from './contenders.ts';
import { PRESETS, presetOf } from './presets.ts';
import type { Domain } from './problem-text.ts';
import { LARGEST_SIZES, REPLICATIONS, type Settings, settingsOf } from './settings.ts';
import { swatch } from './swatch.ts';

const FIELDS = ['integrand', 'variables', 'over', 'bounds', 'logDensity', 'n', 'replications', 'seed'] as const;
const TYPED = 'No answer is known for a typed problem, so errors are measured from a much longer run.';

const form = byId<HTMLFormElement>('race-form');
const control = (id: string) => byId<HTMLInputElement>(id);
const checkbox = (id: string) => control(`method-${id}`);
let reflectPreset: () => void;

export function readForm(): Settings {
  const text = (id: (typeof FIELDS)[number]) => control(id).value.trim();
  return {
    integrand: text('integrand'),
    variables: text('variables'),
    over: text('over') as Domain,
    bounds: text('bounds'),
    logDensity: text('logDensity'),
    methods: CONTENDER_IDS.filter((id) => checkbox(id).checked),
    n: Number(text('n')),
    replications: Number(text('replications')),
    seed: Number(text('seed')),
  };
}

/** Updates what depends on the other controls. */
function reflect(): void {
  const settings = readForm();
  const preset = presetOf(settings);
  reflectPreset();
  byId('source').textContent = preset?.source ?? TYPED;
  byId('bounds-field').hidden = settings.over !== 'box';
  byId('logDensity-field').hidden = settings.over !== 'target';
  for (const id of CONTENDER_IDS) checkbox(id).disabled = !recipeOf(id, settings.over);
}

export function fillForm(settings: Settings): void {
  for (const id of FIELDS) control(id).value = String(settings[id]);
  for (const id of CONTENDER_IDS) checkbox(id).checked = settings.methods.includes(id);
  reflect();
}

function addChoices(): void {
  byId('n').append(...LARGEST_SIZES.map((n) => option(n, count(n))));
  byId('replications').append(...REPLICATIONS.map((times) => option(times, count(times))));
  for (const id of CONTENDER_IDS) {
    const box = element('input', { type: 'checkbox', id: `method-${id}` });
    byId('methods').append(element('label', { class: 'choice' }, box, swatch(id), CONTENDERS[id].name));
  }
}

/** Choices run the race at once. Typed text waits for Enter or the button. `isAsked` is false while the user adjusts the form. */
export function setUpForm(run: (isAsked: boolean) => void): void {
  addChoices();
  const budget = byId<HTMLDetailsElement>('budget');
  budget.open = matchMedia('(min-width: 60rem)').matches;
  // A browser cannot point at a bad seed while it is folded away.
  control('seed').addEventListener('invalid', () => budget.setAttribute('open', ''));
  reflectPreset = offerExamples(byId('preset'), {
    examples: PRESETS,
    read: readForm,
    find: (settings: Settings) => presetOf(settings),
    fieldsOf: settingsOf,
    choose(settings: Settings) {
      fillForm(settings);
      run(true);
    },
  });
  onRun(form, () => run(true));
  form.addEventListener('input', ({ target }) => target !== control('preset') && reflect());
  form.addEventListener('change', ({ target }) => {
    if ((target as Element).matches('select:not(#preset), [type=checkbox]') && form.reportValidity()) run(false);
  });
}
