// The search for further modes, of a target or of an integrand: ascents from the trial points that the known modes do
// not explain. Callers differ in where their trial points come from, how they measure a mode, and when they stop.
import { asRow, fromRows, indexRange, type Matrix, rowOf } from '../core/matrix.js';
import type { Work } from '../core/work.js';
import { logVolume, squaredRadii } from '../linalg/ellipsoid.js';
import { maxOf } from '../linalg/vectors.js';
import { ascend } from './ascent.js';
import { between, type Mode, type Surface } from './surface.js';

/** Trial points lie between these distances from a mode, in its standard deviations, times √d. */
export const [NEAREST, FURTHEST] = [1.5, 1000];
/** Bands of distance that take turns, so that ascents start at all scales. */
const SHELLS = 6;

/** A plain limit. A basin with a twentieth of the support escapes so many blind starts once in 27 searches. */
const MOST_EVEN_STARTS = 64;

/** The posterior mean of the number of modes that `starts` independent ascents have missed (Boender and Rinnooy Kan, 1987). */
export const missedModes = (found: number, starts: number) =>
  starts > found + 2 ? (found * (found + 1)) / (starts - found - 2) : Infinity;

export const logMass = (candidate: Mode) => candidate.logp + logVolume(candidate);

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

/** Trial points that are spread evenly over a support, which has coordinates of its own. */
export interface EvenTrials {
  starts: Matrix;
  logps: Float64Array;
  /** The same in those coordinates, in which distances from the known modes are measured. */
  own: { points: Matrix; logps: Float64Array; of(mode: Mode): Mode };
}

/** Trial points around one mode, whose frame their ascents start in. */
interface Batch {
  frame: Mode;
  points: Matrix;
  logps: Float64Array;
  shells: Uint8Array;
  own?: EvenTrials['own'];
  /** How far each is above the highest of the known modes' parabolas: −Infinity once it is explained or has been tried. */
  surprises: Float64Array;
}

function shellsAround(frame: Mode, points: Matrix): Uint8Array {
  const squares = squaredRadii(frame, points);
  const shells = new Uint8Array(points.rows);
  const [unit, width] = [NEAREST ** 2 * points.columns, (2 * Math.log(FURTHEST / NEAREST)) / SHELLS];
  for (let i = 0; i < shells.length; i++) {
    shells[i] = Math.max(0, Math.min(SHELLS - 1, Math.log(squares[i] / unit) / width));
  }
  return shells;
}

/**
 * Even points lie far out, where a parabola says little of a peak's tail. Other peaks can only raise the density, so the
 * tail at any distance is taken to be the deepest fall within it. None is ever explained: they also serve as blind starts.
 */
function rankEvenly({ points, logps, of }: EvenTrials['own'], surprises: Float64Array, found: Mode): void {
  const mode = of(found);
  const squares = squaredRadii(mode, points);
  let deepest = 0;
  for (const i of indexRange(0, points.rows).sort((a, b) => squares[a] - squares[b])) {
    if (!(logps[i] > -Infinity)) continue;
    const fall = Math.max(mode.logp - logps[i], 0);
    deepest = Math.max(deepest, fall);
    surprises[i] = Math.min(surprises[i], (2 + deepest) / (2 + fall));
  }
}

function explain({ points, logps, surprises, own }: Batch, mode: Mode): void {
  if (own) {
    rankEvenly(own, surprises, mode);
    return;
  }
  const squares = squaredRadii(mode, points);
  for (let i = 0; i < squares.length; i++) {
    if (surprises[i] === -Infinity) continue;
    const fall = Math.max(mode.logp - logps[i], 0);
    // Far out, a small error in a Hessian explains a large difference.
    if (fall > 0 && fall > 0.499 * squares[i] - 1) surprises[i] = -Infinity;
    // Relative to the predicted fall, so that a point beside another mode comes before one in a heavy tail.
    else surprises[i] = Math.min(surprises[i], Math.log(1 + squares[i] / 2) / Math.log(2 + fall));
  }
}

export interface Rules {
  /** From the end of an ascent to the mode with its frame, or undefined if that is no mode to keep. */
  settle(end: Mode): Work<Mode | undefined>;
  /** A mode with less of the heaviest one's mass than this, as a logarithm, does not matter. */
  negligibleMass: number;
  /** Where the surface repeats itself, the copy of a point that counts. */
  fold?(point: Mode): Mode;
  /** Ends an ascent half way. */
  isSpent?(): boolean;
}

export class Multistart {
  readonly modes: Mode[] = [];
  /** The points that ascents passed through. They trace the ridges that lead to the modes. */
  readonly trail: Mode[] = [];
  /** Ascents since the last mode that mattered was found. */
  failures = 0;
  /** Ascents from points that were not picked for their surprise. Only they are evidence of what remains. */
  blindStarts = 0;
  readonly #batches: Batch[] = [];
  #evenStarts = 0;

