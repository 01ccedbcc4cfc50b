// Workers that start when first needed, are replaced when they die, and never keep a process alive while idle.
import { LowvarError, messageOf } from '../core/errors.js';
import { type Check, integer, invalid } from '../core/input/options.js';
import { checkLimit, LIMITS } from '../core/limits.js';
import { compiledCore } from '../wasm/core.js';
import { detach, type MarkedReply, type ModuleAddress, type Reply, type WorkerRequest } from './messages.js';
import { countCores, startThread, type Thread } from './platform.js';

/** The bundled text of worker.ts, put here by the build. */
declare const WORKER_SCRIPT: string;

/** A worker may die by chance. Work that kills this many in turn is taken to be the cause. */
const ATTEMPTS = 3;

/** Workers that several runs share, so that each worker starts, and loads a module, only once. */
export interface WorkerPool {
  /** The most workers that it runs at once. */
  readonly size: number;
  /** Ends the workers. Runs that are still using them fail. */
  close(): void;
}

/** The run that a request belongs to. Once it is over, its requests are dropped. */
export interface Client {
  readonly over: boolean;
}

/** One thread, which answers one request at a time. */
class Member {
  client?: Client;
  alive = true;
  #thread?: Thread;
  #settle?: (reply: Reply) => void;
  #hasCore = false;
  #integrand?: ModuleAddress;

  ask(request: WorkerRequest): Promise<Reply> {
    if (!this.alive) return Promise.resolve({ died: 'it had ended' });
    const transfer: ArrayBuffer[] = [];
    let core: WebAssembly.Module | undefined;
    let sent: WorkerRequest;
    if ('points' in request) {
      const { points, integrand } = request;
      sent = { points, integrand: integrand === this.#integrand ? undefined : integrand };
      this.#integrand = integrand;
    } else {
      sent = detach(request, transfer);
      if (!this.#hasCore) core = compiledCore();
      this.#hasCore = true;
    }
    return new Promise((resolve) => {
      this.#settle = resolve;
      try {
        this.#thread ??= startThread(
          WORKER_SCRIPT,
          (message) => this.#receive((message as MarkedReply | undefined)?.lowvar),
          (why) => this.end(why),
        );
        this.#thread.hold(true);
        this.#thread.post({ request: sent, core }, transfer);
      } catch (error) {
        this.end(messageOf(error));
      }
    });
  }

  end(why: string): void {
    this.#receive({ died: why });
  }

  #receive(reply: Reply | undefined): void {
    if (!reply || !this.alive) return;
    this.#thread?.hold(false);
    if ('died' in reply) {
      this.alive = false;
      this.#thread?.terminate();
    }
    this.#settle?.(reply);
  }
}

export class Pool implements WorkerPool {
  readonly size: number;
  #members: Member[] = [];
  #waiting: (() => void)[] = [];
  #closed = false;

  constructor(size = Math.min(countCores(), LIMITS.workers)) {
    this.size = size;
  }

  /** Requests have no effects, so one whose worker dies is simply put to another. */
  async ask(request: WorkerRequest, client: Client): Promise<unknown> {
    for (let attempt = 1; ; attempt++) {
      const member = await this.#acquire(client);
      let reply: Reply;
      try {
        reply = await member.ask(request);
      } finally {
        member.client = undefined;
        for (const wake of this.#waiting.splice(0)) wake();
      }
      if ('output' in reply) return reply.output;
      if ('code' in reply) throw new LowvarError(reply.code, reply.message);
      if (attempt === ATTEMPTS) {
        throw new LowvarError('WORKER_FAILED', `${ATTEMPTS} workers in turn died on the same work: ${reply.died}.`);
      }
    }
  }

  /** Ends the workers that are still busy for a run that is over. Nothing else can interrupt them. */
  dismiss(client: Client): void {
    for (const member of this.#members) if (member.client === client) member.end('its run is over');
  }

  close(): void {
    this.#closed = true;
    for (const member of this.#members) member.end('the pool was closed');
  }

  async #acquire(client: Client): Promise<Member> {
    for (;;) {
      if (this.#closed || client.over) throw new LowvarError('WORKER_FAILED', 'The worker pool has been closed.');
      this.#members = this.#members.filter((member) => member.alive);
      if (this.#members.length < this.size && this.#members.every((member) => member.client)) {
        this.#members.push(new Member());
      }
      const idle = this.#members.find((member) => !member.client);
      if (idle) return Object.assign(idle, { client });
      await new Promise<void>((wake) => this.#waiting.push(wake));
    }
  }
}

function readSize(value: unknown, name: string): number {
  const size = integer(1)(value, name);
  checkLimit(name, size, LIMITS.workers, 'More workers than cores gain nothing.');
  return size;
}

export const readWorkers: Check<number | Pool> = (value, name) => {
  if (value instanceof Pool) return value;
  if (typeof value !== 'number') throw invalid(name, value, 'a number of workers, or a pool from workerPool()');
  return readSize(value, name);
};

/** A pool to pass as `workers` to any number of runs. By default it has one worker for each core. */
export function workerPool(size?: number): WorkerPool {
  return new Pool(size === undefined ? undefined : readSize(size, 'size'));
}
