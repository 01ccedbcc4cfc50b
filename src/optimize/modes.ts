// The search for every mode: scatter points at all distances, and ascend from those that the known modes do not explain.

import { checkLimit, LIMITS } from '../core/limits.js';
import { asRow, fromRows, indexRange, type Matrix, rowOf, stackRows, zeros } from '../core/matrix.js';
import type { Work } from '../core/work.js';
import { whileAffordable } from '../distributions/calls.js';
import { axisAligned, factorOf, logVolume, squaredRadii } from '../linalg/ellipsoid.js';
import { diagonalOf } from '../linalg/moments.js';
import { maxOf, norm, scaled } from '../linalg/vectors.js';
import type { Random } from '../random/random.js';
import { color, whiten } from '../wasm/elliptical.js';
import { ascend, settle } from './ascent.js';
import { gradientIsWrong } from './gradient-test.js';
import { requireProper } from './improper.js';
import { nudged } from './start.js';
import { between, type Mode, type ProbedDensity, type Surface } from './surface.js';

/** A plain limit: each mode costs an ascent, and a component of the proposal. */
export const MOST_MODES = 48;
/** Scattered points lie between these distances from a mode, in its standard deviations, times √d. */
const [NEAREST, FURTHEST] = [1.5, 1000];
/** Bands of distance that take turns, so that ascents start at all scales. */
const SHELLS = 6;
/** A mode with less of the mass than this, as a logarithm, does not prolong the search and gets no points. */
const NEGLIGIBLE_MASS = -30;
/** An ascent has run down a neck if it lost this much log mass, or if a width shrank to near the spacing of doubles. */
const NECK = { mass: -10, width: 1e-12 };

export interface Effort {
  /** Points scattered around the first mode. */
  trials: number;
  /** The search ends after this many ascents in a row that find nothing new. */
  patience: number;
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
  /** The points that ascents passed through. They trace the ridges that lead to the modes. */
  trail: Mode[];
  /** The log density: without its gradient, if that proved wrong. */
  surface: Surface;
  start: Mode;
}

interface TrialPoint extends Mode {
  shell: number;
  /** How far its log density is above the highest of the known modes' parabolas. */
  surprise: number;
}

export const logMass = (candidate: Mode) => candidate.logp + logVolume(candidate);

