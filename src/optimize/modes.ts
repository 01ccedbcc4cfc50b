// The modes of a density on the whole space. Trial points are scattered at all distances around each one that is found,
// and spread evenly over the support if it has faces.

import { checkLimit, LIMITS } from '../core/limits.js';
import { fromRows, type Matrix, rowOf, stackRows } from '../core/matrix.js';
import type { Work } from '../core/work.js';
import { whileAffordable } from '../distributions/calls.js';
import { axisAligned, factorOf } from '../linalg/ellipsoid.js';
import { diagonalOf } from '../linalg/moments.js';
import { norm } from '../linalg/vectors.js';
import type { Random } from '../random/random.js';
import { color, whiten } from '../wasm/elliptical.js';
import { ascend, settle } from './ascent.js';
import { type Chart, evenTrials } from './even-trials.js';
import { gradientIsWrong } from './gradient-test.js';
import { requireProper } from './improper.js';
import { FURTHEST, hasValley, logMass, Multistart, NEAREST, nearestTo } from './multistart.js';
import { nudged } from './start.js';
import type { Mode, ProbedDensity, Surface } from './surface.js';

/** A plain limit: each mode costs an ascent, and a component of the proposal. */
export const MOST_MODES = 48;
/** A mode with less of the mass than this, as a logarithm, does not prolong the search and gets no points. */
const NEGLIGIBLE_MASS = -30;
/** An ascent has run down a neck if it lost this much log mass, or if a width shrank to near the spacing of doubles. */
const NECK = { mass: -10, width: 1e-12 };

export interface Effort {
  /** Points scattered around the first mode. */
  trials: number;
  /** The search ends after this many ascents in a row that find nothing new. */
  patience: number;
  /** With this there are half as many points again. Two thirds are spread evenly if every axis has a face, and a third if any has. */
  chart?: Chart;
  /** Whether another ascent can be afforded. */
  canGoOn?(): boolean;
  /** Under a cap on the calls of `law`, those that the search must leave. */
  sparing?: { law: Pick<ProbedDensity, 'calls'>; kept: number };
}

export interface ModeSearch {
  /** The heaviest first. */
  modes: Mode[];
  /** What ended the search while there may have been more to find. After a neck, the start stands in for a mode. */
  cutBy?: 'modes' | 'calls' | 'neck';
  /** The neck narrows without end, as that of a centred hierarchy does. A non-centred one's ends in a mode. */
  isBottomless?: boolean;
  /** The points that ascents passed through. They trace the ridges that lead to the modes. */
  trail: Mode[];
  /** The log density: without its gradient, if that proved wrong. */
  surface: Surface;
  start: Mode;
}

/** Half go in directions that are even in the mode's frame; the others along axes, diagonals and plain directions. */
function scatter(mode: Mode, count: number, random: Random): Matrix {
  const d = mode.mean.length;
  const plain = { data: random.normals(count * d), rows: count, columns: d };
  const choices = random.uniforms(count);
  for (let i = 0; i < count; i += 4) {
    const [sign, pick] = [Math.sign(plain.data[i * d]), Math.floor(choices[i] * (d + 1))];
    for (let j = 0; j < d; j++) plain.data[i * d + j] = pick === d || pick === j ? sign : 0;
  }
  const offsets = whiten({ ...mode, mean: new Float64Array(d) }, plain);
  const distances = random.uniforms(count);
  for (let i = 0; i < count; i++) {
    const direction = rowOf(i % 2 === 0 ? offsets : plain, i);
    // Squaring puts more of them near, where a narrow mode is likeliest and easiest to hit.
    const radius = NEAREST * Math.sqrt(d) * Math.exp(Math.log(FURTHEST / NEAREST) * distances[i] ** 2);
    const stretch = radius / norm(direction);
    for (let j = 0; j < d; j++) offsets.data[i * d + j] = stretch * direction[j];
  }
  return color(mode, offsets);
}

/** Where a symmetry of sign or of labels would put a twin of the mode. */
function mirrorImages({ mean }: Mode): Matrix {
  const images = [mean.map((x) => -x), mean.toReversed(), mean.map(() => 0)];
  for (let j = 0; j < Math.min(mean.length, 32); j++) {
    images.push(mean.with(j, -mean[j]));
    if (j > 0) images.push(mean.with(j, mean[j - 1]).with(j - 1, mean[j]));
  }
  return fromRows(images);
}

