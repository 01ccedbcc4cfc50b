// One computation at a time, each in a worker of its own. Ending the worker cancels it at once, even within a fit.
import type { Events, Failure, Reply, Request } from './worker.ts';

interface Listener<Event> {
  onEvent(event: Event): void;
  /** Not called after `cancel`. */
  onEnd(failure?: Failure): void;
}

export class Job {
  #worker?: Worker;

  start<Kind extends Request['kind']>(request: Request & { kind: Kind }, listener: Listener<Events[Kind]>): void {
    this.cancel();
    const worker = new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' });
    const end = (failure?: Failure) => {
      this.cancel();
      listener.onEnd(failure);
    };
    worker.onmessage = ({ data }: MessageEvent<Reply<Events[Kind]>>) =>
      'event' in data ? listener.onEvent(data.event) : end(data.failure);
    worker.onerror = ({ message }) => end({ message: message || 'The worker could not start. Reload the page.' });
    worker.postMessage(request);
    this.#worker = worker;
  }

  /** Returns whether anything was running. */
  cancel(): boolean {
    const worker = this.#worker;
    if (!worker) return false;
    worker.onmessage = worker.onerror = null;
    worker.terminate();
    this.#worker = undefined;
    return true;
  }
}