/** Half go in directions that are even in the mode's frame; the others along axes, diagonals and plain directions. */
function scatter(mode: Mode, count: number, random: Random): Matrix {
  const d = mode.mean.length;
  const plain = { data: random.normals(count * d), rows: count, columns: d };
  const choices = random.uniforms(count);
  for (let i = 0; i < count; i += 4) {
    const [row, pick] = [rowOf(plain, i), Math.floor(choices[i] * (d + 1))];
    row.set(row.map((_, j) => (pick === d || pick === j ? Math.sign(row[0]) : 0)));
  }
  const whitened = whiten({ ...mode, mean: new Float64Array(d) }, plain);
  const offsets = zeros(count, d);
  const distances = random.uniforms(count);
  for (let i = 0; i < count; i++) {
    const direction = rowOf(i % 2 === 0 ? whitened : plain, i);
    // Squaring puts more of them near, where a narrow mode is likeliest and easiest to hit.
    const radius = NEAREST * Math.sqrt(d) * (FURTHEST / NEAREST) ** (distances[i] ** 2);
    rowOf(offsets, i).set(scaled(direction, radius / norm(direction)));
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
  const data = random.normals(count * d).map((z, k) => z * scales[Math.floor(k / d) % scales.length]);
  return { data, rows: count, columns: d };
}

function* trialsAt(surface: Surface, mode: Mode, points: Matrix): Work<TrialPoint[]> {
  const logps = yield* surface.logps(points);
  const radii = squaredRadii(mode, points);
  return indexRange(0, points.rows)
    .filter((i) => logps[i] > -Infinity)
    .map((i) => {
      const reach = Math.log(Math.sqrt(radii[i] / points.columns) / NEAREST) / Math.log(FURTHEST / NEAREST);
      const shell = Math.max(0, Math.min(SHELLS - 1, Math.floor(SHELLS * reach)));
      return { factor: mode.factor, mean: rowOf(points, i), logp: logps[i], shell, surprise: Infinity };
    });
}

/** Drops the trial points that the modes explain. Far out, a small error in a Hessian explains a large difference. */
function unexplained(trials: TrialPoint[], modes: Mode[]): TrialPoint[] {
  if (trials.length === 0) return trials;
  const points = fromRows(trials.map(({ mean }) => mean));
  for (const mode of modes) {
    squaredRadii(mode, points).forEach((radius, i) => {
      // Relative to the predicted fall, so that a point beside another mode comes before one in a heavy tail.
      const fall = Math.max(mode.logp - trials[i].logp, 0);
      trials[i].surprise = Math.min(trials[i].surprise, Math.log(1 + radius / 2) / Math.log(2 + fall));
      if (fall > 0.499 * radius - 1 && mode.logp > trials[i].logp) trials[i].surprise = -Infinity;
    });
  }
  return trials.filter(({ surprise }) => surprise > -Infinity);
}

/** Shares of the way between two points. They crowd at the ends, since a mode may be far narrower than the gap. */
const PLACES = [0, 1 / 256, 1 / 32, 1 / 8, 0.3, 0.5, 0.7, 7 / 8, 31 / 32, 255 / 256, 1];

/** Whether the density falls and rises again on the straight way from one point to the other. */
export function* hasValley(surface: Surface, from: Mode, to: Mode): Work<boolean> {
  const path = fromRows(PLACES.map((t) => between(from.mean, to.mean, t)));
  const logps = yield* surface.logps(path);
  const shoulder = (i: number) => Math.min(maxOf(logps.subarray(0, i)), maxOf(logps.subarray(i + 1)));
  return logps.some((logp, i) => logp < shoulder(i) - 0.02);
}

export function distanceTo(mode: Mode, { mean }: Mode): number {
  return Math.sqrt(squaredRadii(mode, asRow(mean))[0]);
}

export const nearestTo = (point: Mode, modes: Mode[]): Mode =>
  modes.reduce((a, b) => (distanceTo(b, point) < distanceTo(a, point) ? b : a));

/** The mode that an ascent from `trial` ends at, unless it is one of `modes`. */
function* explore(surface: Surface, trial: Mode, modes: Mode[], trail: Mode[]): Work<Mode | undefined> {
  const isKnown = (point: Mode) => modes.some((mode) => point.logp < mode.logp + 0.1 && distanceTo(mode, point) < 1);
  const end = yield* ascend(surface, trial, (point) => {
    trail.push(point);
    return isKnown(point);
  });
  if (!end) return undefined;
  const nearest = nearestTo(end, modes);
  if (end.logp < nearest.logp + 0.1 && !(yield* hasValley(surface, nearest, end))) return undefined;
  const candidate = yield* settle(surface, end);
  if (isKnown(candidate)) return undefined;
  // An ascent that a wall or a ridge held up has been overtaken.
  if (candidate.logp > nearest.logp && !(yield* hasValley(surface, nearest, candidate))) {
    modes[modes.indexOf(nearest)] = candidate;
    return undefined;
  }
  return candidate;
}

/** `origin` is from `findStart`. */
export function* findModes(given: Surface, origin: Mode, effort: Effort, random: Random): Work<ModeSearch> {
  checkLimit('The dimension', given.dimension, LIMITS.hessianDimensions, "Give a proposal, or use 'mcmc'.");
  // A wrong gradient must not misplace the points.
  const surface = (yield* gradientIsWrong(given, origin, random)) ? { ...given, gradients: undefined } : given;
  const start = { ...origin, ...axisAligned(origin.mean, origin.factor) };
  const modes = [yield* nudged(surface, start, random)];
  const trail: Mode[] = [];
  const matters = (mode: Mode) => logMass(mode) > maxOf(modes.map(logMass)) + NEGLIGIBLE_MASS;
  const isFull = () => modes.filter(matters).length >= MOST_MODES;
  const isPinched = (mode: Mode) =>
    diagonalOf(factorOf(mode)).some((width, j) => width < NECK.width * origin.factor[j]);
  let [failures, hasNeck] = [0, false];

  function* trialsAround(mode: Mode, count: number): Work<TrialPoint[]> {
    const points = [mirrorImages(mode), scatter(mode, count, random), inPlainUnits(mode, count >> 2, random)];
    return unexplained(yield* trialsAt(surface, mode, stackRows(points)), modes);
  }

  function* search(): Work<boolean> {
    modes[0] = (yield* ascend(surface, modes[0])) as Mode;
    modes[0] = yield* settle(surface, modes[0]);
    // Trial points take their scale from the mode, which in a neck says nothing about the rest.
    hasNeck = logMass(modes[0]) < logMass(start) + NECK.mass || isPinched(modes[0]);
    let trials = hasNeck ? [] : yield* trialsAround(modes[0], effort.trials);
    for (let turn = 0; trials.length > 0 && !isFull(); turn++) {
      // The more modes there are, the likelier an ascent is to end at a known one.
      if (failures >= effort.patience * Math.sqrt(modes.filter(matters).length)) break;
      if (effort.canGoOn?.() === false) break;
      // Every other ascent is from the most surprising point of all; the rest take the distances in turn.
      const inShell = turn % 2 === 0 ? [] : trials.filter(({ shell }) => shell === (turn >> 1) % SHELLS);
      const trial = (inShell.length > 0 ? inShell : trials).reduce((a, b) => (b.surprise > a.surprise ? b : a));
      trials = trials.filter((other) => other !== trial);
      const { mean, factor, logp } = trial;
      const mode = yield* explore(surface, { mean, factor, logp }, modes, trail);
      failures++;
      if (!mode || isPinched(mode)) continue;
      modes.push(mode);
      trials = unexplained(trials, [mode]);
      if (!matters(mode)) continue;
      failures = 0;
      trials.push(...(yield* trialsAround(mode, effort.trials >> 2)));
    }
    return true;
  }

  const hasEnded = yield* whileAffordable(effort.sparing?.law ?? {}, search(), effort.sparing?.kept);
  const heaviestFirst = modes.filter(matters).sort((a, b) => logMass(b) - logMass(a));
  yield* requireProper(surface, heaviestFirst[0] ?? modes[0]);
  // A search that was cut short counts if its ascents had stopped finding modes, and the last was not beyond a valley.
  const last = trail.at(-1);
  const isShort =
    !hasEnded &&
    (!last || failures < heaviestFirst.length - 1 || (yield* hasValley(surface, nearestTo(last, modes), last)));
  const cutBy = hasNeck ? 'neck' : isFull() ? 'modes' : isShort ? 'calls' : undefined;
  return { modes: hasNeck ? [start] : heaviestFirst, cutBy, trail, surface, start };
}
