// Generated quantities. They often branch on random integers, so they run on plain numbers, a point at a time. Only the
// statements that a quantity needs are run, and each has a random stream of its own, so its value does not depend on
// which others are asked for.
import { hashOf } from '../core/hash.js';
import { once } from '../core/lazy.js';
import { Noise } from './densities/noise.js';
import type { Output, Prepared } from './prepare.js';
import { nodesOf, type Statement } from './program/syntax.js';
import { Run } from './run/frame.js';
import { compileStatement } from './run/statements.js';
import type { Value } from './values/containers.js';

/** The reported variables that a statement touches. */
interface Access {
  reads: Output[];
  writes: Output[];
  isRandom: boolean;
}

function accessOf(statement: Statement, outputs: Output[]): Access {
  const nodes = [...nodesOf(statement)];
  const named = (...kinds: string[]) => {
    const names = new Set(
      nodes.map((node) => kinds.includes(node.kind) && 'name' in node && node.name.split(/[.[]/)[0]),
    );
    return outputs.filter(({ name }) => names.has(name));
  };
  // Nothing may see a quantity that has not passed its check, or any quantity if the block is to be rejected.
  const writes = named('declare', 'assign', 'check');
  const onlyRejects = writes.length === 0 && nodes.some(({ kind }) => kind === 'reject');
  return {
    reads: named('variable'),
    writes: onlyRejects ? outputs.filter(({ block }) => block === 'generated quantities') : writes,
    isRandom: nodes.some((node) => node.kind === 'call' && node.name.endsWith('_rng')),
  };
}

const overlap = (as: Output[], bs: Output[]) => as.some((a) => bs.includes(a));

/** What tells one evaluation's random numbers from another's. */
export interface Occasion {
  seed: number;
  point: Float64Array;
  /** How many times running a Markov chain has been at this point before. */
  repeats: number;
}

export class Generator {
  readonly #accesses: Access[];
  readonly #execute: ReturnType<typeof compileStatement>[];
  readonly #needs = new Map<Output, number[]>();

  constructor(private readonly prepared: Prepared) {
    const { program, outputs, scope } = prepared;
    this.#accesses = program.generation.map((statement) => accessOf(statement, outputs));
    this.#execute = program.generation.map((statement) => compileStatement(statement, scope));
    for (const output of outputs) this.#needs.set(output, this.#stepsFor(output, true));
  }

  /** Whether random numbers may go into a quantity. */
  isRandom(output: Output): boolean {
    return this.#stepsFor(output, false).some((step) => this.#accesses[step].isRandom);
  }

  /** The quantities at one point, as they are asked for. `earlier` gives a parameter or a transformed parameter there. */
  at({ seed, point, repeats }: Occasion, earlier: (output: Output) => Value): (output: Output) => Value {
    const slots = this.prepared.slots.slice();
    const place = once(() => hashOf(point) >>> 0);
    const done = new Set<number | Output>();
    const failures = new Map<number, unknown>();
    const execute = (step: number) => {
      for (const input of this.#accesses[step].reads) {
        if (input.block === 'generated quantities' || done.has(input)) continue;
        slots[input.slot] = earlier(input);
        done.add(input);
      }
      const noise = once(() => new Noise(place() * 2 ** 21 + (hashOf([place(), seed, repeats, step]) >>> 11)));
      this.#execute[step](new Run(slots, { noise }).frame);
      done.add(step);
    };
    return (output) => {
      for (const step of this.#needs.get(output) as number[]) {
        // It has left its variables half made, so it cannot be run again.
        if (failures.has(step)) throw failures.get(step);
        try {
          if (!done.has(step)) execute(step);
        } catch (error) {
          failures.set(step, error);
          throw error;
        }
      }
      return slots[output.slot];
    };
  }

  /** The statements that write it and those that these read from, with, if `keepsOrder`, those that must read first. */
  #stepsFor(output: Output, keepsOrder: boolean): number[] {
    const needed: Access[] = [];
    const steps: number[] = [];
    for (let step = this.#accesses.length - 1; step >= 0; step--) {
      const own = this.#accesses[step];
      const precedes = (later: Access) =>
        overlap(own.writes, later.reads) ||
        overlap(own.writes, later.writes) ||
        (keepsOrder && overlap(own.reads, later.writes));
      if (!own.writes.includes(output) && !needed.some(precedes)) continue;
      needed.push(own);
      steps.unshift(step);
    }
    return steps;
  }
}
