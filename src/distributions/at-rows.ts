// A target's function, which may take one point or a batch of them.
import { isRecord } from '../core/input/arrays.js';
import { batchFailed, batchResults, DEFAULT_BATCH_SIZE } from '../core/input/batch.js';
import type { PointFunction } from '../core/input/callbacks.js';
import { type Check, callback, invalid } from '../core/input/options.js';
import { copyOf, type Matrix, rowOf, rowRange } from '../core/matrix.js';

/** Given a block of points, the function to call at each of its rows in turn. */
export type AtRows = (points: Matrix) => PointFunction;

/** The functions that stand in for a target's own in an asynchronous run. */
export const standIns = new WeakMap<object, AtRows>();

export type PointOrBatch = PointFunction | { batch(points: Matrix): unknown };

export const readPointOrBatch: Check<PointOrBatch> = (value, name) => {
  if (typeof value === 'function') return value as PointFunction;
  if (!(isRecord(value) && 'batch' in value)) throw invalid(name, value, 'a function, or { batch: function }');
  callback(value.batch, `${name}.batch`);
  return value as PointOrBatch;
};

/** `owner` is the object that holds `field`. */
export function atRowsOf(field: PointOrBatch, owner: object, name: string): AtRows {
  if (typeof field === 'function') {
    const bound = field.bind(owner);
    return standIns.get(field) ?? (() => bound);
  }
  return (points) => {
    let [row, results]: [number, ArrayLike<unknown>] = [0, []];
    const next = () => {
      const block = rowRange(points, row, Math.min(points.rows, row + DEFAULT_BATCH_SIZE));
      let values: unknown;
      try {
        values = field.batch(copyOf(block));
      } catch (cause) {
        throw batchFailed({ name }, block.rows, rowOf(points, row), cause);
      }
      return batchResults(values, block.rows, name);
    };
    return () => {
      if (row % DEFAULT_BATCH_SIZE === 0) results = next();
      return results[row++ % DEFAULT_BATCH_SIZE];
    };
  };
}
