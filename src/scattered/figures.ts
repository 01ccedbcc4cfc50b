// The figures of one output: those of its fit on the net, plus the weighted differences that the witnesses show between the
// function and the fit. That is the difference estimator of survey sampling (Rao, Kovar and Mantel, 1990).
import { once } from '../core/lazy.js';
import { asColumn, indexRange, joinVectors, rowRange, selectRows } from '../core/matrix.js';
import { columnSpreads } from '../linalg/moments.js';
import { dot, evenWeights, maxAbs, norm, plus, product, scaled, shifted, sum } from '../linalg/vectors.js';
import { netError, slicesOf } from '../pipeline/emulated-law.js';
import { normalQuantile, studentQuantile } from '../random/special.js';
import { meanOf } from '../sensitivity/shares.js';
import type { Contributions } from '../uncertainty/contributions.js';
import { sortWithRows } from '../wasm/sort.js';
import { type Fit, witnessed } from './fit.js';
import type { Survey } from './survey.js';

export type Figure = Contributions & { value: number };

/** Points of the net that stand for a measure in a jackknife. A rough figure is enough there. */
const MEASURE_POINTS = 1024;

/** The ranks beside a quantile reach no further into its tail, whose end is the net's outermost point. A plain limit. */
const MOST_OF_TAIL = 3 / 4;

/** The few slices know their own spread poorly, and intervals take it as exact. This is Student's 95% quantile over the normal's. */
const errorOfNet = (figures: number[]) =>
  (netError(figures) * studentQuantile(0.975, figures.length - 1)) / normalQuantile(0.975);

export class FittedLaw {
  readonly #masses: Float64Array;
  /** At the witnesses. */
  readonly #values: Float64Array;
  readonly #heldOut: Float64Array;
  #onNet?: Float64Array;

  constructor(
    private readonly fit: Fit,
    private readonly survey: Survey,
    output: number,
  ) {
    this.#masses = survey.witnesses.masses;
    this.#values = witnessed(survey, output);
    this.#heldOut = plus(this.#values, fit.residuals, -1);
  }

