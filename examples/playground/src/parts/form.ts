// A form of text fields with a menu of examples. Each field is a setting of the link, and a part of the request.
import { byId } from '../dom.ts';
import { saveLink } from '../router.ts';
import type { Kind } from '../worker.ts';
import { offerExamples } from './examples.ts';

export interface Example<Fields> {
  id: string;
  title: string;
  fields: Fields;
}

/** Enter runs a form from a formula, and Ctrl+Enter from a field of several lines. */
export function onRun(form: HTMLFormElement, run: () => void): void {
  form.addEventListener('submit', (event) => {
    event.preventDefault();
    run();
  });
  form.addEventListener('keydown', (event) => {
    const { key, isComposing, target, ctrlKey, metaKey } = event;
    if (key !== 'Enter' || isComposing || !(target instanceof HTMLTextAreaElement)) return;
    if (target.classList.contains('lines') && !ctrlKey && !metaKey) return;
    event.preventDefault();
    form.requestSubmit();
  });
}

export class TextForm<Fields extends Record<keyof Fields, string>> {
  readonly keys: (keyof Fields & string)[];
  readonly #form: HTMLFormElement;
  readonly #reflect: () => void;

  constructor(
    private readonly kind: Kind,
    private readonly examples: Example<Fields>[],
    run: () => void,
  ) {
    this.keys = Object.keys(examples[0].fields) as (keyof Fields & string)[];
    this.#form = byId(`${kind}-form`);
    const menu = byId<HTMLSelectElement>(`${kind}-example`);
    const problem = this.keys.filter((key) => key !== 'n' && key !== 'seed');
    this.#reflect = offerExamples(menu, {
      examples,
      read: () => this.read(),
      find: (fields) => examples.find((example) => problem.every((key) => example.fields[key] === fields[key])),
      fieldsOf: ({ fields }) => fields,
      choose: (fields) => {
        this.fill(fields);
        run();
      },
    });
    this.#form.addEventListener('input', ({ target }) => target !== menu && this.#reflect());
    onRun(this.#form, run);
  }

  #control(key: string): HTMLInputElement {
    return this.#form.elements.namedItem(key) as HTMLInputElement;
  }

  /** Only the end is trimmed, so that messages count lines as the field does. */
  read(): Fields {
    return Object.fromEntries(this.keys.map((key) => [key, this.#control(key).value.trimEnd()])) as Fields;
  }

  fill(fields: Partial<Fields>): void {
    for (const key of this.keys) {
      const control = this.#control(key);
      control.value = fields[key] ?? control.value;
      // A folded field that changes the problem must not go unseen.
      if (control.value && 'unfolds' in control.dataset) control.closest('details')?.setAttribute('open', '');
    }
    this.#reflect();
  }

  /** What a link leaves out is as in the first example. */
  fillFromLink(settings: URLSearchParams): void {
    this.fill({ ...this.examples[0].fields, ...Object.fromEntries(settings) });
  }

  saveLink(instead?: Partial<Fields>): void {
    saveLink(this.kind, { ...this.read(), ...instead });
  }
}
