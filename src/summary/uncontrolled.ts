// The figures of one of many outputs on nets, with no controls, at little more than the cost of a sort. An error bar reads only
// the first points, the outermost ones, and the sums over runs. So each figure's terms are gathered in a condensed sample.
import type { Draws } from '../core/draws.js';
import { asColumn, readColumn } from '../core/matrix.js';
import { type Estimate, mergeNotes, type Notes } from '../core/result.js';
import { columnSpreads } from '../linalg/moments.js';
import { dot, totalsByLabel } from '../linalg/vectors.js';
import { fromMoments } from '../pipeline/deviations.js';
import type { Drawn } from '../pipeline/drawn.js';
import { studentQuantile } from '../random/special.js';
import { FIRST_TERMS } from '../uncertainty/allowances/jumps.js';
import { reviewTail } from '../uncertainty/checks/heavy-tails.js';
import { reviewValues } from '../uncertainty/checks/review.js';
import { type CondensedDraws, RUNS } from '../uncertainty/condensed.js';
import { EmpiricalLaw } from '../uncertainty/empirical-law.js';
import { errorBar, reachOf } from '../uncertainty/error-bar.js';
import { quantileBar } from '../uncertainty/quantile-bar.js';
import { histogramOf } from './histogram.js';
import { shortfallOf } from './shortfalls.js';
import type { Summary } from './summary.js';
import { sideOf, tailOf } from './tails.js';

/** The floor for unbounded values reads so many at each end. */
const OUTERMOST = 72;
const SINGLES = FIRST_TERMS + 2 * OUTERMOST;

export const isWorthCondensing = ({ nets, weighted, origin, n }: Draws) =>
  nets && !weighted && !origin && n > 2 * SINGLES;

/** For each point: its replicate times `RUNS`, plus its run. */
function runsOf(replicates: Int32Array): Int32Array {
  const sizes = totalsByLabel(undefined, replicates);
  const seen = new Int32Array(sizes.length);
  return replicates.map((r) => r * RUNS + Math.floor((RUNS * seen[r]++) / sizes[r]));
}

/** Sorted values, each with its row in a condensed sample. */
class Condensed {
  readonly #slots: Int32Array;
  readonly #draws: CondensedDraws;
  /** For an indicator, whose outermost values need no look. */
  readonly #bounded: CondensedDraws;

  constructor(
    private readonly law: EmpiricalLaw,
    runs: Int32Array,
    private readonly drawn: Drawn,
  ) {
    const { n, weights } = drawn.draws;
    const count = SINGLES + RUNS * (Math.floor(runs[n - 1] / RUNS) + 1);
    const [labels, totals] = [new Int32Array(count), new Float64Array(count)];
    const [slots, { rows }] = [new Int32Array(n), law];
    for (let place = 0; place < n; place++) {
      const row = rows[place];
      const outer = place < n - OUTERMOST ? place + OUTERMOST : place + OUTERMOST - n;
      const slot = row < FIRST_TERMS ? row : outer < 2 * OUTERMOST ? FIRST_TERMS + outer : SINGLES + runs[row];
      slots[place] = slot;
      labels[slot] = runs[row];
      totals[slot] += weights[row];
    }
    this.#slots = slots;
    const condensed = { n, singles: SINGLES, runs: labels, bulk: [] };
    this.#draws = { ...drawn.draws, weights: totals, replicates: labels.map((run) => run / RUNS), condensed };
    this.#bounded = { ...this.#draws, condensed: { ...condensed, singles: 0 } };
  }

