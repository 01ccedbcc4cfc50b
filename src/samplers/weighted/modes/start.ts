// Where a search for modes begins.
import type { Interval } from '../../../distributions/law.js';
import { LowvarError, show } from '../../../errors.js';
import { checkLimit, LIMITS } from '../../../limits.js';
import { diagonalOf } from '../../../linalg/moments.js';
import { maxAbs, maxOf, norm } from '../../../linalg/vectors.js';
import { asRow, type Matrix, rowOf } from '../../../matrix.js';
import type { Random } from '../../../random/random.js';
import { color } from '../../../wasm/elliptical.js';
import type { Work } from '../../../work.js';
import { axisAligned, entanglements, factorOf } from '../components.js';
import { rescaled } from './frame.js';
import { axesOf, bothWays, type Summit, type Surface, slopesAt } from './surface.js';

const GUESSED_SCALES = [1, 3, 0.3, 10, 0.03, 30, 100, 1e3, 1e-3, 1e4, 1e6];
/** The search for a width gives up a little beyond this factor. */
const ENDLESS = 1e55;
const GUESSES_A_SCALE = 48;

/** The middle of a box, or a unit away from its only face. */
export function middleOf(support: Interval[]): Float64Array {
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

/**
 * A point at or around `guess` where the density is positive, in a frame that has the scale of each coordinate there.
 * Undefined if none is found.
 */
export function* findStart(surface: Surface, guess: Float64Array, random: Random): Work<Summit | undefined> {
  checkLimit('The dimension', surface.dimension, LIMITS.hessianDimensions, "Give a proposal, or use 'mcmc'.");
  let cornered: Summit | undefined;
  for (const scale of [0, ...GUESSED_SCALES]) {
    const guesses = scale === 0 ? asRow(guess) : guessesAround(guess, scale, random);
    const levels = yield* surface.levels(guesses);
    const level = maxOf(levels);
    if (level === -Infinity) continue;
    const mean = rowOf(guesses, levels.indexOf(level)).slice();
    const units = mean.map((x) => Math.max(1, 1e-8 * Math.abs(x)));
    const start = yield* rescaled(surface, { ...axisAligned(mean, units), level });
    const widths = diagonalOf(factorOf(start)).map((width, j) => width / units[j]);
    if (maxOf(widths) > ENDLESS)
      throw improper(`along coordinate ${widths.indexOf(maxOf(widths))} from x = ${show(mean)}`);
    // In a sharp corner, such as where ordered coordinates are all equal, there is no room to move.
    if (widths.every((width) => width > 1 / ENDLESS)) return start;
    cornered ??= start;
  }
  return cornered;
}

function improper(where: string): LowvarError {
  const message = `The density does not fall off ${where}, so its integral is infinite. Add a prior, or give target.support.`;
  return new LowvarError('SAMPLER_FAILED', message);
}

/** Throws if a climb ran off to infinity, or ended on a ridge or plateau that goes on for ever. */
export function* requireProper(surface: Surface, summit: Summit): Work<void> {
  const { mean, level } = summit;
  const axes = axesOf(summit);
  const carriesOn = function* (reach: number) {
    const step = (a: number) => reach * Math.max(1, 1 / norm(rowOf(axes, a)));
    return maxOf(yield* surface.levels(bothWays(mean, axes, step))) > level - 2;
  };
  // A ridge is seen to be flat only until rounding bends it.
  const isRidge = maxOf(entanglements(summit)) > 1e13 && maxAbs(axes.data) > 1e6;
  const hasFled = !(level < 1e100 && maxAbs(mean) < 1e150);
  if (hasFled || isRidge || ((yield* carriesOn(1e3)) && (yield* carriesOn(1e6)))) {
    throw improper(`in some direction from x = ${show(mean)}`);
  }
}

/** A point a little way off, since a start is often a centre of symmetry, where the slope is zero without a mode. */
export function* nudged(surface: Surface, start: Summit, random: Random): Work<Summit> {
  const point = color(start, asRow(random.normals(surface.dimension).map((z) => z / 8)));
  const [level] = yield* surface.levels(point);
  return level > -Infinity ? { ...start, mean: point.data, level } : start;
}

/** The surface without its gradient if that disagrees with differences, so that a wrong one cannot misplace the points. */
export function* withCheckedGradient(surface: Surface, at: Summit): Work<Surface> {
  if (!surface.gradients) return surface;
  const bare = { ...surface, gradients: undefined };
  const given = (yield* slopesAt(surface, at, asRow(at.mean), [at.level])).data;
  const measured = (yield* slopesAt(bare, at, asRow(at.mean), [at.level])).data;
  return norm(given.map((slope, j) => slope - measured[j])) <= 0.01 * norm(measured) + 1e-6 ? surface : bare;
}
