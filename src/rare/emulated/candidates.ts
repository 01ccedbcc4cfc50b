// Weighted points in and around the event that an emulator predicts, among which the next calls are chosen. They come from
// the cross-entropy sampler, run on the emulator, so the event may be as rare as any.

import { asColumn, indexRange, type Matrix, rowOf, selectRows } from '../../core/matrix.js';
import { TUNING } from '../../core/tuning.js';
import { runSync, type Work } from '../../core/work.js';
import { dot, exponentials, maxOf, norm, plus, product, scaled, sum } from '../../linalg/vectors.js';
import { logRatios } from '../../linalg/weights.js';
import { mapOf, type Proposal } from '../../proposals/components.js';
import type { Random } from '../../random/random.js';
import { sobolPoints } from '../../random/sobol.js';
import { mapSpecial } from '../../wasm/special.js';
import { ElitePoints } from '../elite-points.js';
import { type AdaptedProposal, adapt } from '../levels.js';
import { standardLaw } from '../proposals.js';
import { Puller } from '../puller.js';
import { Scorer } from '../scorer.js';
import type { LimitState } from './limit-state.js';

/** Runs `work` with a prediction for its score, and 0 for its threshold. */
export function onEmulator<T>(
  d: number,
  predict: (points: Matrix) => Float64Array,
  work: (scorer: Scorer) => Work<T>,
): T {
  const scorer = new Scorer({ dimension: d, apply: (normals) => normals, coarse: [] }, 0);
  return runSync(work(scorer), ({ points }) => asColumn(predict(points)));
}

/** A proposal for the points that are in the event if the emulator is `hope` standard errors too low. */
export function adaptTo(state: LimitState, d: number, hope: number, random: Random): AdaptedProposal {
  const calls = TUNING.rare.learning.planned + 200 * d;
  const predict = (points: Matrix) =>
    hope > 0 ? plus(state.at(points), state.stdErrorsAt(points), hope) : state.at(points);
  return onEmulator(d, predict, function* (scorer) {
    const adaptation = yield* adapt(new ElitePoints(scorer, random), calls, random);
    if (adaptation.starts.length > 0) return adaptation;
    // The slope leads further out than so few levels do.
    const first = yield* new Puller(scorer, Infinity).follow(new Float64Array(d));
    if (!first) return adaptation;
    const found = { anchors: [first.point], wraps: false, latest: [] };
    return yield* adapt(new ElitePoints(scorer, random), scorer.spent + calls, random, found);
  });
}

/** Rows with the given chances, none above 1, by systematic sampling along `order`. */
export function systematic(chances: Float64Array, order: number[], random: Random): number[] {
  let [total] = random.uniforms(1);
  return order.filter((i) => {
    const before = Math.floor(total);
    total += chances[i];
    return Math.floor(total) > before;
  });
}

/** Chances that add up to `count`, in proportion to `sizes` wherever that leaves them below 1. */
export function chancesOf(sizes: Float64Array, count: number): Float64Array {
  const sorted = sizes.toSorted();
  const totals = sorted.slice();
  for (let k = 1; k < totals.length; k++) totals[k] += totals[k - 1];
  let last = sorted.length - 1;
  const factor = () => (count - (sorted.length - 1 - last)) / totals[last];
  while (last > 0 && factor() * sorted[last] > 1) last--;
  return sizes.map((size) => Math.min(1, factor() * size));
}

/** A batch is picked from so many times its size. */
const SHORTLIST = 8;

export class Candidates {
  readonly points: Matrix;
  readonly logRatios: Float64Array;
  /** Each point's probability, in units of exp(`logScale`). */
  readonly masses: Float64Array;
  readonly logScale: number;
  /** The probability that the emulator gives the event, in the same units. */
  readonly mass: number;
  /** The masses, cut off at a multiple of those in the event. Far from that, the emulator's doubts are left to the search. */
  readonly stakes: Float64Array;
  readonly margins: Float64Array;
  readonly stdErrors: Float64Array;

  /** The emulator's standard errors are multiplied by `caution`. */
  constructor(
    readonly state: LimitState,
    readonly proposal: Proposal,
    size: number,
    caution: number,
    random: Random,
  ) {
    const map = mapOf(proposal);
    this.points = map.apply(sobolPoints(size, map.dimension, { seed: random.drawSeed() }));
    this.logRatios = logRatios(
      standardLaw(proposal.dimension).logDensities(this.points),
      proposal.logDensities(this.points),
    );
    this.logScale = maxOf(this.logRatios) - Math.log(size);
    this.masses = exponentials(this.logRatios, maxOf(this.logRatios));
    this.margins = state.at(this.points);
    this.stdErrors = scaled(state.stdErrorsAt(this.points), caution);
    const inEvent = this.masses.filter((_, i) => this.margins[i] > 0);
    this.mass = sum(inEvent);
    const most = (TUNING.rare.learning.mostStake * this.mass) / inEvent.length || 1;
    this.stakes = this.masses.map((mass) => Math.min(most, mass));
  }

  /** The chance that each point's sign is wrong, with standard errors `factor` times as large. */
  risks(factor = 1): Float64Array {
    return mapSpecial(
      'normalCdf',
      this.margins.map((margin, i) => -Math.abs(margin) / (factor * this.stdErrors[i])),
    );
  }

  /** The same, with the factor raised until `count` points are within a standard error of the limit state. */
  spreadRisks(count: number): Float64Array {
    const sureness = this.margins.map((margin, i) => Math.abs(margin) / this.stdErrors[i]).sort();
    return this.risks(Math.max(1, sureness[count]));
  }

  /** The relative error that one point of an ideal correction would leave. */
  doubt(masses = this.stakes): number {
    return dot(masses, this.risks().map(Math.sqrt)) / this.mass || (this.mass > 0 ? 0 : Infinity);
  }

  /**
   * The rows to learn from next. They are drawn by the probability that may be on the wrong side, and then taken by their
   * standard error, which each choice lowers nearby.
   */
  leastSure(count: number, masses: Float64Array, random: Random): number[] {
    const all = indexRange(0, this.points.rows);
    const sizes = product(masses, this.spreadRisks(SHORTLIST * count));
    const even = Number.EPSILON * sum(sizes) + 1e-300;
    const rows = systematic(
      chancesOf(
        sizes.map((size) => size + even),
        SHORTLIST * count,
      ),
      all,
      random,
    );
    const points = selectRows(this.points, rows);
    const risks = this.spreadRisks(SHORTLIST * count);
    const worth = Float64Array.from(rows, (i) => this.stdErrors[i] * Math.sqrt(risks[i]) + Number.MIN_VALUE);
    return Array.from({ length: count }, () => {
      const best = worth.indexOf(maxOf(worth));
      for (let k = 0; k < rows.length; k++) {
        const gap = norm(plus(rowOf(points, k), rowOf(points, best), -1));
        worth[k] *= -Math.expm1(-(gap ** 2) / points.columns);
      }
      worth[best] = -1;
      return rows[best];
    });
  }
}
