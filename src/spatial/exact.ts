// Cells that can be measured exactly: on the line by the CDF, and in a box by clipping.

import { LowvarError } from '../core/errors.js';
import type { Law } from '../core/law.js';
import type { Matrix } from '../core/matrix.js';
import { inChunks, type Work } from '../core/work.js';
import { addInto, scaled } from '../linalg/vectors.js';
import { buildTree, LEAF_POINTS } from '../wasm/spatial.js';
import { cellsTask } from '../wasm/voronoi.js';
import { queriesPerChunk } from './nearest.js';
import { ascendingRows } from './sites.js';
import type { Space } from './space.js';

export interface Masses {
  /** The probability that each site is the nearest. */
  volumes: Float64Array;
  /** The probability that each site is second nearest, with each place counted by the weight of its nearest site. */
  seconds?: Float64Array;
}

/** At ascending `xs`. */
export function cdfOf(law: Law, xs: Float64Array): Float64Array {
  const [[low, high]] = law.support;
  const probabilities = law.cdf?.(xs) ?? xs.map((x) => (x - low) / (high - low));
  const bad = probabilities.findIndex(
    (probability, i) => !(probability >= (probabilities[i - 1] ?? 0) - 1e-6 && probability <= 1 + 1e-6),
  );
  if (bad < 0) return probabilities;
  const found = `distribution.cdf returned ${probabilities[bad]} at x = ${xs[bad]}`;
  throw new LowvarError('BAD_CALLBACK_RESULT', `${found}; expected it to rise from 0 to 1.`);
}

export function lineMasses(sites: Matrix, law: Law, { scales }: Space, weights?: Float64Array): Masses {
  const { data, rows: n } = sites;
  const order = ascendingRows(sites);
  const cdfBetween = (step: number) =>
    cdfOf(
      law,
      new Float64Array(Math.max(0, n - step)).map((_, i) => (data[order[i]] + data[order[i + step]]) / 2 / scales[0]),
    );
  const boundaries = cdfBetween(1);
  const volumes = new Float64Array(n);
  for (let i = 0; i < n; i++) volumes[order[i]] = Math.max(0, (boundaries[i] ?? 1) - (boundaries[i - 1] ?? 0));
  if (!weights) return { volumes };

  // Inside a cell, the second nearest site changes halfway between the two that flank it.
  const changes = cdfBetween(2);
  const seconds = new Float64Array(n);
  for (let i = 0; i < n; i++) {
    const volume = volumes[order[i]];
    const left = i === 0 ? 0 : i === n - 1 ? volume : changes[i - 1] - boundaries[i - 1];
    if (i > 0) seconds[order[i - 1]] += weights[order[i]] * left;
    if (i < n - 1) seconds[order[i + 1]] += weights[order[i]] * (volume - left);
  }
  return { volumes, seconds };
}

export function* boxMasses(sites: Matrix, law: Law, { shifts, scales }: Space, weights?: Float64Array): Work<Masses> {
  const box = Float64Array.from(law.support.flatMap((ends, j) => ends.map((end) => (end - shifts[j]) * scales[j])));
  const density = law.support.reduce((product, _, j) => product / (box[2 * j + 1] - box[2 * j]), 1);
  const tree = buildTree(sites);
  const volumes = new Float64Array(sites.rows);
  const seconds = weights && new Float64Array(sites.rows);
  yield* inChunks(
    cellsTask,
    { rows: Math.ceil(sites.rows / LEAF_POINTS), chunkRows: Math.ceil(queriesPerChunk(tree) / LEAF_POINTS) },
    (start, end) => ({ tree, box, start, end, weights }),
    (cells) => {
      for (let i = 0; i < cells.rows.length; i++) volumes[cells.rows[i]] = cells.volumes[i] * density;
      if (seconds && cells.seconds) addInto(seconds, scaled(cells.seconds, density));
    },
  );
  return { volumes, seconds };
}
