// Where along the paths the integrand leaves its fit. A fit's own error grows smoothly, so a steep rise is bisected until it
// either dissolves or proves to be a leap.
import { columnOf, type Matrix, rowOf } from '../../../../core/matrix.js';
import { TUNING } from '../../../../core/tuning.js';
import type { Work } from '../../../../core/work.js';
import { axisAligned, stretchedAlong } from '../../../../linalg/ellipsoid.js';
import { dot, maxOf, plus } from '../../../../linalg/vectors.js';
import type { Component } from '../../../../proposals/components.js';
import { normalCdf } from '../../../../random/special.js';
import { LEAP } from '../../../../uncertainty/allowances/unseen-tails.js';
import type { Domain } from '../../../points/domain.js';
import type { Context } from '../candidate.js';
import { narrowed, type Path, type Probe, ray } from './paths.js';
import { extend, ladder, pointsOf, probesAt, type Visit, valuesOf } from './probes.js';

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
  /** Whether the sample is so dense at z that a point there, with a residual of this size, would add less than the error. */
  isDense(z: Float64Array, size: number, output: number): boolean;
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

/** Enough for the bisection of one rise, and its repeats. */
const FOLLOWING_COST = 12;
/** Repeats of a probe lie this much deeper. */
export const REPEATS = [1e-4, 2e-4, 3e-4];

/**
 * Whether an output's residual runs straight over the repeats, to a sixteenth, and rounding cannot explain it.
 * A formula that cancels near a face gives noise there.
 */