  get #predicted(): Float64Array {
    this.#onNet ??= this.fit.at(this.survey.net.inputs);
    return this.#onNet;
  }

  /** Beyond the witnesses the fit's errors may all have one sign. Those of the usual size are in the bar already. */
  readonly #outskirts = once(() => {
    const { inputs, masses } = this.survey.outskirts();
    const { residuals, doubtsAt } = this.fit;
    const usual = 2 * Math.sqrt(dot(product(residuals, residuals), this.#masses));
    const doubts = inputs.rows > 0 ? doubtsAt(inputs).map((doubt) => Math.max(0, doubt - usual)) : masses;
    return { inputs, masses, doubts };
  });

  mean(): Figure {
    const { residuals, mean, unseenError } = this.fit;
    const { doubts, masses } = this.#outskirts();
    const beyond = dot(doubts, masses);
    if (this.survey.isStandard)
      return this.#figure(mean + this.#correction(residuals), residuals, unseenError(), beyond);
    const inputs = rowRange(this.survey.net.inputs, 0, MEASURE_POINTS);
    const unseen = unseenError({ inputs, masses: evenWeights(MEASURE_POINTS) });
    const value = meanOf(this.#predicted) + this.#correction(residuals);
    return this.#figure(
      value,
      residuals,
      unseen,
      Math.hypot(beyond, errorOfNet(slicesOf(this.#predicted).map(meanOf))),
    );
  }

  standardDeviation(): Figure {
    const centre = this.mean().value;
    const unit = columnSpreads(asColumn(this.#values), this.#masses).deviations[0];
    const standard = (own: Float64Array) => scaled(shifted(own, -centre), 1 / unit);
    const residuals = scaled(this.fit.residuals, 1 / unit);
    const [squares, crossed] = [product(residuals, residuals), scaled(product(standard(this.#heldOut), residuals), 2)];
    const left = dot(squares, this.#masses);
    const rest = left + this.#correction(crossed);
    const nets = this.survey.wideNets().map((net) => ({ ...net, deviations: standard(this.fit.at(net.inputs)) }));
    const variances = Float64Array.from(nets, ({ deviations, weights }) =>
      dot(product(deviations, deviations), weights),
    );
    const deviationOf = (variance: number) => unit * Math.sqrt(Math.max(left, variance + rest));
    const value = deviationOf(meanOf(variances));
    const slope = unit / value;
    const [{ inputs, weights, deviations }] = nets;
    const masses = product(deviations, weights).subarray(0, MEASURE_POINTS);
    const unseen = this.fit.unseenError({
      inputs: rowRange(inputs, 0, MEASURE_POINTS),
      masses: scaled(masses, (slope * inputs.rows) / MEASURE_POINTS),
    });
    // A fit that has taken in the witnesses may hold their residuals' variance already.
    const secondOrder = (unit * slope * left * this.fit.absorbed) / 2;
    const outskirts = this.#outskirts();
    const reaches = plus(standard(this.fit.at(outskirts.inputs)).map(Math.abs), outskirts.doubts, 1 / unit / 2);
    const beyond = slope * dot(product(outskirts.doubts, reaches), outskirts.masses);
    const terms = scaled(plus(shifted(squares, -left), crossed), (unit * slope) / 2);
    return this.#figure(
      value,
      terms,
      unseen,
      Math.hypot(secondOrder, beyond, errorOfNet(Array.from(variances, deviationOf))),
    );
  }

  /** Its error is taken as that of the mean between two quantiles beside it, unless the distribution function's is larger. */
  quantile(p: number): Figure {
    const [predicted, masses] = [this.#predicted, this.#masses];
    const inverse = this.#inverse();
    const value = inverse(p);
    const room = MOST_OF_TAIL * Math.min(p, 1 - p);
    const half = Math.min(room, 2 * Math.sqrt(p * (1 - p)) * norm(masses));
    const [low, high] = [p - half, p + half].map(inverse);
    const clip = (x: number) => Math.min(high, Math.max(low, x));
    const terms = this.#values.map((own, i) => (clip(own) - clip(this.#heldOut[i])) / (2 * half));
    const near = indexRange(0, predicted.length)
      .filter((i) => low <= predicted[i] && predicted[i] <= high)
      .slice(0, MEASURE_POINTS);
    const measure = { inputs: selectRows(this.survey.net.inputs, near), masses: evenWeights(near.length) };
    const unseen = near.length > 0 ? this.fit.unseenError(measure) : 0;
    const slices = slicesOf(predicted).map((slice) => slice.toSorted()[Math.floor(p * slice.length)]);
    // The mean of the terms is the residuals' blur, which the value holds.
    const blur = (1 - this.fit.absorbed) * dot(terms, masses);
    const figure = this.#figure(value, shifted(terms, -blur), unseen, errorOfNet(slices));

    // Woodruff's bar, which sees a gap in the values.
    const crossings = this.#values.map((own, i) => Number(own <= value) - Number(this.#heldOut[i] <= value));
    const error = norm(product(crossings, masses));
    const reach = Math.min(room, 2 * error);
    const woodruff = (Math.max(inverse(p + reach) - value, value - inverse(p - reach)) * error) / reach || 0;
    const lacking = woodruff ** 2 - norm(figure.influence) ** 2;
    return { ...figure, extraError: Math.max(figure.extraError ?? 0, Math.sqrt(Math.max(0, lacking))) };
  }

  /** The corrected distribution function need not rise, so it is rearranged (Chernozhukov, Fernández-Val and Galichon, 2009). */
  #inverse(): (p: number) => number {
    const masses = joinVectors([evenWeights(this.#predicted.length), this.#masses, scaled(this.#masses, -1)]);
    const { values, rows } = sortWithRows(joinVectors([this.#predicted, this.#values, this.#heldOut]));
    return (p) => {
      let [quantile, below] = [values[0], 0];
      for (let i = 0; i + 1 < values.length; i++) {
        below += masses[rows[i]];
        if (below < p) quantile += values[i + 1] - values[i];
      }
      return quantile;
    };
  }

  #correction(terms: Float64Array): number {
    return this.fit.inflation ? 0 : dot(terms, this.#masses);
  }

  /** To first order the error is the law's mean of what has these `terms` at the witnesses. */
  #figure(value: number, terms: Float64Array, unseen: number, other = 0): Figure {
    const { inflation = 1 } = this.fit;
    const influence = scaled(product(shifted(terms, -this.#correction(terms)), this.#masses), inflation);
    // The jackknife of a fit that has all the witnesses holds their terms, and so does the bias that they show.
    const rival = Math.max(unseen, Math.abs(sum(influence)));
    const beyond = this.fit.inflation ? Math.sqrt(Math.max(0, rival ** 2 - norm(influence) ** 2)) : unseen;
    const extraError = Math.hypot(beyond, other, Number.EPSILON * maxAbs(this.#values));
    return { value, influence, extraError, isUngrouped: true };
  }
}
