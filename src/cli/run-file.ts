// The file of a run under way. Each evaluation is appended as it comes in, so the file is a saved run at every moment.
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { type Entry, LATER } from '../parallel/appended.js';
import type { SavedRun } from '../parallel/index.js';
import { reasonOf, writeWholeSync } from './files.js';

/** Work that could wait, a rewrite or a flush to the disk, waits this many times as long as it took last. */
const PATIENCE = 10;
/** A file up to this many bytes is written whole as often as that allows. */
const SMALL = 1 << 16;

/** Entries that come this close together took about as long as a write does. They share one, at the next wait. */
const QUICK_MS = 0.05;

export const automaticName = (count = 1) => `lowvar-run${count > 1 ? `-${count}` : ''}.json`;

/** Creates it, so that no other run takes the same name. */
function freePath(folder: string): string {
  for (let count = 1; ; count++) {
    const path = join(folder, automaticName(count));
    try {
      fs.writeFileSync(path, '', { flag: 'wx' });
      return path;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
    }
  }
}

/** A power cut may undo a rename until its folder has been flushed. Not every system allows that. */
function flushFolder(path: string): void {
  let folder: number | undefined;
  try {
    folder = fs.openSync(dirname(path), 'r');
    fs.fsyncSync(folder);
  } catch {
    // The file itself is written.
  } finally {
    if (folder !== undefined) fs.closeSync(folder);
  }
}

/** Where a run may be kept. One with no `path` is given a name in its folder when it is first needed. */
interface Place {
  path?: string;
  folder?: string;
  isWritten?: boolean;
  hasFailed?: boolean;
}

interface Open {
  descriptor: number;
  /** In bytes: the first line, and all but the closing. */
  head: number;
  end: number;
}

export class RunFile {
  /** The file that holds the most. */
  path?: string;
  readonly #places: Place[];
  #open?: Open;
  #pending: string[] = [];
  #save?: () => SavedRun;
  /** The fields that the first line describes. It has the outputs' shape only once it has a value. */
  #fields = new Set<string>();
  #hasNewField = false;
  #lastEntry = -Infinity;
  #due = { rewrite: 0, flush: 0 };
  #flushTimer?: ReturnType<typeof setTimeout>;

  /** If the `wanted` file cannot be written, the working folder is tried, and then the system's temporary one. */
  constructor(
    wanted: string | undefined,
    private readonly say: (note: string) => void,
  ) {
    this.#places = [...(wanted === undefined ? [] : [{ path: wanted }]), { folder: '.' }, { folder: tmpdir() }];
  }

  record(entry: Entry, save: () => SavedRun): void {
    this.#save = save;
    this.#hasNewField ||= !this.#fields.has(entry[0]);
    this.#fields.add(entry[0]);
    const isFirst = this.#pending.push(JSON.stringify(entry)) === 1;
    if (performance.now() - this.#lastEntry > QUICK_MS) this.#write();
    else if (isFirst) queueMicrotask(() => this.#write());
    this.#lastEntry = performance.now();
  }

  /** Writes `saved` as plain JSON, and says whether any place took it. */
  finish(saved: () => SavedRun): boolean {
    this.#close();
    return this.#store(() => JSON.stringify(saved()), false);
  }

  /** Removes the files that nobody asked for. */
  discard(): void {
    this.#close();
    this.#removeAutomatic();
  }

  #write(): void {
    const [lines, save, open] = [this.#pending.splice(0), this.#save, this.#open];
    if (!save || lines.length === 0) return;
    // The first line also holds the sample under way, and the checks of the problem, so it is renewed as the file doubles.
    const isStale = !open || open.end < SMALL || open.end > 2 * open.head;
    const isDue = this.#hasNewField || (isStale && performance.now() >= this.#due.rewrite);
    if (open && !isDue && this.#append(open, lines)) return;
    if (!open && !isDue) return;
    const start = performance.now();
    const isStored = this.#store(() => JSON.stringify(save()).slice(0, -1) + LATER.opening + LATER.closing, true);
    if (!isStored && open && !this.#append(open, lines)) this.#release();
    this.#hasNewField = false;
    this.#due.rewrite = start + PATIENCE * (performance.now() - start);
  }

  /** The new lines go over the closing, and end in another. */
  #append(open: Open, lines: string[]): boolean {
    const put = (text: string) => {
      const bytes = Buffer.from(text + LATER.closing);
      for (let done = 0; done < bytes.length; )
        done += fs.writeSync(open.descriptor, bytes, done, bytes.length - done, open.end + done);
      open.end += bytes.length - LATER.closing.length;
    };
    try {
      put(`\n${open.end > open.head ? ',' : ''}${lines.join('\n,')}`);
      this.#flushSoon(open);
      return true;
    } catch {
      try {
        fs.ftruncateSync(open.descriptor, open.end + LATER.closing.length);
        put('');
      } catch {
        // A torn end is read up to the tear.
      }
      return false;
    }
  }

  #flushSoon(open: Open): void {
    const start = performance.now();
    clearTimeout(this.#flushTimer);
    if (start < this.#due.flush) {
      // A fault that this meets, the next write meets too.
      this.#flushTimer = setTimeout(() => fs.fdatasync(open.descriptor, () => {}), this.#due.flush - start).unref();
      return;
    }
    fs.fdatasyncSync(open.descriptor);
    this.#due.flush = start + PATIENCE * (performance.now() - start);
  }

  /** In the first place that takes it. A device or a pipe cannot be appended to, and so gets only the last text. */
  #store(textOf: () => string, goesOn: boolean): boolean {
    let text: string | undefined;
    for (const place of this.#places) {
      try {
        text ??= textOf();
        place.path ??= freePath(place.folder as string);
        if (goesOn && fs.existsSync(place.path) && !fs.statSync(place.path).isFile()) continue;
        writeWholeSync(place.path, text);
        flushFolder(place.path);
        this.#release();
        const end = Buffer.byteLength(text) - LATER.closing.length;
        if (goesOn) this.#open = { descriptor: fs.openSync(place.path, 'r+'), head: end, end };
        const hasMoved = this.path !== place.path && this.#places.some(({ hasFailed }) => hasFailed);
        if (hasMoved) this.say(`The run is saved in ${place.path}.`);
        [this.path, place.isWritten] = [place.path, true];
        this.#removeAutomatic(place);
        return true;
      } catch (error) {
        const where = place.path ?? join(place.folder as string, automaticName());
        if (!place.hasFailed) this.say(`The run cannot be saved in ${where}: ${reasonOf(error)}.`);
        place.hasFailed = true;
        if (!place.isWritten) this.#remove(place);
      }
    }
    return false;
  }

  #removeAutomatic(kept?: Place): void {
    for (const place of this.#places) if (place !== kept) this.#remove(place);
  }

  #remove(place: Place): void {
    if (!place.folder || !place.path) return;
    fs.rmSync(place.path, { force: true });
    [place.path, place.isWritten] = [undefined, false];
  }

  #release(): void {
    clearTimeout(this.#flushTimer);
    if (this.#open) fs.closeSync(this.#open.descriptor);
    this.#open = undefined;
  }

  #close(): void {
    this.#write();
    this.#release();
    this.#save = undefined;
  }
}
