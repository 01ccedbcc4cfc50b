// For each output, the fit that best predicts the witnesses when they are held out.
import { columnOf, indexRange, type Matrix, selectEntries, selectRows } from '../core/matrix.js';
import type { MethodName } from '../core/result.js';
import { pause, type Work } from '../core/work.js';
import { dot, norm, plus, product, scaled, shifted } from '../linalg/vectors.js';
import { withoutEachGroup } from '../methods/emulated.js';
import { Random } from '../random/random.js';
import { Expansion } from '../sensitivity/expansion.js';
import { Emulator, type Measure, observedWith } from '../surrogates/emulator/emulator.js';
import { emulateColumns } from '../surrogates/emulator/fit.js';
import { emulatedPart } from '../surrogates/emulator/size.js';
import { nuggetOf, solvedAt } from '../surrogates/emulator/tune.js';
import { crossFitTask } from '../surrogates/polynomial/cross-fit.js';
import type { Survey } from './survey.js';

export interface Fit {
  method: MethodName;
  at(inputs: Matrix): Float64Array;
  /** Where the coordinates are standard. */
  mean: number;
  /** Each witness's value, less the prediction of a fit that did not see it. */
  residuals: Float64Array;
  /**
   * Where the fit has taken in every witness, the factor by which its choice flatters `residuals`. They then measure its error,
   * and cannot correct it.
   */
  inflation?: number;
  /** The standard error of its integral under the law or a `measure`, as far as the weighted residuals do not show it. */
  unseenError(measure?: Measure): number;
  /** The size of its error at each row of `inputs`, which may lie beyond all the points. */
  doubtsAt(inputs: Matrix): Float64Array;
  /** The part of the residuals' mean square that a fit to all the witnesses has taken in, and so may count twice in a variance. */
  absorbed: number;
}

export const witnessed = ({ values, witnesses }: Survey, j: number) =>
  selectEntries(columnOf(values, j), witnesses.rows);

/** Each half of the witnesses tests the sparse polynomial of the other. With no term that helps, it is a constant. */
function polynomialFit(survey: Survey, j: number): Fit {
  const { families, witnesses } = survey;
  const [inputs, own] = [selectRows(survey.inputs, witnesses.rows), witnessed(survey, j)];
  const centre = dot(own, witnesses.masses);
  const unit = norm(shifted(own, -centre)) / Math.sqrt(own.length) || 1;
  const values = scaled(shifted(own, -centre), 1 / unit);
  const order = new Random(0).permutation(own.length);
  const parts = [order.subarray(0, own.length >> 1), order.subarray(own.length >> 1)].map((rows) => ({
    rows,
    inputs: selectRows(inputs, rows),
    values: selectEntries(values, rows),
    weights: selectEntries(witnesses.masses, rows),
  }));
  const { fits, unseen } = crossFitTask.run({ families, halves: parts });
  const halves = parts.map((_, h) => Expansion.of(families, fits.slice(h, h + 1), centre, unit));
  const residuals = own.slice();
  for (const [h, part] of parts.entries())
    for (const [i, predicted] of halves[1 - h].at(part.inputs).entries()) residuals[part.rows[i]] -= predicted;
  const [whole, means] = [Expansion.of(families, fits, centre, unit), fits.map(({ coefficients }) => coefficients[0])];
  return {
    method: fits.length > 0 ? 'polynomial' : 'mean',
    at: (points) => whole.at(points),
    mean: centre + (unit * ((means[0] ?? 0) + (means[1] ?? 0))) / 2,
    residuals,
    absorbed: 0,
    doubtsAt: (points) => plus(halves[0].at(points), halves[1].at(points), -1).map((gap) => Math.abs(gap) / 2),
    unseenError(measure) {
      const [a, b] = measure ? halves.map((half) => dot(half.at(measure.inputs), measure.masses) / unit) : means;
      // The second part is Cauchy–Schwarz's bound over a region of probability 1/n.
      return unit * Math.hypot((a - b) / 2 || 0, Math.sqrt(unseen / own.length));
    },
  };
}

/** A plain limit on the times that the nugget is raised a hundredfold. */
const MOST_RAISES = 4;

/**
 * A point's own prediction is closer than the held-out one, but for rounding. Crowded points and far ones that the process cannot
 * follow make its coefficients so large that this fails, and a larger nugget then restores the digits.
 */
