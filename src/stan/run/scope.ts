import type { UserFunction } from '../program/syntax.js';
import type { Value } from '../values/containers.js';
import type { Frame } from './frame.js';

/** Expressions and statements are turned into closures once, since generated quantities run at every point. */
export type Evaluate<T = Value> = (frame: Frame) => T;

export type Callable = (caller: Frame, values: Value[]) => Value;

/** Gives each name in a function, or in the blocks, a place in its frame. Stan lets no name hide another. */
export class Scope {
  readonly #slots = new Map<string, number>();

  constructor(readonly functions: (UserFunction & { call: Callable })[]) {}

  slotOf(name: string): number {
    if (!this.#slots.has(name)) this.#slots.set(name, this.#slots.size);
    return this.#slots.get(name) as number;
  }
}
