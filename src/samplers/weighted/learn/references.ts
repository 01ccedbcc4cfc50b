// The laws that were fitted to a target, as seen from the points of the proposal. Their ratios to it make control variates.

import type { Reference } from '../../../core/draws.js';
import type { Matrix } from '../../../core/matrix.js';
import { exponentials, plus } from '../../../linalg/vectors.js';
import { logRatios } from '../../../linalg/weights.js';
import { type Component, lawOf } from '../../../proposals/components.js';
import { transport } from '../../../proposals/transport/map.js';
import { whiten } from '../../../wasm/elliptical.js';
import type { Learned } from './index.js';

/** `free` are the points in the free coordinates, and `logProposals` the proposal's log density there. */
export function referencesAt(
  { components, modes, steps }: Learned,
  free: Matrix,
  logProposals: Float64Array,
): Reference[] {
  const { points, logs } = transport(steps, free);
  const logDivisors = plus(logProposals, logs, -1);
  const referenceOf = (shape: Component): Reference => ({
    ratios: exponentials(logRatios(lawOf([shape]).logDensities(points), logDivisors)),
  });
  const asNormal = { df: Infinity, weight: 1 };
  return [
    ...components.map((part) => ({ ...referenceOf({ ...part, ...asNormal }), whitened: () => whiten(part, points) })),
    ...components.map(referenceOf),
    ...(steps.length > 0 ? [] : modes).map((mode) => referenceOf({ ...mode, ...asNormal })),
  ];
}
