// A search for regions of the event that the levels missed: there were too many, or the score only rises close to them.
// It tries the mirror image of each region, directions at right angles to them all, and points of a much wider law. Each
// point of the event that is new is then pulled in towards the origin.

import { fromRows } from '../core/matrix.js';
import { transient } from '../core/transient.js';
import type { Work } from '../core/work.js';
import { addMultiple, dot, maxAbs, norm, plus, scaled, sum } from '../linalg/vectors.js';
import type { Random } from '../random/random.js';
import { normalCdf } from '../random/special.js';
import { PRECISION, type Pulled, Puller } from './puller.js';
import { MOST_REGIONS } from './regions.js';
import type { Scorer } from './scorer.js';

/** A region that needs no more search: the half-space that begins a share `brink` of the way to `centre`. */
interface Known {
  centre: Float64Array;
  brink: number;
}

/** Only a flat boundary is known closely. Around any other, a margin keeps the search off the region's own sides. */
function knownBy({ point: centre, isFlat }: Pulled): Known {
  return { centre, brink: Math.max(1 - (isFlat ? PRECISION : 0.7) / norm(centre), 0.75) };
}

const isBeyond = (point: Float64Array, { centre, brink }: Known) =>
  norm(centre) > 1 && dot(point, centre) > dot(centre, centre) * brink;

const isNew = (point: Float64Array, known: Known[]) => !known.some((region) => isBeyond(point, region));

type Variates = Record<'normal' | 'uniform', () => number>;

/** Moves the point out of the half-spaces that are known, so that no call is spent on those. */
function movedOut(point: Float64Array, known: Known[], next: Variates): Float64Array {
  for (const region of known) {
    if (!isBeyond(point, region)) continue;
    const { centre, brink } = region;
    // Just short of a known region lie its neighbours, which are the easiest to mistake for it.
    const share = brink * (1 - next.uniform() ** 2 / 2);
    addMultiple(point, share - dot(point, centre) / dot(centre, centre), centre);
  }
  return point;
}

/** Beyond `reach` there is no probability to find, and the user's model may make no sense. */
const widePoint = (spread: number, reach: number, d: number, next: Variates) =>
  transient(d).map(() => reach * Math.tanh((spread * next.normal()) / reach));

/** The part of a direction that is at right angles to `basis`, with length 1, if it is longer than `least`. */
function across(basis: Float64Array[], direction: Float64Array, least: number): Float64Array | undefined {
  const rest = scaled(direction, 1 / norm(direction));
  for (const axis of basis) addMultiple(rest, -dot(rest, axis), axis);
  return norm(rest) > least ? scaled(rest, 1 / norm(rest)) : undefined;
}

/** Two opposite points at right angles to all `anchors`, and far out in every coordinate. None if those span the space. */
function crossPoints(reach: number, anchors: Float64Array[], d: number, next: Variates): Float64Array[] {
  const basis: Float64Array[] = [];
  for (const anchor of anchors) {
    // Within 30° of the others, the difference may be only the error of their pulls.
    const axis = across(basis, anchor, 1 / 2);
    if (axis) basis.push(axis);
  }
  // Coordinates of unequal size let a pull tell which of them matters.
  const corner = new Float64Array(d).map(() => Math.sign(next.normal()) * (1 + next.uniform() / 4));
  const direction = across(basis, corner, 1e-6);
  return direction ? [reach, -reach].map((end) => scaled(direction, end / maxAbs(direction))) : [];
}

export interface Findings {
  /** A point close to the origin in each region that may matter. */
  anchors: Float64Array[];
  /** A region reaches round the origin, beyond the sides of its half-space. */
  wraps: boolean;
  /** Those of the new regions that were still turning up when the calls ran out. As many again may be left. */
  latest: Float64Array[];
}

/** The probability of the half-spaces that were still turning up. */
export const latestMass = ({ latest }: Findings) => sum(latest.map((anchor) => normalCdf(-norm(anchor))));

/**
 * Attempts since the last find. A flat region is hit by about half of the pairs at right angles, and by one wide point in
 * ten. A corner is hit by one in a hundred.
 */
export const QUIET = { crossing: 12, unsure: 20, done: 400 };

export interface Clues {
  /** The centres that the levels found. */
  centres: Float64Array[];
  /** Design points that are known already, from the score's slope or from an emulator. */
  first?: Pulled[];
  /** How near an emulator puts a point to the event: 0 at the origin, and 1 on the boundary. A call there would show nothing new. */
  nearness?(point: Float64Array): number;
  /** By how many of its standard errors the emulator fell short of a score. */
  missAt?(point: Float64Array, score: number): number;
  /** −Φ⁻¹ of the event's probability, or a guess above it. */
  distance: number;
}

/** Plain limits: on the attempts in one batch, and on the points that are drawn in search of one that is not expected. */
const MOST_AT_ONCE = 64;
const MOST_DRAWS = 20;
/** An emulator's miss of more standard errors than this is no chance. */
export const EXPLAINED = 3;
/** Where an emulator is sure of safety, hits are rare. */
const FEWEST_FOR_EMULATOR = 4;

