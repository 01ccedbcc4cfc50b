// From anything that holds a file to its bytes, a chunk at a time.
import { LowvarError, messageOf } from '../core/errors.js';
import { isRecord } from '../core/input/arrays.js';
import { type Check, invalid } from '../core/input/options.js';
import { checkLimit } from '../core/limits.js';

/** A browser's `File`, or a name with the contents. A Node read stream is an async iterable. */
export type FileInput =
  | { name: string; stream(): ReadableStream<Uint8Array> }
  | { name: string; data: string | ArrayBuffer | Uint8Array | AsyncIterable<Uint8Array> };

export type Chunks = AsyncIterable<Uint8Array>;

/** Enough to tell every format apart. */
export const HEAD_BYTES = 4096;
const SLICE_BYTES = 1 << 16;

export function badFile(message: string, cause?: unknown): LowvarError {
  return new LowvarError('BAD_FILE', message, { cause });
}

async function* fromStream(stream: ReadableStream<Uint8Array>): Chunks {
  // Safari's streams are not async iterables.
  const reader = stream.getReader();
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
  } finally {
    await reader.cancel().catch(() => {});
  }
}

export async function* inSlices(bytes: Uint8Array): Chunks {
  for (let start = 0; start < bytes.length; start += SLICE_BYTES) yield bytes.subarray(start, start + SLICE_BYTES);
}

/** `open` is called only when the file's turn comes. */
export interface Source {
  name: string;
  open(): Chunks;
}

/** The file of this name in the folder of one that was given, if there is one and folders can be seen. */
export type Beside = (file: string, name: string) => Source | undefined;

export const baseName = (path: string) => path.replace(/^.*[/\\]/, '');

export const readFileInput: Check<Source> = (value, label) => {
  if (isRecord(value) && typeof value.name === 'string') {
    const { name, data, stream } = value;
    if (typeof stream === 'function') return { name, open: () => fromStream(stream.call(value)) };
    if (typeof data === 'string') return { name, open: () => inSlices(new TextEncoder().encode(data)) };
    if (data instanceof ArrayBuffer) return { name, open: () => inSlices(new Uint8Array(data)) };
    if (data instanceof Uint8Array) return { name, open: () => inSlices(data) };
    if (isRecord(data) && Symbol.asyncIterator in data) return { name, open: () => data as Chunks };
  }
  throw invalid(label, value, 'a File, or { name, data } with text, bytes or a stream of bytes as data');
};

function joinBytes(parts: Uint8Array[]): Uint8Array {
  if (parts.length === 1) return parts[0];
  const whole = new Uint8Array(parts.reduce((length, part) => length + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    whole.set(part, offset);
    offset += part.length;
  }
  return whole;
}

export interface OpenFile {
  name: string;
  /** The first few thousand bytes, which `chunks` yields again. */
  head: Uint8Array;
  chunks: Chunks;
}

/** Engines hold no array of bytes much longer. */
const LARGEST_BINARY = 4_000_000_000;

export function checkBytes(name: string, bytes: number): void {
  checkLimit(`The size of ${name} in bytes, unpacked,`, bytes, LARGEST_BINARY, 'Save fewer draws or variables.');
}

/** The whole file. Where its header gives its `size`, reading stops soon after that. */
export async function readBytes({ name, chunks }: OpenFile, size = Infinity): Promise<Uint8Array> {
  const parts: Uint8Array[] = [];
  let length = 0;
  for await (const chunk of chunks) {
    parts.push(chunk);
    length += chunk.length;
    checkBytes(name, length);
    if (length > size) break;
  }
  return joinBytes(parts);
}

export const viewOf = (bytes: Uint8Array) => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

async function* guarded(name: string, source: Chunks): AsyncGenerator<Uint8Array> {
  try {
    // A Node stream with an encoding yields text.
    for await (const chunk of source) yield typeof chunk === 'string' ? new TextEncoder().encode(chunk) : chunk;
  } catch (cause) {
    throw cause instanceof LowvarError ? cause : badFile(`${name} cannot be read: ${messageOf(cause)}.`, cause);
  }
}

export async function peek(name: string, source: Chunks): Promise<OpenFile> {
  const rest = guarded(name, source);
  const parts: Uint8Array[] = [];
  for (let size = 0; size < HEAD_BYTES; ) {
    const next = await rest.next();
    if (next.done) break;
    parts.push(next.value);
    size += next.value.length;
  }
  const start = joinBytes(parts);
  async function* chunks() {
    try {
      yield start;
      yield* rest;
    } finally {
      await rest.return(undefined);
    }
  }
  return { name, head: start.subarray(0, HEAD_BYTES), chunks: chunks() };
}

function gunzip(chunks: Chunks): Chunks {
  const iterator = chunks[Symbol.asyncIterator]();
  const packed = new ReadableStream({
    async pull(controller) {
      const next = await iterator.next();
      if (next.done) controller.close();
      else controller.enqueue(next.value);
    },
    cancel: async () => void (await iterator.return?.()),
  });
  return fromStream(packed.pipeThrough(new DecompressionStream('gzip')));
}

export function startsWith(head: Uint8Array, signature: string): boolean {
  return [...signature].every((character, i) => head[i] === character.charCodeAt(0));
}

/** Looks at the start of a file, and unpacks it if it is gzipped. */
export async function openFile(name: string, source: Chunks): Promise<OpenFile> {
  const file = await peek(name, source);
  return startsWith(file.head, '\x1f\x8b') ? peek(name, gunzip(file.chunks)) : file;
}
