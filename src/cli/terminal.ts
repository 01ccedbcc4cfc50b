// Standard error: notes, warnings and, on a terminal, one line of progress. Standard output is for results alone.
import type { Readable, Writable } from 'node:stream';

export interface Streams {
  stdin: Readable & { isTTY?: boolean };
  stdout: Writable & { isTTY?: boolean };
  stderr: Writable & { isTTY?: boolean; columns?: number };
}

const REDRAW_MS = 100;
const CLEAR_LINE = '\r\x1b[K';

/** Text from files must not be able to steer the terminal. */
const printable = (text: string) => text.replace(/[^\P{Cc}\n]/gu, ' ');

function wrap(text: string, width: number): string {
  const lines: string[] = [];
  for (const word of text.split(' ')) {
    const last = lines.length - 1;
    if (last >= 0 && lines[last].length + word.length < width) lines[last] += ` ${word}`;
    else lines.push(last < 0 ? word : `  ${word}`);
  }
  return lines.join('\n');
}

export class Terminal {
  /** The command's long flags, so that messages from the library can name them. */
  flags: string[] = [];
  #drawn = -Infinity;
  #held?: ReturnType<typeof setTimeout>;
  #showing = false;

  constructor(readonly streams: Streams) {}

  get interactive(): boolean {
    return this.streams.stderr.isTTY === true;
  }

  /** The library writes `logWeights`, sample.points or 'relTol' where the user typed a flag. */
  inFlags(message: string): string {
    return message.replace(
      /`(\w+)`|\bsample\.(\w+)(?= is required)|\b(relTol|absTol|minEvaluations)\b/g,
      (whole, ...names) => {
        const name: string = names.find(Boolean);
        const flag = `--${name.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)}`;
        return this.flags.includes(flag) ? flag : whole;
      },
    );
  }

  say(message: string): void {
    const { stderr } = this.streams;
    const text = printable(this.inFlags(message));
    this.clear();
    stderr.write(`${this.interactive && stderr.columns ? wrap(text, stderr.columns) : text}\n`);
  }

  /** A count that comes hard on the last one waits its turn. A new stage is drawn `now`. */
  progress(text: string, now = false): void {
    const { stderr } = this.streams;
    if (!this.interactive) return;
    clearTimeout(this.#held);
    if (!now && performance.now() - this.#drawn < REDRAW_MS) {
      this.#held = setTimeout(() => this.progress(text), REDRAW_MS).unref();
      return;
    }
    if (!now) this.#drawn = performance.now();
    this.#showing = true;
    stderr.write(CLEAR_LINE + printable(text).slice(0, (stderr.columns || 80) - 1));
  }

  clear(): void {
    clearTimeout(this.#held);
    if (this.#showing) this.streams.stderr.write(CLEAR_LINE);
    this.#showing = false;
  }
}
