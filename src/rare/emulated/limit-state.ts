// An emulator of the margin, score − threshold, in normal space. Only its sign matters, so the margin may be warped; and the
// standard normal law is the same in any frame, so the axes may be turned. Held-out error chooses both.

import { fromRows, indexRange, type Matrix, rowOf, transpose } from '../../core/matrix.js';
import { TUNING } from '../../core/tuning.js';
import type { Work } from '../../core/work.js';
import { symmetricEigen } from '../../linalg/eigen.js';
import { norm, scaled, sum, valuesAbove } from '../../linalg/vectors.js';
import type { Emulator } from '../../surrogates/emulator/emulator.js';
import { fitEmulator, refitted, trainingOf } from '../../surrogates/emulator/fit.js';
import { multiply } from '../../wasm/linalg.js';
import { DIFFERENCE } from '../puller.js';
import { type Observations, planesOver, WARP_NAMES, type Warp } from './warps.js';

interface Form {
  warp: keyof Observations['warps'];
  /** Turned axes, as columns, and how many figures it took to place those that matter. */
  frame?: { axes: Matrix; figures: number };
}

/** A share of the values' spread that is only rounding. */
const ROUNDING = 1e-9;
/** A direction with less of the squared slopes than this does not count among a frame's figures. */
const SLIGHT = 0.01;

/** The principal axes of some slopes: the active subspace of Constantine, Dow and Wang (2014). */
function frameOf(slopes: Float64Array[]): Form['frame'] {
  const units = slopes.filter((slope) => norm(slope) > 0).map((slope) => scaled(slope, 1 / norm(slope)));
  if (units.length === 0) return undefined;
  const rows = fromRows(units);
  const { values, vectors } = symmetricEigen(multiply(transpose(rows), rows));
  const active = valuesAbove(values, SLIGHT * sum(values)).length;
  return { axes: transpose(vectors), figures: active * (rows.columns - (active + 1) / 2) };
}

export class LimitState {
  /** The held-out error on a scale that is the same for all warps, and on which far margins count for little. */
  readonly loss: number;

  /** With `like`, only its scales are tuned again. */
  static *of(observed: Observations, form: Form = { warp: 'none' }, like?: Emulator): Work<LimitState> {
    const { points, margins } = observed;
    const warp = observed.warps[form.warp];
    const inputs = form.frame ? multiply(points, form.frame.axes) : points;
    const training = trainingOf(new Array(points.columns).fill('hermite'), inputs, margins.map(warp.apply));
    return new LimitState(observed, form, warp, yield* like ? refitted(like, training) : fitEmulator(training));
  }

  private constructor(
    private readonly observed: Observations,
    private readonly form: Form,
    readonly warp: Warp,
    readonly emulator: Emulator,
  ) {
    const { margins, common } = observed;
    const misses = margins.map(
      (margin, i) =>
        (common(warp.invert(warp.apply(margin) - emulator.heldOut[i])) - common(margin)) /
        Math.hypot(1, common(margin)),
    );
    const loss = (emulator.inflation * this.#flattery * norm(misses)) / Math.sqrt(margins.length);
    this.loss = Number.isNaN(loss) ? Infinity : loss;
  }

  /** The factor by which the choice of the frame flatters held-out residuals, as in the emulator's own `inflation`. */
  get #flattery(): number {
    return Math.exp((this.form.frame?.figures ?? 0) / this.observed.margins.length);
  }

  #turned(points: Matrix): Matrix {
    return this.form.frame ? multiply(points, this.form.frame.axes) : points;
  }

  /** The warped margin. */
  at(points: Matrix): Float64Array {
    return this.emulator.at(this.#turned(points));
  }

  stdErrorsAt(points: Matrix): Float64Array {
    const [factor, least] = [this.#flattery, ROUNDING * this.emulator.training.unit];
    return this.emulator.stdErrorsAt(this.#turned(points)).map((error) => factor * error + least);
  }

  /** At the points that are nearest the limit state. */
  #slopes(): Float64Array[] {
    const { points, margins, common } = this.observed;
    return indexRange(0, points.rows)
      .filter((i) => Math.abs(common(margins[i])) < 1)
      .map((i) => {
        const z = rowOf(points, i);
        const values = this.at(fromRows([...Array.from(z, (x, j) => z.with(j, x + DIFFERENCE)), z]));
        return values.slice(0, -1).map((value) => value - values[z.length]);
      });
  }

  /** Of the plane that fits best. With many inputs it is known long before a process has found its scales. */
  #meanSlope(warp: Form['warp']): Float64Array {
    const { points, margins } = this.observed;
    return planesOver(points)(margins.map(this.observed.warps[warp].apply)).slope;
  }

  /** Forms that may do better than this one. Each is worked out only if it is tried. */
  #rivals(): ((best: LimitState) => Form)[] {
    const warps = WARP_NAMES.filter((warp) => warp !== this.form.warp);
    const ofWarps = warps.map((warp) => (best: LimitState) => ({ ...best.form, warp }));
    if (this.observed.points.columns === 1) return ofWarps;
    const turned = (best: LimitState) => ({ ...best.form, frame: frameOf(best.#slopes()) });
    const other = (best: LimitState) => ({
      warp: best.form.warp,
      frame: best.form.frame ? undefined : frameOf([best.#meanSlope(best.form.warp)]),
    });
    return [ofWarps[0], other, turned, ofWarps[1], (best) => best.form, turned];
  }

  /** The best of this and its rivals. They are all tried while that is cheap, and later a few in each `round`. */
  *improved(round: number): Work<LimitState> {
    const rivals = this.#rivals();
    const count = Math.min(rivals.length, Math.ceil(TUNING.rare.learning.rivalPoints / this.observed.margins.length));
    let best: LimitState = this;
    for (let k = 0; k < count && best.loss > ROUNDING; k++) {
      const rival = yield* LimitState.of(this.observed, rivals[(round * count + k) % rivals.length](best));
      if (rival.loss < best.loss) best = rival;
    }
    return best;
  }

  refitted(observed: Observations): Work<LimitState> {
    // A polynomial that has met a point off it needs a process.
    return LimitState.of(observed, this.form, this.emulator.tunedCount > 0 ? this.emulator : undefined);
  }
}