export function* isBorneOut(
  [path, depth]: Visit,
  output: number,
  { domain, residuals }: Expectation,
  context: Context,
): Work<boolean> {
  const visits = REPEATS.map((step): Visit => [path, depth + step]);
  const probes = (yield* probesAt(visits, domain, context)).flatMap((probe) => probe ?? []);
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

const isPlaced = (path: Path) => path.massBeyond(0) > 0;

/**
 * An event at a corner may lean on only some of its faces, and then be as large as a pilot can miss. One on the way to a
 * random point is about as far out as that point's typical coordinate.
 */
function likelyMass(path: Path, depth: number, { missable }: Expectation): number {
  if (isPlaced(path)) return Math.max(path.massBeyond(depth), missable);
  const z = path.at(depth);
  return Math.min(missable, normalCdf(-Math.sqrt(dot(z, z) / z.length)));
}

/** Of all the outputs, the one that hides most, unless the probe at its top is `judged` already. */
function steepestRise(
  path: Path,
  sizesAt: Map<Probe, Float64Array>,
  judged: Set<Probe>,
  expected: Expectation,
): Rise | undefined {
  const { levels, errors } = expected;
  const { probes } = path;
  const masses = [path.from, ...probes.map(({ depth }) => depth)].map(path.massBeyond);
  let best: Rise | undefined;
  levels.forEach((level, output) => {
    const sizes = probes.map((probe) => (sizesAt.get(probe) as Float64Array)[output]);
    const rounding = probes.map(({ blur, values }) => blur * Math.abs(values[output]));
    const k = sizes.findIndex((size, i) => size > LEAP * Math.max(level, rounding[i], ...sizes.slice(0, i)));
    if (k < 0 || judged.has(probes[k])) return;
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

/** Follows the rises on paths until they dissolve or prove to be leaps. */
class Follower {
  leaps: Rise[] = [];
  readonly #sizesAt = new Map<Probe, Float64Array>();
  readonly #judged = new Set<Probe>();
  /** Once there is a leap there are likely to be others, and the search may go on to here. */
  readonly #last: number;
  #end = 0;

  constructor(
    private readonly expected: Expectation,
    private readonly context: Context,
  ) {
    this.#last = context.budget.spent + context.budget.left / 2;
  }

  get left(): number {
    return (this.leaps.length > 0 ? this.#last : Math.min(this.#last, this.#end)) - this.context.budget.spent;
  }

  #risesOn(paths: Path[]): Rise[] {
    const sizesAt = this.#sizesAt;
    const fresh = paths.flatMap((path) => path.probes.flatMap((probe) => (sizesAt.has(probe) ? [] : { path, probe })));
    if (fresh.length > 0) {
      const points = pointsOf(fresh.map(({ path, probe }) => [path, probe.depth]));
      const sizes = this.expected.residuals(points, valuesOf(fresh.map(({ probe }) => probe)));
      for (const [row, { probe }] of fresh.entries()) sizesAt.set(probe, rowOf(sizes, row));
    }
    const rises = paths.flatMap((path) => steepestRise(path, sizesAt, this.#judged, this.expected) ?? []);
    return rises.sort((a, b) => b.weight - a.weight);
  }

  /** Bisects the rises that no leap explains. While there is no leap, it spends at most `room`. */
  *follow(paths: Path[], room: number): Work<void> {
    const { expected, context } = this;
    this.#end = context.budget.spent + room;
    for (let open = paths; open.length > 0; ) {
      const visits: Visit[] = [];
      const again: Path[] = [];
      for (const rise of this.#risesOn(open)) {
        const { path, before, probe, heaviest, output } = rise;
        const left = this.left - visits.length;
        const halvings = Math.ceil(Math.log2((probe.depth - before) / TUNING.search.finestStep));
        if (left < REPEATS.length || this.leaps.some((leap) => explains(leap, rise))) continue;
        if (halvings <= 0) {
          this.#judged.add(probe);
          const size = (this.#sizesAt.get(heaviest) as Float64Array)[output];
          const isSampled =
            expected.isSampled(path.at(probe.depth), path.massBeyond(before)) ||
            expected.isDense(path.at(heaviest.depth), size, output);
          if (!isSampled && (yield* isBorneOut([path, probe.depth], output, expected, context))) this.leaps.push(rise);
          again.push(path);
        } else if (visits.length === 0 || left > (visits.length + 1) * (halvings + REPEATS.length)) {
          // The heaviest rises must have room to come to an end.
          visits.push([path, (before + probe.depth) / 2]);
        } else again.push(path);
      }
      const counts = visits.map(([path]) => path.probes.length);
      yield* extend(visits, expected.domain, context);
      open = [...again, ...visits.flatMap(([path], v) => (path.probes.length > counts[v] ? path : []))];
    }
  }

  /** An event at a corner may lean on a few of its faces. Each axis is let go in turn, and the leap is sought along those that it needs. */
  *narrow(leap: Rise): Work<void> {
    const { expected, context } = this;
    const { direction, to } = leap.path;
    if (!direction || direction.length < 3 || this.left < direction.length + FOLLOWING_COST) return;
    const visits = Array.from(direction, (_, j): Visit => [ray(direction.with(j, 0)), to]);
    const probes = (yield* probesAt(visits, expected.domain, context)).flatMap((probe) => probe ?? []);
    if (probes.length < visits.length) return;
    const sizes = columnOf(expected.residuals(pointsOf(visits), valuesOf(probes)), leap.output);
    const least = Math.sqrt(maxOf(sizes) * expected.levels[leap.output]);
    const isNeeded = Array.from(sizes, (size) => size < least);
    if (!(isNeeded.includes(true) && isNeeded.includes(false))) return;
    const fewer = narrowed(direction, isNeeded);
    yield* extend(ladder(fewer, 1), expected.domain, context);
    yield* this.follow([fewer], 0);
    if (this.leaps.at(-1)?.path === fewer) this.leaps = this.leaps.filter((other) => other !== leap);
  }
}

/** Beyond the depth t a normal law falls off over about 1/t, so a face or a corner gets a thin seed just beyond the round ones. */
function seedsOf({ path, before, probe, heaviest }: Rise): Component[] {
  const round = [...new Set([probe.depth, heaviest.depth])].map(path.seedAt);
  const { direction, isFlat } = path;
  if (!direction || !isPlaced(path)) return round;
  const reachAt = (depth: number) => 1.5 / Math.max(3, Math.abs(depth));
  if (isFlat) {
    const reach = reachAt(probe.depth);
    return [...round, { ...stretchedAlong(path.seedAt(before + reach), direction, reach), weight: 2 }];
  }
  const onset = path.at(before);
  const widths = onset.map((z) => (z ? reachAt(z) : 1));
  const beyond = widths.map((width, j) => Math.sign(direction[j]) * width);
  return [...round, { ...round[0], ...axisAligned(plus(onset, beyond), widths), weight: 2 }];
}

/**
 * The leaps that hide more than the run's error. Faces and breaks come first, and get `room` evaluations, as the rest do. Paths
 * with no probe are tried only if others have a leap.
 */
export function* findLeaps(paths: Path[], expected: Expectation, context: Context, room: number): Work<Finding[]> {
  const follower = new Follower(expected, context);
  const [flat, slanting] = [true, false].map((isFlat) => paths.filter((path) => path.isFlat === isFlat));
  const untried = flat.filter(({ probes }) => probes.length === 0);
  for (const some of [flat, slanting]) yield* follower.follow(some, Math.min(room, context.budget.left / 6));
  if (follower.leaps.length > 0) {
    const visits = untried.slice(0, Math.max(0, follower.left / 2)).flatMap((path) => ladder(path, 1));
    yield* extend(visits, expected.domain, context);
    yield* follower.follow(flat, 0);
  }
  for (const leap of follower.leaps.filter(({ path }) => !path.isFlat && isPlaced(path))) yield* follower.narrow(leap);
  return follower.leaps
    .filter((leap) => !follower.leaps.some((other) => explains(other, leap)))
    .map((leap) => ({ output: leap.output, seeds: seedsOf(leap), isPlaced: isPlaced(leap.path) }));
}
