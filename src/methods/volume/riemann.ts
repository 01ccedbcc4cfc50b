// Riemann sums of integrand × density over sorted points, divided by the same sum of the density alone.

import { LowvarError } from '../../core/errors.js';
import { readOptions, required } from '../../core/input/options.js';
import type { Interval } from '../../core/law.js';
import { type Matrix, selectEntries } from '../../core/matrix.js';
import { mergeNotes } from '../../core/result.js';
import { maxOf, sum } from '../../linalg/vectors.js';
import { ascendingRows, sitesOf } from '../../spatial/sites.js';
import { endlessTailError, lineError } from '../../uncertainty/allowances/line.js';
import { type Method, pointsOf } from '../method.js';
import { logDensitiesAt, massIsKnown } from './density.js';
import { ruleWithHalves } from './halves.js';
import { plausibleGap, UNCOVERED } from './review.js';

/** The mass beyond an end point over its density, if the log density goes on falling at `slope` for the whole `gap`. */
function tailLength(slope: number, gap: number): number {
  return slope > 0 && slope < Infinity ? -Math.expm1(-slope * gap) / slope : gap;
}

/** The weights of a gap's two ends, over its width, for a linear integrand and a log density that runs from a to b. */
function endWeights(a: number, b: number): [number, number] {
  const [left, right, rise] = [Math.exp(a), Math.exp(b), b - a];
  if (!(Math.abs(rise) > 1e-4 && Math.abs(rise) < Infinity)) return [left / 3 + right / 6, left / 6 + right / 3];
  const mean = (right - left) / rise;
  return [(mean - left) / rise, (right - mean) / rise];
}

function riemannSum(points: Matrix, logDensities: Float64Array, [low, high]: Interval) {
  const order = ascendingRows(points);
  const x = selectEntries(points.data, order);
  const peak = Math.max(maxOf(logDensities), -Number.MAX_VALUE);
  const logs = selectEntries(logDensities, order).map((log) => log - peak);
  const last = x.length - 1;
  const terms = new Float64Array(x.length);
  const below = new Float64Array(x.length);
  for (let i = 0; i < last; i++) {
    const [left, right] = endWeights(logs[i], logs[i + 1]);
    terms[order[i]] += left * (x[i + 1] - x[i]);
    terms[order[i + 1]] += right * (x[i + 1] - x[i]);
    below[i + 1] = below[i] + (left + right) * (x[i + 1] - x[i]);
  }
  // Too much mass beyond an end means that the points stop short, or that the density has an undeclared edge.
  const tailAt = (end: number, next: number, gap: number) => {
    const slope = (logs[next] - logs[end]) / Math.abs(x[next] - x[end]);
    const tail = Math.exp(logs[end]) * tailLength(slope, gap) || 0;
    return gap < Infinity || tail < below[last] * plausibleGap(x.length) ? tail : undefined;
  };
  const tails = [tailAt(0, 1, x[0] - low), tailAt(last, last - 1, high - x[last])];
  const [before = 0, after = 0] = tails;
  terms[order[0]] += before;
  terms[order[last]] += after;
  const mass = sum(terms);
  return {
    weights: mass > 0 ? terms.map((term) => term / mass) : terms.fill(1 / x.length),
    order,
    below: below.map((inner) => (before + inner) / mass),
    logMass: peak + Math.log(mass),
    errorOf: (heights: Float64Array) =>
      endlessTailError(
        low === -Infinity ? (before / mass) * heights[order[0]] || 0 : 0,
        high === Infinity ? (after / mass) * heights[order[last]] || 0 : 0,
      ),
    openEnded: tails.includes(undefined),
  };
}

export function riemann(options: object = {}): Method {
  readOptions(options, {}, 'riemann');
  return {
    *rule(draws) {
      const points = pointsOf(draws, 'riemann');
      if (points.columns > 1) {
        const message = `The method 'riemann' needs points in one dimension; got ${points.columns}.`;
        throw new LowvarError('UNSUPPORTED', `${message} Use the method 'neighbors' or 'voronoi'.`);
      }
      const law = required(
        draws.law,
        'sample.distribution',
        "by the method 'riemann'; its density may be unnormalised",
      );
      const sites = sitesOf(points);
      const logs = logDensitiesAt(sites, law, draws, 'riemann');
      const { weights, order, below, errorOf, logMass, openEnded } = riemannSum(sites.points, logs, law.support[0]);
      const missing = massIsKnown(law) && Math.abs(logMass) > plausibleGap(weights.length);
      const rule = {
        method: 'riemann',
        sites,
        weights,
        normalized: true,
        *onHalf(half: Matrix, rows: Int32Array) {
          return riemannSum(half, selectEntries(logs, rows), law.support[0]).weights;
        },
        biasRate: 1,
        errorOf,
        hiddenError: lineError(sites, order, below),
        ...mergeNotes(missing || (openEnded && !draws.truncated) ? UNCOVERED : {}, { diagnostics: { logMass } }),
      };
      return yield* ruleWithHalves(rule, draws);
    },
  };
}