function withSoundDigits(first: Emulator, masses: Float64Array): Emulator | undefined {
  const { training, trend, tunedCount } = first;
  const { inputs, values, centre, unit } = training;
  for (let [emulator, raises] = [first, 0]; raises <= MOST_RAISES; raises++) {
    const own = emulator.at(inputs).map((predicted, i) => values[i] * unit + centre - predicted);
    const [inSample, heldOut] = [own, emulator.heldOut].map((residuals) => norm(product(residuals, masses)));
    if (inSample <= heldOut || emulator.tunedCount === 0) return emulator;
    const { setting } = emulator;
    const raised = { ...setting, logs: setting.logs.with(-1, Math.log(100 * nuggetOf(setting, inputs.rows))) };
    emulator = new Emulator(training, trend, solvedAt(raised, observedWith(trend, training)), tunedCount);
  }
  return undefined;
}

/** `places` has each witness's row in the emulator, or −1. */
function processFit(emulator: Emulator, survey: Survey, j: number, places: number[]): Fit {
  const { heldOut, inflation } = emulator;
  const hasAll = !places.includes(-1);
  const { rows, masses } = survey.witnesses;
  const plain = plus(witnessed(survey, j), emulator.at(selectRows(survey.inputs, rows)), -1);
  const residuals = plain.map((own, i) => (places[i] < 0 ? own : heldOut[places[i]]));
  const [left, inSample] = [residuals, plain].map((own) => dot(product(own, own), masses));
  const refits = withoutEachGroup(emulator, { n: heldOut.length });
  return {
    method: 'bayesian',
    at: (inputs) => emulator.at(inputs),
    mean: emulator.integral().mean,
    residuals,
    absorbed: hasAll ? Math.max(0, 1 - inSample / left) || 0 : 0,
    doubtsAt(inputs) {
      const own = emulator.at(inputs);
      const gaps = refits.map((refit) => plus(refit.at(inputs), own, -1));
      return emulator.stdErrorsAt(inputs).map((error, i) => Math.max(error, ...gaps.map((gap) => Math.abs(gap[i]))));
    },
    inflation: hasAll ? inflation : undefined,
    unseenError(measure) {
      const integral = emulator.integral(measure);
      const gaps = Float64Array.from(refits, (refit) => refit.integral(measure).mean - integral.mean);
      // Leaving a point out moves the integral by its weight times its residual, and the weights grow where points leave gaps.
      const jackknife = hasAll ? inflation * norm(product(integral.weights, heldOut)) : 0;
      return Math.hypot(jackknife, norm(gaps) / Math.sqrt(gaps.length || 1));
    },
  };
}

/** The witnesses from the heaviest, and then the other points in random order. */
function byWorth({ inputs, witnesses: { rows, masses } }: Survey): number[] {
  const heaviest = indexRange(0, rows.length).sort((a, b) => masses[b] - masses[a]);
  return [...new Set([...heaviest.map((i) => rows[i]), ...new Random(0).permutation(inputs.rows)])];
}

export function* fitOutputs(survey: Survey): Work<Fit[]> {
  const { families, inputs, values, witnesses } = survey;
  const fits: Fit[] = [];
  for (let j = 0; j < values.columns; j++) {
    fits.push(polynomialFit(survey, j));
    yield* pause();
  }
  const rows = byWorth(survey).slice(0, emulatedPart(inputs, values.columns));
  if (rows.length === 0) return fits;
  const placeOf = new Map(rows.map((row, place) => [row, place]));
  const places = witnesses.rows.map((row) => placeOf.get(row) ?? -1);
  const masses = new Float64Array(rows.length);
  for (const [i, place] of places.entries()) if (place >= 0) masses[place] = witnesses.masses[i];
  // The error of the mean, with the residuals beyond the witnesses counted as the fit itself expects them.
  const lossOf = ({ residuals, inflation = 1, unseenError, doubtsAt }: Fit) => {
    const far = survey.outskirts();
    const squares = far.inputs.rows > 0 ? doubtsAt(far.inputs).map((doubt) => doubt * doubt) : far.masses;
    const beyond = Math.sqrt(dot(squares, far.masses)) * norm(witnesses.masses);
    return Math.hypot(inflation * norm(product(residuals, witnesses.masses)), unseenError(), beyond);
  };
  yield* emulateColumns(families, selectRows(inputs, rows), selectRows(values, rows), (emulator, j) => {
    for (const own of [emulator, emulator.rival]) {
      const sound = own && withSoundDigits(own, masses);
      const fit = sound && processFit(sound, survey, j, places);
      if (fit && lossOf(fit) < lossOf(fits[j])) fits[j] = fit;
    }
  });
  return fits;
}
