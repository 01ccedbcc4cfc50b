// Numbers of the user's for each point, given as a table or as a function of the point.

import { alignValues } from '../core/align.js';
import type { Draws } from '../core/draws.js';
import { readRawMatrix, requireSame } from '../core/input/arrays.js';
import { callAtRows, type ResultShape } from '../core/input/callbacks.js';
import { type Check, callback, required } from '../core/input/options.js';
import type { Matrix } from '../core/matrix.js';

type PointTable = Matrix | ReturnType<typeof callback>;

export const readSource: Check<PointTable> = (value, name) =>
  (typeof value === 'function' ? callback : readRawMatrix)(value, name);

/** `shape` has the table's name in messages, and learns what a function returns. */
export function tableOf(source: PointTable, draws: Draws, shape: ResultShape): Matrix {
  const { name } = shape;
  if (typeof source === 'function') {
    const points = required(draws.evaluation.points, 'sample.points', `when ${name} is a function`);
    shape.inputs = draws.law?.variables?.(draws.seed) ?? draws.evaluation.names;
    return alignValues(callAtRows(source, points, shape), { ...draws, origin: undefined }, name);
  }
  const rows = draws.origin?.total ?? draws.n;
  requireSame(source.rows, rows, `${name} has ${source.rows} rows`, `the sample has ${rows}`);
  return alignValues(source, draws, name);
}
