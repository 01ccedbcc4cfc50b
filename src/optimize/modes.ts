// The search for every mode: scatter points at all distances, and climb from those that the known modes do not explain.

import { checkLimit, LIMITS } from '../core/limits.js';
import { asRow, indexRange, type Matrix, rowOf, stackRows, zeros } from '../core/matrix.js';
import type { Work } from '../core/work.js';
import { axisAligned, logVolume, squaredRadii } from '../linalg/ellipsoid.js';
import { maxOf, norm, scaled } from '../linalg/vectors.js';
import type { Random } from '../random/random.js';
import { color, whiten } from '../wasm/elliptical.js';
import { ascend, settle } from './ascent.js';
import { gradientIsWrong, nudged, requireProper } from './start.js';
import { between, fromRows, type Summit, type Surface } from './surface.js';

export const MOST_MODES = 48;
/** Scattered points lie between these distances from a mode, in its standard deviations, times √d. */
const [NEAREST, FURTHEST] = [1.5, 1000];
const SHELLS = 6;
/** A mode with less of the mass than this, as a logarithm, does not prolong the search and gets no points. */
const NEGLIGIBLE_MASS = -30;

export interface Effort {
  /** Points scattered around the first mode. */
  scouts: number;
  /** The search ends after this many climbs in a row that find nothing new. */
  patience: number;
  /** Whether another climb can be afforded. */
  canGoOn?(): boolean;
}

export interface Modes {
  /** The heaviest first. */
  summits: Summit[];
  /** False if the search stopped at `MOST_MODES`. */
  complete: boolean;
  /** The points that climbs passed through. They trace the ridges that lead to the modes. */
  trail: Summit[];
  /** What was climbed: without its gradient, if that proved wrong. */
  surface: Surface;
  start: Summit;
}

interface Scout extends Summit {
  shell: number;
  /** How far its level is above the highest of the known modes' parabolas. */
  surprise: number;
}

export const logMass = (summit: Summit) => summit.level + logVolume(summit);