  constructor(
    private readonly surface: Surface,
    private readonly rules: Rules,
  ) {}

  /** The modes that matter, in the order found. */
  get heavy(): Mode[] {
    const masses = this.modes.map(logMass);
    const least = maxOf(masses) + this.rules.negligibleMass;
    return this.modes.filter((_, m) => masses[m] > least);
  }

  addTrials(frame: Mode, points: Matrix, logps: Float64Array, own?: EvenTrials['own']): void {
    const surprises = new Float64Array(points.rows).fill(Infinity);
    const batch = { frame, points, logps, own, surprises, shells: shellsAround(frame, points) };
    for (let i = 0; i < logps.length; i++) if (!(logps[i] > -Infinity)) surprises[i] = -Infinity;
    for (const mode of this.modes) explain(batch, mode);
    this.#batches.push(batch);
  }

  /** Ascends from `start`, and returns the mode at the end if it is new. */
  *explore(start: Mode): Work<Mode | undefined> {
    const { surface, modes } = this;
    const { settle, fold = (point) => point, isSpent } = this.rules;
    const isKnown = (point: Mode) => modes.some((mode) => point.logp < mode.logp + 0.1 && distanceTo(mode, point) < 1);
    const reached = yield* ascend(surface, start, (point) => {
      this.trail.push(point);
      return isSpent?.() || isKnown(fold(point));
    });
    if (!reached) return undefined;
    const end = fold(reached);
    const nearest = modes.length > 0 ? nearestTo(end, modes) : undefined;
    if (nearest && end.logp < nearest.logp + 0.1 && !(yield* hasValley(surface, nearest, end))) return undefined;
    const mode = yield* settle(end);
    if (!mode || isKnown(mode)) return undefined;
    // An ascent that a wall or a ridge held up has been overtaken.
    if (nearest && mode.logp > nearest.logp && !(yield* hasValley(surface, nearest, mode))) {
      modes[modes.indexOf(nearest)] = mode;
      return undefined;
    }
    modes.push(mode);
    for (const batch of this.#batches) explain(batch, mode);
    return mode;
  }

  /** Takes the open trial point that `rank` puts highest, and the first of equals. −Infinity rules one out. */
  #take(rank: (surprise: number, shell: number) => number, isEven = false): Mode | undefined {
    let [best, from, row]: [number, Batch | undefined, number] = [-Infinity, undefined, 0];
    for (const batch of this.#batches) {
      const { surprises, shells, own } = batch;
      if (isEven !== (own !== undefined)) continue;
      for (let i = 0; i < surprises.length; i++) {
        if (surprises[i] > -Infinity && rank(surprises[i], shells[i]) > best) {
          [best, from, row] = [rank(surprises[i], shells[i]), batch, i];
        }
      }
    }
    if (!from) return undefined;
    from.surprises[row] = -Infinity;
    return { mean: rowOf(from.points, row), factor: from.frame.factor, logp: from.logps[row] };
  }

  /** Ascends from `start`, and returns whether that found a mode that matters. */
  *#finds(start: Mode, onFound?: (mode: Mode) => Work<void>): Work<boolean> {
    const mode = yield* this.explore(start);
    if (!mode || !this.heavy.includes(mode)) return false;
    this.failures = 0;
    if (onFound) yield* onFound(mode);
    return true;
  }

  /**
   * Ascends while it `goesOn`, and returns whether no trial point is left. Every other ascent is from the most surprising
   * point of all. The rest take the distances in turn, or start blindly where no point lies at that distance. Each pair
   * follows one from the most surprising of any even points.
   */
  *run(goesOn: () => boolean, onFound?: (mode: Mode) => Work<void>): Work<boolean> {
    for (let turn = 0; goesOn(); turn++) {
      const even = turn % 2 === 0 && this.#take((surprise) => surprise, true);
      if (even) yield* this.#finds(even, onFound);
      const isInTurn = (shell: number) => turn % 2 === 0 || shell === (turn >> 1) % SHELLS;
      const picked = this.#take((surprise, shell) => (isInTurn(shell) ? surprise : -Infinity));
      const start = picked ?? this.#take(() => 0);
      if (!start && !even && turn % 2 === 0) return true;
      if (start && !picked) this.blindStarts++;
      if (!start || !(yield* this.#finds(start, onFound))) this.failures++;
    }
    return false;
  }

  /** Ascends from the even points in their order, until one finds a mode or fewer than half a mode is expected to remain. */
  *findsBlindly(onFound: (mode: Mode) => Work<void>): Work<boolean> {
    while (this.#evenStarts < MOST_EVEN_STARTS && missedModes(this.heavy.length, this.#evenStarts) > 1 / 2) {
      const start = this.#take(() => 0, true);
      if (!start) break;
      this.#evenStarts++;
      if (yield* this.#finds(start, onFound)) return true;
    }
    return false;
  }
}
