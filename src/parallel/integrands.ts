// The three forms of an asynchronous integrand, and how each works through a block of points.
import { LowvarError, messageOf } from '../core/errors.js';
import { isRecord, type TableInput } from '../core/input/arrays.js';
import {
  type BatchFunction,
  batchFailed,
  batchResults,
  DEFAULT_BATCH_SIZE,
  farRowsApart,
  readBatch,
  refuseUnused,
} from '../core/input/batch.js';
import { callbackFailed, type ResultShape } from '../core/input/callbacks.js';
import { batchInputs, type Inputs, inputsAtRows, isVariables } from '../core/input/named.js';
import { type Check, invalid, readOptions, required, text } from '../core/input/options.js';
import { type Matrix, rowOf, selectRows } from '../core/matrix.js';
import type { Block } from './block.js';
import type { Driver } from './driver.js';
import type { Evaluations, ModuleAddress } from './messages.js';
import type { Pacer } from './pacer.js';
import { absoluteUrl } from './platform.js';

/** A function of one point that may return a promise. */
export type AsyncIntegrand<Value, Point = Float64Array> = (x: Point) => Value | PromiseLike<Value>;

/**
 * A function of many points, one in each row. A flat array of values gives one estimate, and a table gives several. An
 * object of such arrays, or an array with an object for each point, gives named estimates.
 */
export interface BatchIntegrand<Values = ArrayLike<number> | TableInput, Points = Matrix> {
  batch(points: Points): Values | PromiseLike<Values>;
}

/** A function `(x, data)` that an ES module exports. It runs in workers. */
export interface ModuleIntegrand {
  /** A URL, or a path from the working directory or the page. */
  module: string | URL;
  /** Default 'default'. */
  export?: string;
  /** Anything that `structuredClone` can copy. */
  data?: unknown;
}

export interface LaneLimits {
  concurrency?: number;
  batchSize?: number;
}

/** `lanes` copies of `drain` run side by side, each until the block has no more rows to hand out. */
export interface Lanes {
  lanes: number;
  drain(block: Block): Promise<void>;
  /** What tells this integrand from another, as far as we can see. */
  identity?: object;
}

/** Long enough to hide the round trip to a worker, and short enough to share the end of a block evenly. */
const WORKER_BATCH_MS = 25;

export const isPromise = (result: unknown) => typeof (result as PromiseLike<unknown>)?.then === 'function';

function pointLane(g: (x: Inputs) => unknown, pacer: Pacer): Lanes['drain'] {
  return async (block) => {
    const { shape } = block;
    const { data, columns } = block.points;
    const inputsAt = inputsAtRows(shape.inputs, block.points);
    for (let row = block.next(); row >= 0 && !pacer.stopped; row = block.next()) {
      let result: unknown;
      try {
        result = g(inputsAt(row, data.slice(row * columns, (row + 1) * columns)));
        if (isPromise(result)) result = await result;
      } catch (cause) {
        block.fail(row, callbackFailed(shape, rowOf(block.points, row), cause));
        continue;
      }
      block.store(row, result);
      if (pacer.due) await pacer.rest();
    }
  };
}

function batchLane(batch: BatchFunction, size: number, pacer: Pacer): Lanes['drain'] {
  async function evaluate(block: Block, rows: number[]): Promise<void> {
    let values: unknown;
    try {
      values = batch(batchInputs(block.shape.inputs, selectRows(block.points, rows)));
      // A needless wait would let another lane overwrite an array that the integrand reuses.
      if (isPromise(values)) values = await values;
    } catch (cause) {
      // A batch does not say which of its points failed, so it is halved until that is known.
      if (block.outlivesFailures && rows.length > 1) {
        const half = rows.length >> 1;
        for (const part of [rows.slice(0, half), rows.slice(half)]) if (!pacer.stopped) await evaluate(block, part);
        return;
      }
      const error = batchFailed(block.shape, rows.length, rowOf(block.points, rows[0]), cause);
      for (const row of rows) block.fail(row, error);
      return;
    }
    block.storeAll(rows, batchResults(values, rows.length, block.shape.name));
  }
  return async (block) => {
    for (let taken = block.take(size); taken.length > 0 && !pacer.stopped; taken = block.take(size)) {
      for (const rows of farRowsApart(taken, block.isFar)) await evaluate(block, rows);
      if (pacer.due) await pacer.rest();
    }
  };
}

function workerLane(integrand: ModuleAddress, { pool, pacer }: Driver): Lanes['drain'] {
  let size = 1;
  return async (block) => {
    while (!pacer.stopped) {
      const rows = block.take(Math.min(size, Math.ceil(block.missing / (2 * pool.size))));
      if (rows.length === 0) return;
      const request = { points: selectRows(block.points, rows), integrand };
      const { results, milliseconds, thrown } = (await pool.ask(request, pacer)) as Evaluations;
      block.storeAll(rows, results);
      if (thrown) {
        const cause = Object.assign(new Error(thrown.message), thrown);
        const row = rows[results.length];
        block.fail(row, callbackFailed(block.shape, rowOf(block.points, row), cause));
      }
      block.giveBack(rows.slice(results.length + (thrown ? 1 : 0)));
      size = Math.ceil(Math.min(4 * size, (results.length * WORKER_BATCH_MS) / milliseconds, 2 ** 15)) || 1;
      if (pacer.due) await pacer.rest();
    }
  };
}

const readPlace: Check<string> = (value, name) => {
  if (value instanceof URL) return value.href;
  if (typeof value === 'string' && value !== '') return absoluteUrl(value);
  throw invalid(name, value, "a path or a URL, such as new URL('./model.js', import.meta.url)");
};

const cloned: Check<unknown> = (value, name) => {
  try {
    return structuredClone(value);
  } catch (cause) {
    throw new LowvarError('INVALID_INPUT', `${name} cannot be sent to a worker: ${messageOf(cause)}`, { cause });
  }
};

export function readIntegrand(integrand: unknown, limits: LaneLimits, shape: ResultShape, driver: Driver): Lanes {
  const { concurrency: lanes = 1, batchSize = DEFAULT_BATCH_SIZE } = limits;
  const batch = readBatch(integrand, limits.batchSize);
  if (batch) return { lanes, drain: batchLane(batch, batchSize, driver.pacer) };
  if (typeof integrand === 'function') return { lanes, drain: pointLane(integrand as () => 0, driver.pacer) };
  if (!isRecord(integrand) || integrand instanceof URL) {
    throw invalid(shape.name, integrand, 'a function, { batch: function } or { module: url }');
  }
  refuseUnused(limits.concurrency, 'concurrency is not for a module, which runs once in each worker: set workers.');
  if (isVariables(shape.inputs)) {
    throw new LowvarError('UNSUPPORTED', "A model's variables cannot be sent to a module. Give a function or a batch.");
  }
  const checks = { module: readPlace, export: text, data: cloned };
  const { module, export: name = 'default', data } = readOptions(integrand as object, checks, 'integrand');
  const address = {
    url: required(module, 'integrand.module', 'unless it has batch'),
    name,
    data,
    inputs: shape.inputs,
  };
  return { lanes: driver.pool.size, drain: workerLane(address, driver), identity: { export: name, data } };
}
