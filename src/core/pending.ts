// Synchronous code that calls a target, whose values may have to be waited for.
import type { Work } from './work.js';

/**
 * Thrown by a target that lacks a value. Within `awaiting`, only that computation is done again once `fetch` has resolved.
 * Anywhere else the whole run is replayed, which suits only code that runs a few times.
 */
export class Pending {
  constructor(readonly fetch: () => Promise<void>) {}
}

let undos: (() => void)[] | undefined;

/** Code that changes something within `awaiting` says here how to take that back. */
export function ifRepeated(undo: () => void): void {
  undos?.push(undo);
}

/** The result of `compute`, which may be run several times, and so must draw no random numbers. */
export function* awaiting<T>(compute: () => T): Work<T> {
  for (;;) {
    const [outer, own] = [undos, [] as (() => void)[]];
    let pending: Pending;
    undos = own;
    try {
      return compute();
    } catch (error) {
      if (!(error instanceof Pending)) throw error;
      pending = error;
    } finally {
      undos = outer;
    }
    for (const undo of own.reverse()) undo();
    yield { wait: pending };
  }
}
