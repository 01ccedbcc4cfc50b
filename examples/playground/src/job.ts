// One computation at a time, in a worker. Ending the worker cancels it at once, even within a fit. An idle one is kept, warm.
import type { EventOf, Failure, Kind, Reply, RequestOf } from './worker.ts';

interface Listener<Event> {
  onProgress(text: string, share?: number): void;
  onEvent(event: Event): void;
  /** Not called after `cancel`. */
  onEnd(failure?: Failure): void;
}

export class Job<K extends Kind> {
  #worker?: Worker;
  #isRunning = false;

  constructor(private readonly kind: K) {}

  get isRunning(): boolean {
    return this.#isRunning;
  }

  start(request: RequestOf<K>, listener: Listener<EventOf<K>>): void {
    this.cancel();
    this.#worker ??= new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' });
    this.#isRunning = true;
    this.#worker.onmessage = ({ data }: MessageEvent<Reply<EventOf<K>>>) => {
      if ('text' in data) return listener.onProgress(data.text, data.share);
      if ('event' in data) return listener.onEvent(data.event);
      this.#isRunning = false;
      listener.onEnd(data.failure);
    };
    this.#worker.onerror = ({ message }) => {
      this.cancel();
      listener.onEnd({ message: message || 'The worker could not start. Reload the page.' });
    };
    this.#worker.postMessage({ kind: this.kind, request });
  }

  /** Returns whether anything was running. */
  cancel(): boolean {
    const worker = this.#worker;
    if (!worker || !this.#isRunning) return false;
    worker.onmessage = worker.onerror = null;
    worker.terminate();
    this.#worker = undefined;
    this.#isRunning = false;
    return true;
  }
}
