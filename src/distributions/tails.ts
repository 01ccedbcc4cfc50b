// The log tails of the standard laws, of mixtures, and of the user's own.
import { required } from '../core/input/options.js';
import type { Interval, Law, Tails } from '../core/law.js';
import { asColumn } from '../core/matrix.js';
import { sum } from '../linalg/vectors.js';
import { mapSpecial } from '../wasm/special.js';
import { exp, exponentiated, log, logComplement, logSum, through } from './log-tails.js';
import { clampInside } from './support.js';

/** The log of a gamma variable of shape a or, given b, the log odds of a beta variable. */
export const gammaOrBeta = (a: number, b = 0): Tails => ({
  logMass: (ts, upper) => mapSpecial(upper ? 'logUpperTail' : 'logLowerTail', ts, a, b),
  quantile: (logMasses, upper) => mapSpecial(upper ? 'inverseLogUpperTail' : 'inverseLogLowerTail', logMasses, a, b),
});

/** A variable that is as likely to be −x as x, from the tails of its size. */
function symmetric(size: Tails): Tails {
  return {
    logMass(xs, upper) {
      const beyond = size.logMass(xs.map(Math.abs), true).map((mass) => mass - Math.LN2);
      return logComplement(beyond).map((rest, i) => (xs[i] > 0 === upper ? beyond[i] : rest));
    },
    quantile(logMasses, upper) {
      const beyond = logComplement(logMasses).map((rest, i) => Math.min(0, Math.min(rest, logMasses[i]) + Math.LN2));
      return size.quantile(beyond, true).map((x, i) => (logMasses[i] < -Math.LN2 === upper ? x : -x));
    },
  };
}

/** Z²/2 has the gamma law of shape ½, and T²/df the odds of the beta law with ½ and df/2. */
export function studentTails(df: number): Tails {
  if (df < Infinity) return symmetric(exponentiated(gammaOrBeta(0.5, df / 2), Math.sqrt(df), 0.5));
  return {
    ...symmetric(exponentiated(gammaOrBeta(0.5), Math.SQRT2, 0.5)),
    deviates: { to: (xs) => xs, from: (zs) => zs },
  };
}

/** Each point is measured from the nearer end. */
export function betaTails(a: number, b: number, [low, high]: Interval): Tails {
  const gaps = (ts: Float64Array) => exp(ts.map((t) => -Math.abs(t))).map((e) => ((high - low) * e) / (1 + e));
  return through(
    gammaOrBeta(a, b),
    (ts) => gaps(ts).map((gap, i) => (ts[i] < 0 ? low + gap : high - gap)),
    (xs) => log(xs.map((x) => Math.max(0, x - low) / Math.max(0, high - x))),
  );
}

export function uniformTails([low, high]: Interval): Tails {
  const width = high - low;
  return {
    logMass: (xs, upper) => log(xs.map((x) => Math.min(1, Math.max(0, (upper ? high - x : x - low) / width)))),
    quantile: (logMasses, upper) => exp(logMasses).map((mass) => (upper ? high - width * mass : low + width * mass)),
  };
}

/** Halving the count of doubles between two ends leaves none in this many steps. */
const BISECTIONS = 64;

/** Halfway in the order of doubles, so that a bracket of any scale closes as fast. */
function middles(lows: Float64Array, highs: Float64Array): Float64Array {
  const [a, b] = [lows, highs].map((ends) => new BigInt64Array(ends.map(Math.abs).buffer));
  const sizes = new Float64Array(a.map((bits, i) => (bits >> 1n) + (b[i] >> 1n) + (bits & b[i] & 1n)).buffer);
  return sizes.map((size, i) => (lows[i] < 0 && highs[i] > 0 ? 0 : lows[i] < 0 ? -size : size));
}

/** A quantile of a mixture lies between those of its parts. */
export function mixedTails(parts: Tails[], weights: number[]): Tails {
  const logWeights = log(weights.map((weight) => weight / sum(weights)));
  const logMass: Tails['logMass'] = (xs, upper) =>
    parts.map((part, c): Float64Array => part.logMass(xs, upper).map((mass) => mass + logWeights[c])).reduce(logSum);
  return {
    logMass,
    quantile(logMasses, upper) {
      const own = parts.map((part) => part.quantile(logMasses, upper));
      const [lows, highs] = [Math.min, Math.max].map((pick) =>
        logMasses.map((_, i) => pick(...own.map((xs) => xs[i]))),
      );
      for (let step = 0; step < BISECTIONS; step++) {
        const xs = middles(lows, highs);
        logMass(xs, upper).forEach((mass, i) => {
          (mass < logMasses[i] === upper ? highs : lows)[i] = xs[i];
        });
      }
      return highs;
    },
  };
}

/** From the user's own functions, which resolve the upper tail only to 1e-16. */
function ownTails({ cdf, fromUniform, support: [[low, high]] }: Law): Tails {
  const why = 'to truncate a distribution of your own, or for the cdf or quantile of one that holds it';
  return {
    logMass(xs, upper) {
      const below = required(cdf, 'distribution.cdf', why);
      const isInside = (x: number) => x >= low && x < high && x > -Infinity;
      const [inside, found] = [below(xs.filter(isInside)), new Float64Array(xs.length)];
      for (let i = 0, k = 0; i < xs.length; i++) found[i] = isInside(xs[i]) ? inside[k++] : Number(xs[i] >= high);
      return log(upper ? found.map((p) => 1 - p) : found);
    },
    quantile: (logMasses, upper) =>
      required(fromUniform, 'distribution.quantile', why).apply(
        asColumn(clampInside(exp(upper ? logComplement(logMasses) : logMasses), [0, 1])),
      ).data,
  };
}

/** Of a law of one dimension. */
export const tailsOf = (law: Law): Tails => law.tails ?? ownTails(law);