/** Half go in directions that are even in the mode's frame; the others along axes, diagonals and plain directions. */
function scatter(mode: Summit, count: number, random: Random): Matrix {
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
function mirrorImages({ mean }: Summit): Matrix {
  const images = [mean.map((x) => -x), mean.toReversed(), mean.map(() => 0)];
  for (let j = 0; j < Math.min(mean.length, 32); j++) {
    images.push(mean.with(j, -mean[j]));
    if (j > 0) images.push(mean.with(j, mean[j - 1]).with(j - 1, mean[j]));
  }
  return fromRows(images);
}

/** Points around the origin in the user's own units, which know nothing of how narrow the first mode is. */
function inPlainUnits({ mean }: Summit, count: number, random: Random): Matrix {
  const d = mean.length;
  const scales = [1, 3, 10, 30, 100, norm(mean) / Math.sqrt(d)];
  const data = random.normals(count * d).map((z, k) => z * scales[Math.floor(k / d) % scales.length]);
  return { data, rows: count, columns: d };
}

function* scoutsAt(surface: Surface, mode: Summit, points: Matrix): Work<Scout[]> {
  const levels = yield* surface.levels(points);
  const radii = squaredRadii(mode, points);
  return indexRange(0, points.rows)
    .filter((i) => levels[i] > -Infinity)
    .map((i) => {
      const reach = Math.log(Math.sqrt(radii[i] / points.columns) / NEAREST) / Math.log(FURTHEST / NEAREST);
      const shell = Math.max(0, Math.min(SHELLS - 1, Math.floor(SHELLS * reach)));
      return { factor: mode.factor, mean: rowOf(points, i), level: levels[i], shell, surprise: Infinity };
    });
}

/** Drops the scouts that the modes explain. Far out, a small error in a Hessian explains a large difference. */
function unexplained(scouts: Scout[], modes: Summit[]): Scout[] {
  if (scouts.length === 0) return scouts;
  const points = fromRows(scouts.map(({ mean }) => mean));
  for (const mode of modes) {
    squaredRadii(mode, points).forEach((radius, i) => {
      // Relative to the predicted fall, so that a point beside another mode comes before one in a heavy tail.
      const fall = Math.max(mode.level - scouts[i].level, 0);
      scouts[i].surprise = Math.min(scouts[i].surprise, Math.log(1 + radius / 2) / Math.log(2 + fall));
      if (fall > 0.499 * radius - 1 && mode.level > scouts[i].level) scouts[i].surprise = -Infinity;
    });
  }
  return scouts.filter(({ surprise }) => surprise > -Infinity);
}

const PLACES = [0, 1 / 256, 1 / 32, 1 / 8, 0.3, 0.5, 0.7, 7 / 8, 31 / 32, 255 / 256, 1];

/** Whether the density falls and rises again on the straight way from one point to the other. */
function* hasValley(surface: Surface, from: Summit, to: Summit): Work<boolean> {
  const path = fromRows(PLACES.map((t) => between(from.mean, to.mean, t)));
  const levels = yield* surface.levels(path);
  const shoulder = (i: number) => Math.min(maxOf(levels.subarray(0, i)), maxOf(levels.subarray(i + 1)));
  return levels.some((level, i) => level < shoulder(i) - 0.02);
}

export function distanceTo(mode: Summit, { mean }: Summit): number {
  return Math.sqrt(squaredRadii(mode, asRow(mean))[0]);
}

export const nearestTo = (point: Summit, modes: Summit[]): Summit =>
  modes.reduce((a, b) => (distanceTo(b, point) < distanceTo(a, point) ? b : a));

/** The mode that a climb from `scout` ends at, unless it is one of `modes`. */
function* explore(surface: Surface, scout: Summit, modes: Summit[], trail: Summit[]): Work<Summit | undefined> {
  const isKnown = (point: Summit) =>
    modes.some((mode) => point.level < mode.level + 0.1 && distanceTo(mode, point) < 1);
  const end = yield* ascend(surface, scout, (point) => {
    trail.push(point);
    return isKnown(point);
  });
  if (!end) return undefined;
  const nearest = nearestTo(end, modes);
  if (end.level < nearest.level + 0.1 && !(yield* hasValley(surface, nearest, end))) return undefined;
  const summit = yield* settle(surface, end);
  if (isKnown(summit)) return undefined;
  // A climb that a wall or a ridge held up has been overtaken.
  if (summit.level > nearest.level && !(yield* hasValley(surface, nearest, summit))) {
    modes[modes.indexOf(nearest)] = summit;
    return undefined;
  }
  return summit;
}

/** `origin` is from `findStart`. */
export function* findModes(given: Surface, origin: Summit, effort: Effort, random: Random): Work<Modes> {
  checkLimit('The dimension', given.dimension, LIMITS.hessianDimensions, "Give a proposal, or use 'mcmc'.");
  // A wrong gradient must not misplace the points.
  const surface = (yield* gradientIsWrong(given, origin, random)) ? { ...given, gradients: undefined } : given;
  const start = { ...origin, ...axisAligned(origin.mean, origin.factor) };
  const beginning = yield* nudged(surface, start, random);
  const modes = [yield* settle(surface, (yield* ascend(surface, beginning)) as Summit)];
  const matters = (mode: Summit) => logMass(mode) > maxOf(modes.map(logMass)) + NEGLIGIBLE_MASS;
  function* scoutAround(mode: Summit, count: number): Work<Scout[]> {
    const points = [mirrorImages(mode), scatter(mode, count, random), inPlainUnits(mode, count >> 2, random)];
    return unexplained(yield* scoutsAt(surface, mode, stackRows(points)), modes);
  }

  const trail: Summit[] = [];
  let scouts = yield* scoutAround(modes[0], effort.scouts);
  const isFull = () => modes.filter(matters).length >= MOST_MODES;
  for (let turn = 0, failures = 0; scouts.length > 0 && !isFull(); turn++) {
    // The more modes there are, the likelier a climb is to end at a known one.
    if (failures >= effort.patience * Math.sqrt(modes.filter(matters).length)) break;
    if (effort.canGoOn?.() === false) break;
    // Every other climb is from the most surprising point of all; the rest take the distances in turn.
    const inShell = turn % 2 === 0 ? [] : scouts.filter(({ shell }) => shell === (turn >> 1) % SHELLS);
    const scout = (inShell.length > 0 ? inShell : scouts).reduce((a, b) => (b.surprise > a.surprise ? b : a));
    scouts = scouts.filter((other) => other !== scout);
    const { mean, factor, level } = scout;
    const mode = yield* explore(surface, { mean, factor, level }, modes, trail);
    failures++;
    if (!mode) continue;
    modes.push(mode);
    scouts = unexplained(scouts, [mode]);
    if (!matters(mode)) continue;
    failures = 0;
    scouts.push(...(yield* scoutAround(mode, effort.scouts >> 2)));
  }
  const summits = modes.filter(matters).sort((a, b) => logMass(b) - logMass(a));
  yield* requireProper(surface, summits[0] ?? modes[0]);
  return { summits, complete: !isFull(), trail, surface, start };
}
