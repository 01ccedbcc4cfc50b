// What a pool and its workers say to each other.
import type { ErrorCode } from '../core/errors.js';
import type { Matrix } from '../core/matrix.js';

export interface ModuleAddress {
  url: string;
  name: string;
  data: unknown;
  /** The names of the inputs, if it takes an object of them. */
  inputs?: string[];
}

export type WorkerRequest =
  | { task: string; input: unknown }
  /** `integrand` is left out if it is the one that this worker used last. */
  | { points: Matrix; integrand?: ModuleAddress };

export interface Envelope {
  request: WorkerRequest;
  /** The compiled core, sent with a worker's first task. */
  core?: WebAssembly.Module;
}

/** Anything can be thrown, but not everything can be cloned. */
export interface Thrown {
  message: string;
  stack?: string;
}

/** Results at the first rows of a batch. If `thrown` is present, it came from the next row. */
export interface Evaluations {
  results: unknown[];
  milliseconds: number;
  thrown?: Thrown;
}

export type Reply = { output: unknown } | { code: ErrorCode; message: string } | { died: string };

/** The user's module shares the worker's port, so our replies carry a mark. */
export interface MarkedReply {
  lowvar: Reply;
}

/** Cloning a view copies the whole buffer behind it. This copies just the views, and lists the copies for transfer. */
export function detach<T>(value: T, transfer: ArrayBuffer[]): T {
  if (ArrayBuffer.isView(value)) {
    const copy = (value as unknown as Float64Array).slice();
    transfer.push(copy.buffer);
    return copy as T;
  }
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map((entry) => detach(entry, transfer)) as T;
  return Object.fromEntries(Object.entries(value).map(([key, entry]) => [key, detach(entry, transfer)])) as T;
}
