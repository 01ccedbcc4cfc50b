// Thermodynamic integration with controls on each rung (Oates, Papamarkou and Girolami, 2016): the log evidence is the
// integral, over the temperature, of the mean log likelihood.

import { asColumn, joinColumns, selectEntries } from '../../core/matrix.js';
import { type Estimate, mergeNotes, type Warning } from '../../core/result.js';
import type { Work } from '../../core/work.js';
import { columnMeans } from '../../linalg/moments.js';
import { norm, sum } from '../../linalg/vectors.js';
import { applyMethod, type Method } from '../../methods/method.js';
import { conclude, requireTwoPoints } from '../../pipeline/conclude.js';
import { prepare } from '../../pipeline/prepare.js';
import { normalQuantile } from '../../random/special.js';
import { LARGEST_OF_MANY_RHATS } from '../../samplers/markov/review.js';
import { discretizationError, ladderWeights, type Order, type RungMoments } from './ladder.js';
import { inRung, type ReadRung } from './rungs.js';

export interface ThermodynamicSettings {
  method: Method;
  order: Order;
  level: number;
  seed: number;
}

interface RungFit extends RungMoments {
  /** The rung's term of the quadrature. */
  term: number;
  /** The estimate of the term less a constant, whose error is the term's. */
  estimate: Estimate;
}

function* fitRung(
  { temperature, logLikelihood, design }: ReadRung,
  { ofMean, ofVariance }: ReturnType<typeof ladderWeights>[number],
  { method, level, seed }: ThermodynamicSettings,
): Work<RungFit> {
  const draws = prepare(design, seed);
  requireTwoPoints(draws);
  const kept = draws.origin ? selectEntries(logLikelihood, draws.origin.rows) : logLikelihood;
  const [centre] = columnMeans(asColumn(kept), draws.weights);
  const offsets = logLikelihood.map((log) => log - centre);
  // The errors of a rung's mean and variance are correlated, so their weighted sum is fitted as an integrand of its own.
  const columns = [offsets, offsets.map((x) => x * x), offsets.map((x) => ofMean * x + ofVariance * x * x)];
  const values = joinColumns(columns.map(asColumn));
  const fit = (aligned: typeof values) => applyMethod(method, draws, aligned);
  const [shift, square, estimate] = yield* conclude(design, draws, values, fit, level);
  return {
    temperature,
    mean: centre + shift.value,
    meanError: shift.stdError,
    variance: square.value - shift.value ** 2,
    varianceError: square.stdError,
    term: ofMean * centre + estimate.value - ofVariance * shift.value ** 2,
    estimate,
  };
}

/** Past this many nats, the allowance for the spacing of the rungs is itself too rough to rely on. */
const LARGEST_DISCRETIZATION = 0.5;
/** A long tail in a rung with less than this share of the variance cannot move the total. */
const SLIGHT_SHARE = 0.1;

/** With so many rungs to test, one of them would often raise a marginal alarm by chance. */
function rungWarnings({ temperature, estimate }: RungFit, { design }: ReadRung, stdError: number): Warning[] {
  const isMarginal = ({ code }: Warning) =>
    (code === 'HEAVY_TAILED_VALUES' && estimate.stdError ** 2 < SLIGHT_SHARE * stdError ** 2) ||
    (code === 'CHAINS_DISAGREE' && (estimate.diagnostics.rhat ?? Infinity) <= LARGEST_OF_MANY_RHATS);
  return [...(design.warnings ?? []), ...estimate.warnings.filter((warning) => !isMarginal(warning))].map(
    ({ code, message }) => ({ code, message: `At temperature ${temperature.toPrecision(3)}: ${message}` }),
  );
}

export function* thermodynamicIntegral(rungs: ReadRung[], settings: ThermodynamicSettings): Work<Estimate> {
  const { order, level } = settings;
  const weights = ladderWeights(
    rungs.map(({ temperature }) => temperature),
    order,
  );
  const fits: RungFit[] = [];
  for (const [i, rung] of rungs.entries()) {
    try {
      fits.push(yield* fitRung(rung, weights[i], settings));
    } catch (error) {
      throw inRung(error, `the rung at temperature ${rung.temperature}`);
    }
  }

  const combined = (error: (estimate: Estimate) => number) =>
    norm(Float64Array.from(fits, (fit) => error(fit.estimate)));
  const value = sum(fits.map(({ term }) => term));
  const samplingError = combined(({ stdError }) => stdError);
  const { error: spacing, worst } = discretizationError(fits, order);
  const systematic = Math.hypot(spacing, 4 * Number.EPSILON * value);
  const stdError = Math.hypot(samplingError, systematic);
  const [below, above] = [0, 1].map((end) =>
    Math.hypot(
      combined(({ value, interval }) => interval[end] - value),
      normalQuantile((1 + level) / 2) * systematic,
    ),
  );
  const warnings = fits.flatMap((fit, i) => rungWarnings(fit, rungs[i], stdError));
  if (spacing > LARGEST_DISCRETIZATION) {
    const [from, to] = [worst, worst + 1].map((i) => fits[i].temperature.toPrecision(3));
    const message = `The rungs are too far apart: the quadrature alone may be off by ${spacing.toPrecision(2)}. Add temperatures, first between ${from} and ${to}.`;
    warnings.unshift({ code: 'NOT_CONVERGED', message });
  }
  const methods = new Set(fits.map(({ estimate }) => estimate.method));
  const plainError = combined(({ stdError, diagnostics }) => stdError * Math.sqrt(diagnostics.varianceReduction ?? 1));
  return {
    value,
    stdError,
    interval: [value - below, value + above],
    n: sum(fits.map(({ estimate }) => estimate.n)),
    method: [...methods].sort().join('+'),
    warnings: mergeNotes({ warnings }).warnings,
    diagnostics: {
      order,
      samplingError,
      discretizationError: spacing,
      varianceReduction: samplingError > 0 ? (plainError / samplingError) ** 2 : 1,
      rungs: fits.map(({ temperature, mean, variance, estimate: { method, stdError } }) => ({
        temperature,
        mean,
        variance,
        method,
        stdError,
      })),
    },
  };
}
