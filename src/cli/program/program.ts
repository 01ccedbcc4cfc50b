// Any program as the function: a point goes to its standard input as a line of JSON, and a line of JSON comes back.
import JSON5 from 'json5';
import { LowvarError, show } from '../../core/errors.js';
import { type Child, Children } from './children.js';

export interface ProgramFlags {
  command: string;
  stream?: boolean;
  /** In seconds, for one point. */
  timeout?: number;
}

export type Printed = number | number[] | Record<string, number>;

/** A program under --stream that is silent for this long may be holding its first answer in a buffer. */
const QUIET_MS = 10_000;

const STREAMING = 'Under --stream it must read a line at a time, and flush its output after each answer';

/** JSON5 also reads what programs print without trying, such as .5, +1.0E+03 and a Python dictionary. */
function readResult(line: string): Printed | undefined {
  try {
    const result = JSON5.parse(line);
    const entries = typeof result === 'object' && result !== null ? Object.values(result) : [result];
    const isNumber = (entry: unknown) => typeof entry === 'number' && !Number.isNaN(entry);
    return entries.length > 0 && entries.every(isNumber) ? result : undefined;
  } catch {
    return undefined;
  }
}

/** One of the places in which a copy of the program runs. */
interface Worker {
  number: number;
  child?: Child;
  /** For a child that stays running: these take its next line, or its end. */
  answer?: (line: string) => void;
  fail?: (fault: string) => void;
}

/** The result's line, or why there is none. */
type Reply = { line: string } | { fault: string };

export class Program {
  readonly #idle: Worker[] = [];
  #workers = 0;
  #quiet?: ReturnType<typeof setTimeout>;
  #hasAnswered = false;
  #isOver = false;
  #strayLine?: LowvarError;

  private constructor(
    private readonly flags: ProgramFlags,
    private readonly children: Children,
    private readonly say: (note: string) => void,
  ) {}

  static async open(flags: ProgramFlags, say: (note: string) => void): Promise<Program> {
    const { execa } = await import('execa');
    return new Program(flags, new Children(execa, flags.command), say);
  }

  /** Called if a program under --stream prints more lines than it was sent, which puts earlier answers in doubt too. */
  onOutOfStep?: (error: LowvarError) => void;

  /** Any number of calls may be under way. Each has a copy of the program to itself. */
  async evaluate(point: Record<string, number>): Promise<Printed> {
    if (this.#isOver) throw new Error('the run is over.');
    const worker = this.#idle.pop() ?? { number: ++this.#workers };
    const { stream, timeout } = this.flags;
    const asked = stream ? this.#askRunning(worker, point) : this.#askNew(worker, point);
    const child = worker.child as Child;
    let timer: ReturnType<typeof setTimeout> | undefined;
    const hint = stream && !this.#hasAnswered ? `. ${STREAMING}` : '';
    const late = new Promise<Reply>((resolve) => {
      if (timeout)
        timer = setTimeout(resolve, 1000 * timeout, { fault: `it ran over the --timeout of ${timeout} s${hint}` });
    });
    const reply = await Promise.race([asked, late]);
    clearTimeout(timer);
    const result = 'line' in reply ? readResult(reply.line) : undefined;
    // A program that has missed an answer may yet give it, for the next point.
    if (result === undefined || !stream) {
      worker.child = undefined;
      await child.end();
    }
    const errors = child.takeErrors();
    this.#idle.push(worker);
    if (result !== undefined) return result;
    const printed = stream ? 'it answered' : 'the last line that it printed is';
    const fault =
      'fault' in reply
        ? reply.fault
        : `${printed} ${show(reply.line)}, which is not a number, nor JSON for an array or an object of numbers`;
    throw new Error(`${fault}.${errors && ` Its error output ends:\n${errors.replace(/^/gm, '  ')}`}`);
  }

  async close(finished: boolean): Promise<void> {
    this.#isOver = true;
    clearTimeout(this.#quiet);
    await this.children.endAll(finished);
    if (finished && this.#strayLine) throw this.#strayLine;
  }

  async #askNew(worker: Worker, point: object): Promise<Reply> {
    let line: string | undefined;
    const child = this.children.start(worker.number, (next) => {
      line = next;
    });
    worker.child = child;
    child.write(JSON.stringify(point));
    child.close();
    const fault = await child.ended;
    return fault || line === undefined ? { fault: fault ?? 'it printed nothing' } : { line };
  }

  #askRunning(worker: Worker, point: object): Promise<Reply> {
    worker.child ??= this.#startRunning(worker);
    this.#quiet ??= setTimeout(this.say, QUIET_MS, `Note: the command has not answered yet. ${STREAMING}.`);
    const { child } = worker;
    return new Promise((resolve) => {
      worker.answer = (line) => resolve({ line });
      worker.fail = (fault) => resolve({ fault });
      child.write(JSON.stringify(point));
    });
  }

  #startRunning(worker: Worker): Child {
    const child = this.children.start(worker.number, (line) => {
      if (worker.child !== child) return;
      clearTimeout(this.#quiet);
      this.#hasAnswered = true;
      const { answer } = worker;
      worker.answer = undefined;
      if (answer) return answer(line);
      // A summary at the end is harmless, but a line that could be an answer may be one.
      if (readResult(line) === undefined) return;
      this.#strayLine ??= new LowvarError(
        'BAD_CALLBACK_RESULT',
        `The command printed ${show(line)} unasked, so its answers may not belong to their points. Under --stream it must print exactly one line for each, and send anything else to its error output. Do not resume this run.`,
      );
      this.onOutOfStep?.(this.#strayLine);
    });
    child.ended.then((fault) => {
      if (worker.child !== child) return;
      worker.child = undefined;
      worker.fail?.(fault ?? 'it ended without an answer');
    });
    return child;
  }
}