  /** The mean of ((value − centre)/unit) to the `power` 0, 1 or 2 at the places from `start` to `end`, and of 0 at the others. */
  moment(power: number, centre: number, unit: number, [start, end]: number[], notes?: Notes): Estimate {
    const { sorted, rows } = this.law;
    const [slots, weights, totals] = [this.#slots, this.drawn.draws.weights, this.#draws.weights];
    const influence = new Float64Array(totals.length);
    let value = 0;
    for (let place = start; place < end; place++) {
      const u = (sorted[place] - centre) / unit;
      const term = weights[rows[place]] * (power === 0 ? 1 : power === 1 ? u : u * u);
      influence[slots[place]] += term;
      value += term;
    }
    for (let slot = 0; slot < totals.length; slot++) influence[slot] -= totals[slot] * value;
    const bar = errorBar({ influence }, power === 0 ? this.#bounded : this.#draws);
    const rounding = power === 1 && start < end ? Number.EPSILON * (centre / unit) : 0;
    const stdError = Math.hypot(bar.stdError, rounding);
    const [below, above] = reachOf(bar, this.drawn.level).map((reach) => reach * stdError);
    const diagnostics = { degreesOfFreedom: bar.degreesOfFreedom };
    const all = mergeNotes(this.drawn.design, notes, { diagnostics });
    return { value, stdError, interval: [value - below, value + above], n: sorted.length, method: 'mean', ...all };
  }
}

/** Warnings for the mean and for the variance. The mean's tail can be heavy only if the variance's is. `terms` is scratch. */
function reviewMoments(
  { sorted, rows }: EmpiricalLaw,
  centre: number,
  unit: number,
  draws: Draws,
  terms: Float64Array,
): Notes[] {
  const { n, weights } = draws;
  function reviewed(power: number): Notes {
    for (let i = 0; i < n; i++) {
      // The search for the largest terms is quickest if the outermost come first.
      const place = i & 1 ? i >> 1 : n - 1 - (i >> 1);
      const u = (sorted[place] - centre) / unit;
      terms[i] = weights[rows[place]] * (power === 1 ? u : u * u - 1);
    }
    return reviewTail(terms, terms, { ...draws, nets: false });
  }
  const second = reviewed(2);
  return [second.warnings ? reviewed(1) : {}, second];
}

const moved = (estimate: Estimate, shift: number, unit = 1): Estimate => ({
  ...estimate,
  value: shift + unit * estimate.value,
  stdError: unit * estimate.stdError,
  interval: [shift + unit * estimate.interval[0], shift + unit * estimate.interval[1]],
});

/** The quantile at `p`, and the places of the values beyond it. */
function quantileAt(p: number, law: EmpiricalLaw, condensed: Condensed, level: number, notes: Notes) {
  const [x, n] = [law.quantile(p), law.sorted.length];
  // Of the two ends of a plateau, the nearer to p says how well the quantile is known.
  const cut = law.count(x, law.mass(x, true) - p < p - law.mass(x, false));
  const places = sideOf(p) > 0 ? [cut, n] : [0, cut];
  const beyond = condensed.moment(0, 0, 1, places, notes);
  const { value: mass, stdError, diagnostics } = beyond;
  const isSplit = cut > 0 && cut < n;
  const effectiveSampleSize = isSplit ? (mass * (1 - mass)) / stdError ** 2 : n;
  // The beta law of `quantileBar` holds the indicator's skewness.
  const reach = studentQuantile((1 + level) / 2, isSplit ? (diagnostics.degreesOfFreedom as number) : n);
  const bar = quantileBar(law, p, effectiveSampleSize, [reach, reach]);
  const all = mergeNotes(beyond, bar, { diagnostics: { effectiveSampleSize } });
  return { quantile: { ...beyond, ...bar, ...all }, places };
}

/** Gives the summary of any column of the table. */
export function withoutControls(drawn: Drawn, probabilities: number[]): (column: number) => Summary {
  const { table, draws, level } = drawn;
  const { n, weights } = draws;
  const runs = runsOf(draws.replicates as Int32Array);
  const scratch = new Float64Array(n);
  const bessel = 1 / (1 - dot(weights, weights));
  return (j) => {
    const column = readColumn(table, j);
    const law = new EmpiricalLaw(column, weights);
    const { means, deviations } = columnSpreads(asColumn(column), weights);
    const [centre, unit] = [means[0], deviations[0] || 1];
    const values = reviewValues(column, draws);
    const notes = reviewMoments(law, centre, unit, draws, scratch).map((own) => mergeNotes(values, own));
    const condensed = new Condensed(law, runs, drawn);
    const [first, second] = [1, 2].map((power) => condensed.moment(power, centre, unit, [0, n], notes[power - 1]));
    const longerSide = Math.sign(law.at(0) / 2 + law.at(n) / 2 - centre);
    const tails = probabilities.map((p) => {
      const { quantile, places } = quantileAt(p, law, condensed, level, deviations[0] > 0 ? {} : values);
      const excess = condensed.moment(1, quantile.value, tailOf(p), places, sideOf(p) === longerSide ? notes[0] : {});
      return { quantile, shortfall: shortfallOf(excess, quantile, p) };
    });
    return {
      mean: moved(first, centre, unit),
      sd: fromMoments(first, moved(second, -1), deviations[0], bessel),
      quantiles: tails.map(({ quantile }) => quantile),
      shortfalls: tails.map(({ shortfall }) => shortfall),
      histogram: histogramOf(law, n),
    };
  };
}
