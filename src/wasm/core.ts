// Instantiation and memory. Nothing outside src/wasm/ sees a pointer.
import { LowvarError, messageOf } from '../core/errors.js';
import { CORE_BASE64 } from './generated/binary.js';
import type { instantiate } from './generated/exports.js';
import { instantiateSync } from './loader.js';

export type Kernels = Awaited<ReturnType<typeof instantiate>>;

/** A byte offset in the core's memory, from 0 up to 4 GiB. It is valid until its scope ends. */
export type Pointer = number;

const PAGE_BYTES = 65_536;
const ADDRESSABLE_BYTES = 2 ** 32 - PAGE_BYTES;
const ALIGNMENT = 64;
/** WASM memory cannot shrink, so an instance that grew past this is dropped when it falls idle. */
const RETAINED_BYTES = 256 * 2 ** 20;

export function decodeBase64(text: string): Uint8Array<ArrayBuffer> {
  // Node's decoder saves a twentieth of a cold start.
  if (typeof Buffer === 'function') return Buffer.from(text, 'base64');
  const characters = atob(text);
  const bytes = new Uint8Array(characters.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = characters.charCodeAt(i);
  return bytes;
}

function whyRefused(bytes: Uint8Array<ArrayBuffer>, cause: unknown): string {
  // Validation is allowed under any content security policy, so it tells a missing feature from a ban.
  if (!WebAssembly.validate(bytes)) {
    return 'lowvar needs WebAssembly SIMD, which this engine lacks: use Node 20, Chrome 115, Firefox 115, Safari 16.4 or later.';
  }
  // Before version 115, Chrome compiled at most 4 kB synchronously on a page's main thread; now it is 8 MB.
  if (cause instanceof RangeError)
    return 'This browser will not compile WebAssembly here: update it, or use a Web Worker.';
  return "This host forbids compiling WebAssembly from bytes. If it imports compiled modules, as Cloudflare Workers do, import 'lowvar/core.wasm' and pass it to useCore. If it is a browser, add 'wasm-unsafe-eval' to script-src.";
}

export function requireWebAssembly(): void {
  if (typeof WebAssembly !== 'object') {
    throw new LowvarError('WASM_UNAVAILABLE', 'lowvar needs WebAssembly, which is missing or switched off here.');
  }
}

export function compileBinary(base64: string): WebAssembly.Module {
  requireWebAssembly();
  const bytes = decodeBase64(base64);
  try {
    return new WebAssembly.Module(bytes);
  } catch (cause) {
    throw new LowvarError('WASM_UNAVAILABLE', `${whyRefused(bytes, cause)} (${messageOf(cause)})`, { cause });
  }
}

let compiled: WebAssembly.Module | undefined;

export function compiledCore(): WebAssembly.Module {
  compiled ??= compileBinary(CORE_BASE64);
  return compiled;
}

/** The core, if it has been compiled or adopted. */
export const coreAtHand = (): WebAssembly.Module | undefined => compiled;

/** Takes a core that was compiled elsewhere: by a worker's owner, or by the host. Every later instance is made from it. */
export function adoptCore(module: WebAssembly.Module): void {
  compiled = module;
}

const viewsOf = ({ buffer }: WebAssembly.Memory) => ({
  buffer,
  doubles: new Float64Array(buffer),
  integers: new Int32Array(buffer),
});

/**
 * An instance of the core with a stack allocator over its memory. That starts at 40 MiB, which cost nothing until they
 * are touched, so that most jobs never grow it: once any buffer has been detached, V8 runs every loop over typed arrays
 * in the process about a third slower, the user's too.
 */
export class Arena {
  readonly kernels: Kernels;
  #top: number;
  #depth = 0;
  /** Views of the whole memory, since asking for its buffer is slow. */
  #memory: ReturnType<typeof viewsOf>;

  constructor(module = compiledCore()) {
    this.kernels = instantiateSync(module).exports as unknown as Kernels;
    this.#top = this.kernels.heapBase();
    this.#memory = viewsOf(this.kernels.memory);
  }

  get bytes(): number {
    return 8 * this.#memory.doubles.length;
  }

  get idle(): boolean {
    return this.#depth === 0;
  }

  /** Runs `job` and then frees all that it allocated, whether it returns or throws. */
  scope<T>(job: (arena: Arena, kernels: Kernels) => T): T {
    const top = this.#top;
    this.#depth++;
    try {
      return job(this, this.kernels);
    } finally {
      this.#top = top;
      this.#depth--;
    }
  }

  /** Uninitialised memory. */
  allocate(bytes: number): Pointer {
    const pointer = Math.ceil(this.#top / ALIGNMENT) * ALIGNMENT;
    const end = pointer + bytes;
    if (end > this.bytes) this.#grow(end);
    this.#top = end;
    return pointer;
  }

  /** Room for `length` doubles, uninitialised. */
  doubles(length: number): Pointer {
    return this.allocate(length * 8);
  }

  /** Room for `length` 32-bit integers, uninitialised. */
  integers(length: number): Pointer {
    return this.allocate(length * 4);
  }

  zeros(length: number): Pointer {
    const pointer = this.doubles(length);
    this.#memory.doubles.fill(0, pointer / 8, pointer / 8 + length);
    return pointer;
  }

  /** Copies an array in. An absent one becomes the null pointer. */
  put(array: ArrayBufferView | undefined): Pointer {
    if (!array) return 0;
    const pointer = this.allocate(array.byteLength);
    const { buffer, doubles, integers } = this.#memory;
    if (array instanceof Float64Array) doubles.set(array, pointer / 8);
    else if (array instanceof Int32Array) integers.set(array, pointer / 4);
    else
      new Uint8Array(buffer, pointer, array.byteLength).set(
        new Uint8Array(array.buffer, array.byteOffset, array.byteLength),
      );
    return pointer;
  }

  /** As `put`, for any list of numbers. */
  putDoubles(values: ArrayLike<number>): Pointer {
    const pointer = this.allocate(values.length * 8);
    this.#memory.doubles.set(values, pointer / 8);
    return pointer;
  }

  /** A window on the core's memory. The next allocation may detach it: use it at once, or `slice` it to keep it. */
  viewDoubles(pointer: Pointer, length: number): Float64Array {
    return new Float64Array(this.#memory.buffer, pointer, length);
  }

  /** As `viewDoubles`. */
  viewIntegers(pointer: Pointer, length: number): Int32Array {
    return new Int32Array(this.#memory.buffer, pointer, length);
  }

  #grow(end: number): void {
    const refusal = `This job needs ${Math.ceil(end / 2 ** 20)} MiB of WebAssembly memory`;
    if (end > ADDRESSABLE_BYTES) throw new LowvarError('OUT_OF_MEMORY', `${refusal}; the most there is is 4096 MiB.`);
    try {
      this.kernels.memory.grow(Math.ceil((end - this.bytes) / PAGE_BYTES));
    } catch (cause) {
      throw new LowvarError('OUT_OF_MEMORY', `${refusal}, which the engine refused.`, { cause });
    }
    this.#memory = viewsOf(this.kernels.memory);
  }
}

let shared: Arena | undefined;

/** Runs `job` in a scope of the shared instance. A job is synchronous and never calls the user's code. */
export function withArena<T>(job: (arena: Arena, kernels: Kernels) => T): T {
  shared ??= new Arena();
  const arena = shared;
  try {
    return arena.scope(job);
  } finally {
    if (arena.idle && arena.bytes > RETAINED_BYTES) shared = undefined;
  }
}
