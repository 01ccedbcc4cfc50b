// Where along the paths the integrand leaves its fit. A fit's own error grows smoothly, so a steep rise is bisected until it
// either dissolves or proves to be a leap.
import { columnOf, type Matrix, rowOf } from '../../../../core/matrix.js';
import { TUNING } from '../../../../core/tuning.js';
import type { Work } from '../../../../core/work.js';
import { stretchedAlong } from '../../../../linalg/ellipsoid.js';
import { dot, maxOf } from '../../../../linalg/vectors.js';
import type { Component } from '../../../../proposals/components.js';
import type { Domain } from '../../../points/domain.js';
import type { IntegrandAccess } from '../../../sampler.js';
import { narrowed, type Path, type Probe, ray } from './paths.js';
import { extend, pointsOf, probesAt, type Visit, valuesOf } from './probes.js';

/** What the sample would take for granted. */
export interface Expectation {
  domain: Domain;
  /** The sizes of what the fit leaves of `values` at points z. */
  residuals(z: Matrix, values: Matrix): Matrix;
  /** By output: the size of the pilot's larger residuals, and the error that the run would claim. */
  levels: number[];
  errors: number[];
  /** Whether enough of the sample would fall in a region of this probability around z. */
  isSampled(z: Float64Array, mass: number): boolean;
  /** The probability of a region that the pilot may well have missed. */
  missable: number;
}

/** Something that the sample would miss, or see too seldom. */
export interface Finding {
  output: number;
  seeds: Component[];
  /** The seeds cover it. Otherwise they only touch it, and stages must find its bulk. */
  isPlaced: boolean;
  /** On the whole space, its shape in the problem's own coordinates. */
  bump?: Component;
}

/** From one probe to the next, a polynomial of degree 10 grows by at most this factor. */
export const LEAP = 10;

/** Enough for the bisection of one rise, and its repeats. */
const FOLLOWING_COST = 12;
/** Repeats of a probe lie this much deeper. */
const REPEATS = [1e-4, 2e-4, 3e-4];

/**
 * Whether an output's residual runs straight over the repeats, to a sixteenth, and rounding cannot explain it.
 * A formula that cancels near a face gives noise there.
 */
export function* isBorneOut(
  [path, depth]: Visit,
  output: number,
  { domain, residuals }: Expectation,
  integrand: IntegrandAccess,
): Work<boolean> {
  const visits = REPEATS.map((step): Visit => [path, depth + step]);
  const probes = (yield* probesAt(visits, domain, integrand)).flatMap((probe) => probe ?? []);
  if (probes.length < visits.length) return false;
  const sizes = columnOf(residuals(pointsOf(visits), valuesOf(probes)), output);
  const [{ values, blur }] = probes;
  return Math.max(Math.abs(sizes[0] - 2 * sizes[1] + sizes[2]), blur * Math.abs(values[output])) < sizes[1] / 16;
}

interface Rise {
  path: Path;
  output: number;
  /** The last depth before it, and the first probe after. */
  before: number;
  probe: Probe;
  /** The probe that stands for the most mass, and the mass beyond the rise in units of the error. */
  heaviest: Probe;
  weight: number;
}

/** An event at a corner may lean on only some of its faces. It may then be as large as a pilot can miss. */
const likelyMass = (path: Path, depth: number, { missable }: Expectation) =>
  Math.max(path.massBeyond(depth), path.isFlat ? 0 : missable);

function steepestRise(path: Path, sizesAt: Map<Probe, Float64Array>, expected: Expectation): Rise | undefined {
  const { levels, errors } = expected;
  const { probes } = path;
  const masses = [path.from, ...probes.map(({ depth }) => depth)].map(path.massBeyond);
  let best: Rise | undefined;
  levels.forEach((level, output) => {
    const sizes = probes.map((probe) => (sizesAt.get(probe) as Float64Array)[output]);
    const rounding = probes.map(({ blur, values }) => blur * Math.abs(values[output]));
    const k = sizes.findIndex((size, i) => size > LEAP * Math.max(level, rounding[i], ...sizes.slice(0, i)));
    if (k < 0) return;
    const before = probes[k - 1]?.depth ?? (probes[k].depth > path.from + TUNING.search.finestStep ? path.from : 0);
    const terms = sizes.map((size, i) =>
      i < k ? 0 : size * (path.isFlat ? masses[i] - (masses[i + 2] ?? 0) : likelyMass(path, before, expected)),
    );
    const weight = maxOf(terms) / errors[output];
    if (!(weight > (best?.weight ?? 1))) return;
    const heaviest = probes[path.isFlat ? terms.indexOf(maxOf(terms)) : k];
    best = { path, output, before, probe: probes[k], heaviest, weight };
  });
  return best;
}

/** Whether the second leap is only the first, at a face, met on another way. */
function explains(face: Rise, { path, probe, output }: Rise): boolean {
  const { direction } = face.path;
  if (!direction || !face.path.isFlat || path === face.path || output !== face.output) return false;
  // On a slanting way the leap comes later than on the way straight to the face.
  return dot(direction, path.at(probe.depth)) > face.before && (!path.isFlat || probe.depth > face.probe.depth);
}

