// Keeping the evaluations of a command that may not finish: --save, --resume, and saving without being asked.
import { existsSync, readFileSync } from 'node:fs';
import { constants } from 'node:os';
import type { Command } from 'commander';
import { once } from '../core/lazy.js';
import { badFile } from '../io/bytes.js';
import { plural } from '../io/wording.js';
import type { SavedRun } from '../parallel/index.js';
import type { Recorder } from '../parallel/long-run.js';
import { parseSavedRun, readSavedRun } from '../parallel/saved-run.js';
import { reasonOf } from './files.js';
import { automaticName, RunFile } from './run-file.js';
import type { Terminal } from './terminal.js';

export interface SavingFlags {
  save?: string;
  resume?: string;
}

export function addSavingFlags(command: Command): Command {
  return command
    .optionsGroup('Saving:')
    .option('--save <file>', 'keep each evaluation here as it comes in (default: lowvar-run.json, until the end)')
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
    const saved = parseSavedRun(readFileSync(path, 'utf8'));
    readSavedRun(saved, 'its content');
    return saved;
  } catch (error) {
    throw badFile(`${path} cannot be resumed: ${reasonOf(error).replace(/\.?$/, '.')}`, error);
  }
}

const quoted = (path: string) => (/^[\w./\\:-]+$/.test(path) ? path : `'${path.replaceAll("'", "'\\''")}'`);

const describeSaved = ({ points, target }: SavedRun) =>
  plural(points.rows, 'evaluation') + (target ? " and the target's calls" : '');

/** Without --save, the file of a module's run is begun after this long, so that a quick run is spared it. */
const UNSAVED_MS = 1000;
/** A run that took longer keeps that file when it has finished. */
const COSTLY_MS = 60_000;

interface Saving extends SavingFlags {
  /** The program that gives the values. */
  command?: string;
}

export interface Saver {
  signal: AbortSignal;
  record: Recorder;
  /** Ends the run with this error. */
  stop(error: Error): void;
}

/**
 * Runs `start`, and keeps its evaluations however it ends early: by an error, by a signal, by an exit in the user's code, or
 * with no warning at all. `start` gives the run's result and its way to save.
 */
export async function withSaving<Result>(
  start: (saver: Saver) => Promise<{ result: Result; save: () => SavedRun }>,
  { save, resume, command }: Saving,
  terminal: Terminal,
): Promise<Result> {
  const wanted = save ?? resume;
  const file = new RunFile(wanted, (note) => terminal.say(note));
  const marked = (latest: () => SavedRun) => () => ({ ...latest(), command });
  const begun = performance.now();
  let [latest, isOver]: [(() => SavedRun) | undefined, boolean] = [undefined, false];
  const record: Recorder = (entry, snapshot) => {
    // Until something has worked, there is nothing to keep.
    if (!latest && (entry[0] === 'failed' || entry[0] === 'nonFinite')) return;
    latest ??= marked(snapshot);
    if (!isOver && (wanted ?? command ?? performance.now() - begun > UNSAVED_MS)) file.record(entry, latest);
  };
  /** Returns how to go on, if there was new work and it has been saved. */
  const keep = () => {
    isOver = true;
    if (!latest) return undefined;
    const saved = once(latest);
    const isWhole = file.finish(saved);
    if (!file.path) return undefined;
    const how = file.path === resume ? 'again.' : `with --resume ${quoted(file.path)}`;
    const what = isWhole ? describeSaved(saved()) : 'the earlier evaluations';
    return `Saved ${what} in ${file.path}. To go on, run the same command ${how}`;
  };
  if (command && !wanted && existsSync(automaticName()))
    terminal.say(
      `Note: ${automaticName()} may hold an earlier run. To go on from that, add --resume ${automaticName()}`,
    );
  const controller = new AbortController();
  const onSignal = (signal: (typeof SIGNALS)[number]) => controller.abort(new Interrupted(signal));
  const onExit = () => {
    const advice = keep();
    if (advice) terminal.say(advice);
  };
  for (const signal of SIGNALS) process.on(signal, onSignal);
  process.on('exit', onExit);
  try {
    const finished = await start({ signal: controller.signal, record, stop: (error) => controller.abort(error) });
    isOver = true;
    const isCostly = !wanted && performance.now() - begun > COSTLY_MS;
    const isKept = (save !== undefined || (resume && latest) || isCostly) && file.finish(marked(finished.save));
    if (isKept && isCostly) terminal.say(`The evaluations are kept in ${file.path}, which lowvar estimate can read.`);
    if (!isKept && !wanted && !isCostly) file.discard();
    return finished.result;
  } catch (error) {
    const failure: Error = controller.signal.reason ?? error;
    const advice = keep();
    if (advice) failure.message += `\n${advice}`;
    throw failure;
  } finally {
    for (const signal of SIGNALS) process.off(signal, onSignal);
    process.off('exit', onExit);
  }
}
