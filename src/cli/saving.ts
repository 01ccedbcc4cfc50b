// Keeping the evaluations of a command that may not finish: --save, --resume, and saving without being asked.
import { existsSync, readFileSync } from 'node:fs';
import { constants, tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Command } from 'commander';
import { badFile } from '../io/bytes.js';
import { plural } from '../io/wording.js';
import type { AsyncOptions, Progress, RunError, SavedRun } from '../parallel/index.js';
import { readSavedRun } from '../parallel/saved-run.js';
import { reasonOf, writeWholeSync } from './files.js';
import type { Terminal } from './terminal.js';

export interface SavingFlags {
  save?: string;
  resume?: string;
}

export function addSavingFlags(command: Command): Command {
  return command
    .optionsGroup('Saving:')
    .option('--save <file>', "keep the evaluations here (a module's run that stops is saved anyway)")
    .option('--resume <file>', 'go on from a saved run, with the same other arguments');
}

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** The command was stopped by a signal. */
export class Interrupted extends Error {
  /** As shells report it. */
  readonly exitCode: number;

  constructor(signal: (typeof SIGNALS)[number]) {
    super(`Stopped by ${signal === 'SIGINT' ? 'Ctrl-C' : signal}.`);
    this.exitCode = 128 + constants.signals[signal];
  }
}

export function readSaved(path: string): SavedRun {
  try {
    const saved = JSON.parse(readFileSync(path, 'utf8'));
    readSavedRun(saved, 'its content');
    return saved;
  } catch (error) {
    throw badFile(`${path} cannot be resumed: ${reasonOf(error).replace(/\.?$/, '.')}`, error);
  }
}

function freePath(folder: string): string {
  for (let count = 1; ; count++) {
    const path = join(folder, `lowvar-run${count > 1 ? `-${count}` : ''}.json`);
    if (!existsSync(path)) return path;
  }
}

const quoted = (path: string) => (/^[\w./\\:-]+$/.test(path) ? path : `'${path.replaceAll("'", "'\\''")}'`);

/** Writes to the first place that takes it, and says where. */
function store(saved: SavedRun, wanted: string | undefined, terminal: Terminal): string | undefined {
  for (const path of [wanted ?? [], freePath('.'), freePath(tmpdir())].flat()) {
    try {
      writeWholeSync(path, JSON.stringify(saved));
      return path;
    } catch (error) {
      terminal.say(`The run cannot be saved in ${path}: ${reasonOf(error)}.`);
    }
  }
  return undefined;
}

interface Saving extends SavingFlags {
  /** What `resume` held. */
  resumed?: SavedRun;
  show(progress: Progress): unknown;
}

/** Runs `start`, and saves its evaluations however it ends early: by an error, by a signal, or by an exit in the user's code. */
export async function withSaving<Result>(
  start: (options: AsyncOptions) => Promise<Result>,
  { save, resume, resumed, show }: Saving,
  terminal: Terminal,
): Promise<Result> {
  let latest: (() => SavedRun) | undefined;
  /** Returns how to go on, if there was new work and it has been saved. */
  const keep = (saved = latest?.()) => {
    if (!saved || saved.points.rows <= (resumed?.points.rows ?? 0)) return undefined;
    const path = store(saved, save ?? resume, terminal);
    if (!path) return undefined;
    const how = path === resume ? 'again.' : `with --resume ${quoted(path)}`;
    return `Saved ${plural(saved.points.rows, 'evaluation')} in ${path}. To go on, run the same command ${how}`;
  };
  const controller = new AbortController();
  const onSignal = (signal: (typeof SIGNALS)[number]) => controller.abort(new Interrupted(signal));
  const onExit = () => {
    const advice = keep();
    if (advice) terminal.say(advice);
  };
  for (const signal of SIGNALS) process.on(signal, onSignal);
  process.on('exit', onExit);
  try {
    const onProgress = (progress: Progress) => {
      latest = progress.save;
      show(progress);
    };
    const result = await start({ signal: controller.signal, onProgress });
    const path = save && latest && store(latest(), save, terminal);
    if (path && path !== save) terminal.say(`The run is saved in ${path}.`);
    return result;
  } catch (error) {
    const failure: Error = controller.signal.reason ?? error;
    const advice = keep((error as RunError).saved);
    if (advice) failure.message += `\n${advice}`;
    throw failure;
  } finally {
    for (const signal of SIGNALS) process.off(signal, onSignal);
    process.off('exit', onExit);
  }
}