/** Points around the origin in the user's own units, which know nothing of how narrow the first mode is. */
function inPlainUnits({ mean }: Mode, count: number, random: Random): Matrix {
  const d = mean.length;
  const scales = [1, 3, 10, 30, 100, norm(mean) / Math.sqrt(d)];
  const data = random.normals(count * d);
  for (let k = 0; k < data.length; k++) data[k] *= scales[Math.floor(k / d) % scales.length];
  return { data, rows: count, columns: d };
}

/** `origin` is from `findStart`. */
export function* findModes(given: Surface, origin: Mode, effort: Effort, random: Random): Work<ModeSearch> {
  checkLimit('The dimension', given.dimension, LIMITS.hessianDimensions, "Give a proposal, or use 'mcmc'.");
  // A wrong gradient must not misplace the points.
  const surface = (yield* gradientIsWrong(given, origin, random)) ? { ...given, gradients: undefined } : given;
  const start = { ...origin, ...axisAligned(origin.mean, origin.factor) };
  const isPinched = (mode: Mode) =>
    diagonalOf(factorOf(mode)).some((width, j) => width < NECK.width * origin.factor[j]);
  const ascents = new Multistart(surface, {
    negligibleMass: NEGLIGIBLE_MASS,
    *settle(end) {
      const mode = yield* settle(surface, end);
      return isPinched(mode) ? undefined : mode;
    },
  });
  const { modes, trail } = ascents;
  modes.push(yield* nudged(surface, start, random));
  const isEnclosed = effort.chart?.support.every((ends) => ends.some(Number.isFinite));
  let hasAscended = false;
  let hasNeck = false;
  /** Only blind starts were left to make. */
  let hasEnded = false;

  function* tryAround(mode: Mode, count: number): Work<void> {
    const half = 1 + (count >> 1);
    const [near, spread] = isEnclosed ? [half, count] : [count, half];
    const points = stackRows([mirrorImages(mode), scatter(mode, near, random), inPlainUnits(mode, near >> 2, random)]);
    const logps = yield* surface.logps(points);
    ascents.addTrials(mode, points, logps);
    if (!effort.chart) return;
    const even = yield* evenTrials(surface, effort.chart, mode, logps.includes(-Infinity), spread, random);
    if (even) ascents.addTrials(mode, even.starts, even.logps, even.own);
  }

  function goesOn(): boolean {
    const found = ascents.heavy.length;
    // The more modes there are, the likelier an ascent is to end at a known one.
    return found < MOST_MODES && ascents.failures < effort.patience * Math.sqrt(found) && effort.canGoOn?.() !== false;
  }

  function* search(): Work<void> {
    modes[0] = (yield* ascend(surface, modes[0])) as Mode;
    modes[0] = yield* settle(surface, modes[0]);
    hasAscended = true;
    // Trial points take their scale from the mode, which in a neck says nothing about the rest.
    hasNeck = logMass(modes[0]) < logMass(start) + NECK.mass || isPinched(modes[0]);
    hasEnded = hasNeck;
    if (hasNeck) return;
    yield* tryAround(modes[0], effort.trials);
    function* onFound(mode: Mode): Work<void> {
      hasEnded = false;
      yield* tryAround(mode, effort.trials >> (isEnclosed ? 1 : 2));
    }
    do {
      yield* ascents.run(goesOn, onFound);
      hasEnded = true;
    } while (ascents.heavy.length < MOST_MODES && (yield* ascents.findsBlindly(onFound)));
  }

  yield* whileAffordable(effort.sparing?.law ?? {}, search(), effort.sparing?.kept);
  const heaviestFirst = ascents.heavy.sort((a, b) => logMass(b) - logMass(a));
  // An ascent that the cap cut short stands on a slope, which looks like a way to infinity.
  if (hasAscended) yield* requireProper(surface, heaviestFirst[0] ?? modes[0]);
  // A search that was cut short counts if its ascents had stopped finding modes, and the last was not beyond a valley.
  const last = trail.at(-1);
  const isShort =
    !hasEnded &&
    (!last || ascents.failures < heaviestFirst.length - 1 || (yield* hasValley(surface, nearestTo(last, modes), last)));
  const cutBy = hasNeck ? 'neck' : heaviestFirst.length >= MOST_MODES ? 'modes' : isShort ? 'calls' : undefined;
  const isBottomless = hasNeck && isPinched(modes[0]);
  return { modes: hasNeck ? [start] : heaviestFirst, cutBy, isBottomless, trail, surface, start };
}