/** Bisects the rises on `paths` that no `known` leap explains, on at most `room` evaluations, and returns those that prove to be leaps. */
function* followRises(
  paths: Path[],
  known: Rise[],
  expected: Expectation,
  integrand: IntegrandAccess,
  room: number,
): Work<Rise[]> {
  const end = integrand.spent + room;
  const sizesAt = new Map<Probe, Float64Array>();
  const found: Rise[] = [];
  for (let open = paths; open.length > 0; ) {
    const fresh = open.flatMap((path) => path.probes.flatMap((probe) => (sizesAt.has(probe) ? [] : { path, probe })));
    if (fresh.length > 0) {
      const points = pointsOf(fresh.map(({ path, probe }) => [path, probe.depth]));
      const sizes = expected.residuals(points, valuesOf(fresh.map(({ probe }) => probe)));
      for (const [row, { probe }] of fresh.entries()) sizesAt.set(probe, rowOf(sizes, row));
    }
    const rises = open.flatMap((path) => steepestRise(path, sizesAt, expected) ?? []);
    const visits: Visit[] = [];
    const waiting: Path[] = [];
    for (const rise of rises.sort((a, b) => b.weight - a.weight)) {
      const { path, before, probe, output } = rise;
      const left = end - integrand.spent - visits.length;
      const halvings = Math.ceil(Math.log2((probe.depth - before) / TUNING.search.finestStep));
      if (left < REPEATS.length || known.some((leap) => explains(leap, rise))) continue;
      if (halvings > 0) {
        // The heaviest rises must have room to come to an end.
        if (visits.length === 0 || left > (visits.length + 1) * (halvings + REPEATS.length))
          visits.push([path, (before + probe.depth) / 2]);
        else waiting.push(path);
      } else if (!expected.isSampled(path.at(probe.depth), likelyMass(path, before, expected))) {
        if (yield* isBorneOut([path, probe.depth], output, expected, integrand)) found.push(rise);
      }
    }
    const counts = visits.map(([path]) => path.probes.length);
    yield* extend(visits, expected.domain, integrand);
    const deepened = visits.flatMap(([path], v) => (path.probes.length > counts[v] ? path : []));
    open = visits.length > 0 ? [...deepened, ...waiting] : [];
  }
  return found.filter((rise) => !found.some((other) => explains(other, rise)));
}

/** Beyond the depth t a normal law falls off over about 1/t, so a face gets a thin seed beside the round ones. */
function seedsOf({ path, before, probe, heaviest }: Rise): Component[] {
  const round = [...new Set([probe.depth, heaviest.depth])].map(path.seedAt);
  if (!path.direction || !path.isFlat) return round;
  const reach = 1 / Math.max(2, probe.depth);
  return [...round, { ...stretchedAlong(path.seedAt(before + 1.5 * reach), path.direction, 1.5 * reach), weight: 2 }];
}

/** An event at a corner may lean on a few of its faces. Each axis is let go in turn, and the leap is sought along those that it needs. */
function* onFewerAxes(leap: Rise, expected: Expectation, integrand: IntegrandAccess): Work<Rise[]> {
  const { path, output } = leap;
  const { direction, to } = path;
  if (!direction || path.isFlat || direction.length < 3) return [];
  const visits = Array.from(direction, (_, j): Visit => [ray(direction.with(j, 0)), to]);
  const probes = (yield* probesAt(visits, expected.domain, integrand)).flatMap((probe) => probe ?? []);
  if (probes.length < visits.length) return [];
  const sizes = columnOf(expected.residuals(pointsOf(visits), valuesOf(probes)), output);
  const least = Math.sqrt(maxOf(sizes) * expected.levels[output]);
  const isNeeded = Array.from(sizes, (size) => size < least);
  if (!isNeeded.includes(true)) return [];
  const fewer = narrowed(direction, isNeeded);
  yield* extend([[fewer, fewer.to]], expected.domain, integrand);
  return yield* followRises([fewer], [], expected, integrand, FOLLOWING_COST);
}

/** The leaps that hide more than the run's error. Faces and breaks come first, and get `room` evaluations, as the rest do. */
export function* findLeaps(
  paths: Path[],
  expected: Expectation,
  integrand: IntegrandAccess,
  room: number,
): Work<Finding[]> {
  const leaps: Rise[] = [];
  for (const isFlat of [true, false]) {
    const own = paths.filter((path) => path.isFlat === isFlat);
    leaps.push(...(yield* followRises(own, leaps, expected, integrand, room)));
  }
  const end = integrand.spent + room + Math.min(room, expected.domain.dimension);
  for (const [k, leap] of leaps.entries()) {
    if (leap.path.massBeyond(0) > 0 && integrand.spent + expected.domain.dimension + FOLLOWING_COST < end)
      leaps[k] = (yield* onFewerAxes(leap, expected, integrand))[0] ?? leap;
  }
  return leaps.map((leap) => ({ output: leap.output, seeds: seedsOf(leap), isPlaced: leap.path.massBeyond(0) > 0 }));
}
