// Reading and writing the files named on the command line.
import { once } from 'node:events';
import * as fs from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { getSystemErrorMap } from 'node:util';
import { messageOf } from '../core/errors.js';
import { type Beside, badFile, type FileInput, readFileInput } from '../io/bytes.js';
import { isZarrMetadata, zarrRefusal } from '../io/zarr.js';
import type { Terminal } from './terminal.js';
import { usage } from './usage.js';

const BATCH_CHARACTERS = 1 << 16;

const isStandardOutput = (path: string) => path === '-' || path === '/dev/stdout';

export const reasonOf = (error: unknown) =>
  getSystemErrorMap().get((error as NodeJS.ErrnoException).errno ?? 0)?.[1] ?? messageOf(error);

/** Nothing if there is no such file. */
export function statOf(path: string): fs.Stats | undefined {
  try {
    return fs.statSync(path, { throwIfNoEntry: false });
  } catch (error) {
    throw badFile(`${path} cannot be opened: ${reasonOf(error)}.`);
  }
}

function folderFault(path: string): Error {
  const names = fs.readdirSync(path);
  if (names.some(isZarrMetadata)) return zarrRefusal(path);
  const pattern = names.some((name) => name.endsWith('.csv')) ? '*.csv' : '*';
  return usage(`${path} is a folder. Name the files in it, as in ${join(path, pattern)}.`);
}

/** `-` is standard input. */
export function inputFile(path: string, terminal: Terminal): FileInput {
  const name = path === '-' ? 'stdin' : path;
  const stats = path === '-' ? undefined : statOf(path);
  if (path !== '-' && !stats) throw badFile(`${path} does not exist.`);
  if (stats?.isDirectory()) throw folderFault(path);
  async function* data() {
    let bytes = 0;
    try {
      for await (const chunk of stats ? fs.createReadStream(path) : terminal.streams.stdin) {
        bytes += chunk.length;
        const done = stats?.size ? `${Math.floor((100 * bytes) / stats.size)}%` : `${Math.floor(bytes / 1e6)} MB`;
        terminal.progress(`Reading ${basename(name)}: ${done}`);
        yield chunk;
      }
    } catch (error) {
      throw badFile(`${name} cannot be read: ${reasonOf(error)}.`);
    }
  }
  return { name, data: data() };
}

/** Looks in the folders of the `paths` that were named. */
export const besideOf =
  (paths: string[], terminal: Terminal): Beside =>
  (file, name) => {
    const path = join(dirname(file), name);
    const isThere = paths.includes(file) && fs.existsSync(path) && statOf(path)?.isFile();
    return isThere ? readFileInput(inputFile(path, terminal), name) : undefined;
  };

/** Refuses, before any work is done, outputs that could not be written or would destroy something. */
export function checkOutputs(outputs: (string | undefined)[], inputs: string[], force = false): void {
  const paths = outputs.filter((path): path is string => path !== undefined && !isStandardOutput(path));
  if (new Set(paths.map((path) => resolve(path))).size < paths.length) throw usage('Two outputs name the same file.');
  const sources = inputs.filter((path) => path !== '-').map(statOf);
  for (const path of paths) {
    const stats = statOf(path);
    if (path === '' || stats?.isDirectory()) throw usage(`The output "${path}" must name a file.`);
    if (!statOf(dirname(path))) throw usage(`The folder of ${path} does not exist.`);
    if (!stats?.isFile()) continue;
    if (sources.some((source) => source?.ino === stats.ino && source.dev === stats.dev)) {
      throw usage(`${path} is also an input. Write to another file.`);
    }
    if (!force) throw usage(`${path} already exists. Add --force to replace it.`);
  }
}

function* inBatches(lines: Iterable<string>): Iterable<string> {
  let batch = '';
  for (const line of lines) {
    batch += `${line}\n`;
    if (batch.length < BATCH_CHARACTERS) continue;
    yield batch;
    batch = '';
  }
  yield batch;
}

const draftFor = (target: string) => join(dirname(target), `.lowvar-${process.pid}.tmp`);

/** Replaces a file whole or not at all, without the event loop, which a process that is exiting no longer has. */
export function writeWholeSync(path: string, text: string): void {
  const existing = statOf(path);
  if (existing && !existing.isFile()) {
    fs.writeFileSync(path, text);
    return;
  }
  const target = existing ? fs.realpathSync(path) : path;
  const draft = draftFor(target);
  try {
    fs.writeFileSync(draft, text, { mode: existing?.mode, flush: true });
    fs.renameSync(draft, target);
  } finally {
    if (fs.existsSync(draft)) fs.rmSync(draft);
  }
}

/** The file appears whole or not at all, even if the command is interrupted. */
async function writeWhole(path: string, batches: Iterable<string>, force: boolean): Promise<void> {
  const existing = statOf(path);
  // A device or a pipe is written as it is.
  if (existing && !existing.isFile()) return fs.promises.writeFile(path, batches);
  const target = existing ? fs.realpathSync(path) : path;
  const draft = draftFor(target);
  const discard = () => fs.rmSync(draft, { force: true });
  const onSignal = (signal: NodeJS.Signals) => {
    discard();
    process.kill(process.pid, signal);
  };
  process.once('SIGINT', onSignal).once('SIGTERM', onSignal);
  try {
    await fs.promises.writeFile(draft, batches, { mode: existing?.mode });
    // It may have appeared during a long run.
    if (!force && fs.existsSync(target)) throw new Error('it already exists');
    fs.renameSync(draft, target);
  } finally {
    process.off('SIGINT', onSignal).off('SIGTERM', onSignal);
    discard();
  }
}

/** To standard output if there is no path, or it is `-`. */
export async function writeLines(
  lines: Iterable<string>,
  terminal: Terminal,
  path = '-',
  force = false,
): Promise<void> {
  terminal.clear();
  if (!isStandardOutput(path)) {
    return writeWhole(path, inBatches(lines), force).catch((error) => {
      throw badFile(`${path} cannot be written: ${reasonOf(error)}.`);
    });
  }
  const { stdout } = terminal.streams;
  for (const batch of inBatches(lines)) if (!stdout.write(batch)) await once(stdout, 'drain');
}

/** A result that its file cannot take is printed, so that the work is not lost. */
export async function writeResult(lines: string[], terminal: Terminal, path?: string, force?: boolean): Promise<void> {
  try {
    await writeLines(lines, terminal, path, force);
  } catch (error) {
    if (path === undefined || isStandardOutput(path)) throw error;
    await writeLines(lines, terminal);
    throw badFile(`${messageOf(error)} The result was printed instead.`);
  }
}
