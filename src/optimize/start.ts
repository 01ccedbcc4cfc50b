// Where a search for modes, or a chain, begins: a point of positive density, and the scale of each coordinate there.

import { LowvarError, show } from '../core/errors.js';
import type { Interval } from '../core/law.js';
import { asRow, type Matrix, rowOf } from '../core/matrix.js';
import type { Work } from '../core/work.js';
import { maxOf } from '../linalg/vectors.js';
import type { Random } from '../random/random.js';
import { color } from '../wasm/elliptical.js';
import { widthsAlong } from './frame.js';
import { improper } from './improper.js';
import { type Mode, type ProbedDensity, type Surface, surfaceOf } from './surface.js';

/** In the user's units, roughly from the nearest to 1 outwards. */
const GUESSED_SCALES = [1, 3, 0.3, 10, 0.03, 30, 100, 1e3, 1e-3, 1e4, 1e6];
/** The search for a width gives up a little beyond this factor. */
const ENDLESS = 1e55;
/** A plain limit: 16 of each kind in `guessesAround`. */
const GUESSES_A_SCALE = 48;

/** The middle of a box, or a unit away from its only face. */
function middleOf(support: Interval[]): Float64Array {
  return Float64Array.from(support, ([low, high]) => {
    if (low === -Infinity) return high === Infinity ? 0 : high - 1;
    return high === Infinity ? low + 1 : low / 2 + high / 2;
  });
}

/** Points around `centre`. Supports are often positive or ordered, so a third lie above it, and a third rise as well. */
function guessesAround(centre: Float64Array, scale: number, random: Random): Matrix {
  const d = centre.length;
  const guesses = { data: random.normals(GUESSES_A_SCALE * d), rows: GUESSES_A_SCALE, columns: d };
  for (let i = 0; i < guesses.rows; i++) {
    const row = rowOf(guesses, i);
    if (i % 3 > 0) row.set(row.map(Math.abs));
    if (i % 3 > 1) row.sort();
    row.set(row.map((z, j) => centre[j] + scale * z));
  }
  return guesses;
}

interface Whereabouts {
  support: Interval[];
  start?: Float64Array;
}

/** Its `factor` is diagonal, and holds only the widths. Undefined if no point is found. */
export function* findStart(surface: Surface, { start, support }: Whereabouts, random: Random): Work<Mode | undefined> {
  const guess = start ?? middleOf(support);
  let cornered: Mode | undefined;
  for (const scale of [0, ...GUESSED_SCALES]) {
    const guesses = scale === 0 ? asRow(guess) : guessesAround(guess, scale, random);
    const logps = yield* surface.logps(guesses);
    const logp = maxOf(logps);
    if (logp === -Infinity) continue;
    const mean = rowOf(guesses, logps.indexOf(logp)).slice();
    const factor = mean.map((x) => Math.max(1, 1e-8 * Math.abs(x)));
    const found = { mean, factor, logp };
    let hasRoom = true;
    for (const [j, unit] of factor.entries()) {
      const [width] = yield* widthsAlong(surface, found, asRow(new Float64Array(mean.length).with(j, unit)));
      if (width > ENDLESS) throw improper(mean, j);
      // In a sharp corner, such as where ordered coordinates are all equal, there is no room to move.
      hasRoom &&= width > 1 / ENDLESS;
      factor[j] *= width;
    }
    if (hasRoom) return found;
    cornered ??= found;
  }
  return cornered;
}

export function* startOf(density: ProbedDensity & Whereabouts, random: Random): Work<Mode> {
  const { start } = density;
  if (start && density.logDensities(asRow(start))[0] === -Infinity) {
    throw new LowvarError(
      'OUTSIDE_SUPPORT',
      `logDensity is -Infinity at target.start = ${show(start)}. Start where it is finite.`,
    );
  }
  const found = yield* findStart(surfaceOf(density), density, random);
  if (found) return found;
  // If the function returns no number at all, this says so.
  density.logDensities(asRow(middleOf(density.support)));
  throw new LowvarError('SAMPLER_FAILED', 'logDensity is -Infinity wherever it was tried. Give target.start.');
}

/** A point a little way off, since a start is often a centre of symmetry, where the slope is zero without a mode. */
export function* nudged(surface: Surface, start: Mode, random: Random): Work<Mode> {
  const point = color(start, asRow(random.normals(surface.dimension).map((z) => z / 8)));
  const [logp] = yield* surface.logps(point);
  return logp > -Infinity ? { ...start, mean: point.data, logp } : start;
}
