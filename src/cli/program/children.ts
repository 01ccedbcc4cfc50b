// The processes of --command. Each leads a process group, so that it can be ended with all that it has started.
import { createInterface } from 'node:readline';
import type { Readable, Writable } from 'node:stream';
import { setTimeout as delay } from 'node:timers/promises';
import type { execa, Result } from 'execa';

/** How long a program has to tidy up after SIGTERM, or after the end of its input, and to close its output. */
const GRACE_MS = 1000;
/** The part of its error output that is kept. */
const [TAIL_CHARACTERS, TAIL_LINES] = [2000, 12];

const hasGroups = process.platform !== 'win32';

/** Reads the list of live groups, a line at each change. Its input ends when we do, even by SIGKILL. */
const WATCHDOG = `while read -r line; do groups=$line; done
[ -z "$groups" ] || { kill -TERM $groups; sleep ${GRACE_MS / 1000}; kill -KILL $groups; }`;

const grace = () => delay(GRACE_MS, undefined, { ref: false });

export interface Child {
  write(line: string): void;
  /** Ends its input. */
  close(): void;
  /** Resolves, once its output has been read, to why it failed, if it did. */
  ended: Promise<string | undefined>;
  /** With SIGTERM, and then with SIGKILL. */
  end(): Promise<void>;
  /** The last lines of its error output, which are then forgotten. */
  takeErrors(): string;
}

function faultOf({ failed, exitCode, signal, originalMessage }: Result): string | undefined {
  if (!failed || exitCode === 0) return undefined;
  if (signal) return `it was ended by ${signal}`;
  return exitCode === undefined ? `it could not be started (${originalMessage})` : `it exited with code ${exitCode}`;
}

export class Children {
  readonly #live = new Map<number, Child>();
  readonly #watchdog?: { stdin: Writable } & Promise<unknown>;

  constructor(
    private readonly run: typeof execa,
    private readonly command: string,
  ) {
    const stdio = ['pipe', 'ignore', 'ignore'] as const;
    if (hasGroups) this.#watchdog = run('/bin/sh', ['-c', WATCHDOG], { detached: true, reject: false, stdio });
  }

  /** `worker` counts from 1. Blank lines are not passed on. */
  start(worker: number, onLine: (line: string) => void): Child {
    const subprocess = this.run(this.command, {
      shell: true,
      detached: hasGroups,
      reject: false,
      buffer: false,
      // Python would otherwise hold back the answers to --stream.
      env: { LOWVAR_WORKER: String(worker), PYTHONUNBUFFERED: '1' },
    });
    const { pid, stdin } = subprocess;
    const [stdout, stderr] = [subprocess.stdout, subprocess.stderr] as Readable[];
    let errors = '';
    stderr.setEncoding('utf8').on('data', (text) => {
      errors = (errors + text).slice(-TAIL_CHARACTERS);
    });
    createInterface({ input: stdout })
      .on('line', (line) => line.trim() && onLine(line.trim()))
      .on('error', () => {});
    let hasExited = false;
    subprocess.once('exit', async () => {
      hasExited = true;
      this.#signal(pid, 'SIGKILL');
      // A daemon that has left the group may hold the pipes open.
      await grace();
      for (const stream of [stdout, stderr]) stream.destroy();
    });
    const ended = subprocess.then((result) => {
      this.#live.delete(pid ?? 0);
      this.#tellWatchdog();
      return faultOf(result as Result);
    });
    const child: Child = {
      write: (line) => stdin.write(`${line}\n`),
      close: () => stdin.end(),
      ended,
      end: async () => {
        if (!hasExited) this.#signal(pid, 'SIGTERM');
        await Promise.race([ended, grace()]);
        if (!hasExited) this.#signal(pid, 'SIGKILL');
        await ended;
      },
      takeErrors() {
        const tail = errors
          .trimEnd()
          .split(/\r\n?|\n/)
          .slice(-TAIL_LINES)
          .join('\n');
        errors = '';
        return tail;
      },
    };
    if (pid) this.#live.set(pid, child);
    this.#tellWatchdog();
    return child;
  }

  /** After a run that has `finished`, a program first gets the chance to end by itself. */
  async endAll(finished: boolean): Promise<void> {
    await Promise.all(
      [...this.#live.values()].map(async (child) => {
        child.close();
        if (finished) await Promise.race([child.ended, grace()]);
        await child.end();
      }),
    );
    this.#watchdog?.stdin.end();
    await this.#watchdog;
  }

  #tellWatchdog(): void {
    this.#watchdog?.stdin.write(`${[...this.#live.keys()].map((pid) => -pid).join(' ')}\n`);
  }

  #signal(pid: number | undefined, signal: NodeJS.Signals): void {
    if (!pid) return;
    if (!hasGroups) {
      if (signal === 'SIGTERM') this.run('taskkill', ['/pid', String(pid), '/t', '/f'], { reject: false });
      return;
    }
    try {
      process.kill(-pid, signal);
    } catch {
      // The group has ended already.
    }
  }
}