/** It spends the `usual` calls of its budget, and up to `most` while regions keep turning up. */
export function* searchRegions(
  scorer: Scorer,
  clues: Clues,
  budget: { usual: number; most: number },
  random: Random,
): Work<Findings> {
  const { dimension: d, spent: begun } = scorer;
  let { distance } = clues;
  const levelled = clues.centres.map((point) => knownBy({ point }));
  const known: Known[] = [];
  const anchors = () => known.map(({ centre }) => centre);
  const discoveries: { attempt: number; anchor: Float64Array }[] = [];
  const puller = new Puller(scorer, begun + budget.most, (point) => !isNew(point, known));
  const next = { normal: random.oneAtATime('normals'), uniform: random.oneAtATime() };
  const reach = () => 1.5 * distance + 2;
  const bothEnds = (centre: Float64Array) =>
    norm(centre) > 1 ? [1, -1].map((side) => scaled(centre, (side * (distance + 2)) / norm(centre))) : [];
  // The levels' regions get an anchor too, in case their fit is poor.
  const queue = clues.centres.flatMap(bothEnds);
  let [attempt, lastFind, spentAtFind] = [0, 0, begun];
  let [wraps, explained] = [false, EXPLAINED];
  // A hit that contradicts an emulator is worth knowing of even with no calls left to pull it in. It may be as near as any.
  const spare = clues.missAt ? 1 : 8;
  const unexamined: Float64Array[] = [];

  function take(pulled: Pulled): void {
    const { point, isFlank } = pulled;
    known.push(knownBy(pulled));
    if (isFlank) return;
    distance = Math.min(distance, Math.max(1, norm(point)));
    [lastFind, spentAtFind] = [attempt, scorer.spent];
    queue.unshift(...bothEnds(point).slice(1));
  }

  function isQuiet(): boolean {
    if (scorer.spent - begun < budget.usual) return attempt - lastFind >= QUIET.done;
    // Pulls that end on the flanks of known regions are costly, and count by their calls.
    return attempt - lastFind >= QUIET.unsure || (wraps && scorer.spent - spentAtFind >= 2 * (QUIET.unsure + d));
  }

  function nextProbe(turn: number): Float64Array[] {
    for (let draws = 0; draws < MOST_DRAWS; draws++) {
      if (queue.length === 0 && turn - lastFind < QUIET.crossing)
        queue.push(...crossPoints(reach(), anchors(), d, next));
      const avoided = turn % 2 === 0 && queue.length === 0 ? [...levelled, ...known] : known;
      const point = movedOut(queue.shift() ?? widePoint(Math.max(1.5, distance), reach(), d, next), avoided, next);
      if (!clues.nearness || clues.nearness(point) < (1 + draws / MOST_DRAWS) / 2) return [point];
    }
    return [];
  }

  function* examine(hit: Float64Array): Work<Pulled> {
    const pulled = yield* puller.pull(hit, distance + 1, clues.missAt !== undefined);
    const { point: anchor, isFlat, isFlank } = pulled;
    if (isFlank) wraps = true;
    // An exact design point is worth its own law as soon as it is a deviation away from the others.
    const isApart = isFlat ? known.every(({ centre }) => norm(plus(anchor, centre, -1)) > 1) : isNew(anchor, known);
    if (norm(anchor) > distance + 2 || !isApart) {
      if (clues.missAt && !wraps && !isFlat && !isFlank && !puller.affords(d + 3))
        unexamined.push(scaled(hit, distance / norm(hit)));
      return pulled;
    }
    if (!isFlank && isNew(anchor, levelled)) discoveries.push({ attempt, anchor });
    take(pulled);
    return pulled;
  }

  clues.first?.forEach(take);
  // A hit may make the rest of its batch needless, so batches double only while they have none.
  const fewest = clues.missAt ? FEWEST_FOR_EMULATOR : 1;
  for (let size = fewest; !isQuiet() && known.length < MOST_REGIONS && puller.affords(spare); size *= 2) {
    const due = (attempt - lastFind < QUIET.unsure ? QUIET.unsure : QUIET.done) - (attempt - lastFind);
    size = Math.min(size, due, MOST_AT_ONCE, Math.ceil((begun + budget.most - scorer.spent) / spare));
    const probes = Array.from({ length: size }, (_, k) => nextProbe(attempt + k))
      .flat()
      .filter((z) => isNew(z, known));
    const scores = probes.length > 0 ? yield* scorer.explore(fromRows(probes)) : [];
    attempt += size;
    for (const [k, probe] of probes.entries()) {
      if (!(scores[k] > scorer.threshold && isNew(probe, known) && known.length < MOST_REGIONS)) continue;
      const miss = clues.missAt?.(probe, scores[k]) ?? Infinity;
      if (clues.missAt && miss < explained) continue;
      const { isFlank } = yield* examine(probe);
      // Far out on the flanks of known regions, the emulator is worse than it believes.
      if (isFlank) explained = 2 * miss;
      size = fewest / 2;
    }
  }
  const recent = isQuiet() ? [] : discoveries.filter((discovery) => discovery.attempt > attempt - QUIET.unsure);
  // One region that turned up late is no sign of more.
  const latest = discoveries.length > 1 ? recent.map(({ anchor }) => anchor) : [];
  return { anchors: anchors(), wraps, latest: [...latest, ...unexamined] };
}
