// What every view has beside its form: a job with its status and progress, an error, results, and code to copy.
import { byId, element, setText, setUsable } from '../dom.ts';
import { Job } from '../job.ts';
import type { EventOf, Failure, Kind, RequestOf } from '../worker.ts';
import { copyButton, smallButton } from './copy.ts';
import { inPageWords } from './warnings.ts';

interface Listener<Event> {
  onEvent(event: Event): void;
  /** Also after a cancel. */
  onEnd?(failure?: Failure & { isCancel?: boolean }): void;
}

/** It adds to `#<kind>-output`, around `#<kind>-results`. */
export class Panel<K extends Kind> {
  readonly #job: Job<K>;
  readonly #status: HTMLElement;
  readonly #error: HTMLElement;
  readonly #code: HTMLElement;
  readonly #progress = element('progress', { 'aria-label': 'Progress', value: '0' });
  readonly #cancel = smallButton('Cancel');
  #onCancel?: () => void;

  constructor(
    private readonly kind: K,
    private readonly reword = inPageWords,
  ) {
    this.#job = new Job(kind);
    this.#status = element('span', { id: `${kind}-status`, role: 'status' });
    this.#error = element('p', { id: `${kind}-error`, class: 'error', role: 'alert' });
    this.#code = element('code', { id: `${kind}-code` });
    this.#cancel.setAttribute('aria-keyshortcuts', 'Escape');
    this.#cancel.addEventListener('click', () => this.cancel());
    const link = copyButton('Copy link', () => location.href);
    this.#part('output').prepend(
      element('div', { class: 'status' }, this.#status, this.#progress, this.#cancel, link),
      this.#error,
    );
    const copy = copyButton('Copy code', () => this.#code.textContent);
    const heading = element('div', { class: 'heading' }, element('h3', {}, 'The same in Node'), copy);
    this.#part('results').append(element('div', { class: 'card wide' }, heading, element('pre', {}, this.#code)));
    this.rest('');
  }

  #part(name: string): HTMLElement {
    return byId(`${this.kind}-${name}`);
  }

  get isRunning(): boolean {
    return this.#job.isRunning;
  }

  #report(text: string, share?: number): void {
    this.#status.textContent = text;
    if (share === undefined) this.#progress.removeAttribute('value');
    else this.#progress.value = share;
  }

  #setRunning(isRunning: boolean): void {
    setUsable(this.#cancel, isRunning);
    this.#part('output').classList.toggle('running', isRunning);
  }

  #showError({ message, field }: Failure): void {
    this.#error.textContent = this.reword(message);
    for (const control of this.#part('form').querySelectorAll<HTMLInputElement>('[name]')) {
      control.ariaInvalid = String(control.name === field);
      if (control.name === field) control.closest('details')?.setAttribute('open', '');
    }
  }

  /** Stops any job, and shows no results. */
  rest(status: string, failure: Failure = { message: '' }): void {
    this.#job.cancel();
    this.#setRunning(false);
    this.#report(status, 0);
    this.#showError(failure);
    this.#part('results').hidden = true;
  }

  showResults(code: string): void {
    setText(this.#code, code);
    this.#part('results').hidden = false;
  }

  /** With `inPlace` the last results stay on show, and a failure is left to `onEnd`. */
  start(request: RequestOf<K>, { onEvent, onEnd }: Listener<EventOf<K>>, inPlace = false): void {
    if (!inPlace) this.rest('');
    this.#report('Starting…');
    this.#setRunning(true);
    this.#onCancel = () => onEnd?.({ message: 'It was cancelled.', isCancel: true });
    this.#job.start(request, {
      onProgress: (text, share) => this.#report(text, share),
      onEvent,
      onEnd: (failure) => {
        if (failure && !inPlace) this.rest('No result', failure);
        this.#setRunning(false);
        this.#report(failure ? 'No result' : 'Finished', 1);
        onEnd?.(failure);
      },
    });
  }

  cancel(): void {
    if (!this.#job.cancel()) return;
    this.#setRunning(false);
    this.#report('Cancelled', 0);
    this.#onCancel?.();
  }

  /** Scrolls to where the answer or the error will be, unless that is in the upper half of the screen. */
  reveal(): void {
    const { top } = this.#part('output').getBoundingClientRect();
    if (top < 0 || top > innerHeight / 2) this.#part('output').scrollIntoView();
  }
}
