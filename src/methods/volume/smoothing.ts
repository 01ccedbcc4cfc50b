// Integration by kernel smoothing (Delyon and Portier, 2016): importance sampling against a leave-one-out estimate of
// the points' own density.

import type { Sites } from '../../core/draws.js';
import { LowvarError } from '../../core/errors.js';
import { isArrayLike, requireSame } from '../../core/input/arrays.js';
import { type Check, listOf, positive, readOptions } from '../../core/input/options.js';
import { checkLimit, LIMITS } from '../../core/limits.js';
import { columnOf, type Matrix, selectEntries } from '../../core/matrix.js';
import { mergeNotes } from '../../core/result.js';
import type { Work } from '../../core/work.js';
import { dot, normalizeLogWeights, scaled, sum } from '../../linalg/vectors.js';
import { volumesAround } from '../../spatial/kernel-density.js';
import { siteMeans, sitesOf } from '../../spatial/sites.js';
import { robustSpreads } from '../../spatial/space.js';
import { hiddenErrorOf, sparseError } from '../../uncertainty/allowances/cells.js';
import { type Method, pointsOf } from '../method.js';
import { logDensitiesAt, massIsKnown } from './density.js';
import { ruleWithHalves } from './halves.js';
import { UNCOVERED, unreliable } from './review.js';

export interface KernelSmoothingOptions {
  /** The kernel's half-width: one for all coordinates, or one for each. The default is 3 · spread · n^(−1/(d + 2)). */
  bandwidth?: number | ArrayLike<number>;
}

const BANDWIDTH_FACTOR = 3;
/** Past this share of the integral, points that are nearly alone in their window decide too much. */
const MOST_SPARSE = 0.1;
/** A normalised density that the rule integrates this far from 1 is not covered by the points. */
const MOST_MISSING_MASS = 0.15;

/** In spreads. Any wider window sees the same points, so halving the sample no longer shows the bias. */
const WIDEST = 2;

const TOO_SPARSE = unreliable(
  'Much of the integral lies where the points are too sparse to estimate their density. Use more points, a wider bandwidth or another method.',
);
const TOO_WIDE = unreliable('The bandwidth is too wide to follow the density. Use a narrower one.');

const bandwidthCheck: Check<number[]> = (value, name) =>
  isArrayLike(value) ? listOf(positive)(value, name) : [positive(value, name)];

function widthsFor({ points }: Sites, bandwidth?: number[]): { widths: Float64Array; tooWide: boolean } {
  const { rows: n, columns: d } = points;
  if (n < 4) throw new LowvarError('TOO_FEW_POINTS', `Kernel smoothing needs at least 4 distinct points; got ${n}.`);
  const spreads = robustSpreads(points);
  if (spreads.includes(0)) {
    const message = `Column ${spreads.indexOf(0)} of points is constant, so the points have no density to estimate.`;
    throw new LowvarError('INVALID_INPUT', `${message} Drop that column.`);
  }
  if (!bandwidth) return { widths: scaled(spreads, BANDWIDTH_FACTOR * n ** (-1 / (d + 2))), tooWide: false };
  const got = `kernelSmoothing.bandwidth has ${bandwidth.length} entries`;
  if (bandwidth.length > 1) requireSame(bandwidth.length, d, got, `points has ${d} columns`);
  const widths = spreads.map((_, j) => bandwidth[j % bandwidth.length]);
  return { widths, tooWide: widths.some((width, j) => width > WIDEST * spreads[j]) };
}

export function kernelSmoothing(options: KernelSmoothingOptions = {}): Method {
  const { bandwidth } = readOptions(options, { bandwidth: bandwidthCheck }, 'kernelSmoothing');
  return {
    *rule(draws) {
      const { law } = draws;
      const points = pointsOf(draws, 'kernelSmoothing');
      checkLimit('The number of points to smooth', points.rows, LIMITS.smoothedPoints, "Use the method 'neighbors'.");
      const sites = sitesOf(points);
      const { widths, tooWide } = widthsFor(sites, bandwidth);
      const logs = law && logDensitiesAt(sites, law, draws, 'kernelSmoothing');
      const weigh = (logVolumes: Float64Array, logDensities?: Float64Array) =>
        logDensities
          ? normalizeLogWeights(logVolumes.map((log, i) => log + logDensities[i]))
          : logVolumes.map(Math.exp);
      const { logVolumes, ownShares } = yield* volumesAround(sites.points, widths, law?.support);
      const mass = logs && sum(logVolumes.map((log, i) => Math.exp(log + logs[i])));
      const missing = law && mass !== undefined && massIsKnown(law) && Math.abs(mass - 1) > MOST_MISSING_MASS;
      const wider = scaled(widths, 2 ** (1 / (points.columns + 2)));
      const siteWeights = weigh(logVolumes, logs);
      const usual = 2 * ownShares.slice().sort()[ownShares.length >> 1];
      const sparse = siteWeights.map(
        (weight, site) => weight * Math.max(ownShares[site] ** 2, ownShares[site] - usual),
      );
      const unseen = law && hiddenErrorOf(points, draws);
      const interpolation = {
        method: 'kernelSmoothing',
        sites,
        weights: siteWeights,
        normalized: law !== undefined,
        *onHalf(half: Matrix, rows: Int32Array): Work<Float64Array> {
          const { logVolumes } = yield* volumesAround(half, wider, law?.support);
          return weigh(logVolumes, logs && selectEntries(logs, rows));
        },
        biasRate: 2 / (points.columns + 2),
        hiddenError(values: Float64Array) {
          const beyond = sparseError(sparse, siteMeans(sites, values), law && siteWeights);
          return Math.hypot(beyond, unseen?.(values) ?? 0);
        },
        ...mergeNotes(tooWide ? TOO_WIDE : {}, missing ? UNCOVERED : {}, {
          diagnostics: { bandwidth: Array.from(widths) },
        }),
      };
      const { weights, apply } = yield* ruleWithHalves(interpolation, draws);
      return {
        weights,
        *apply(values) {
          return (yield* apply(values)).map((outcome, j) => {
            const sizes = columnOf(values, j).map(Math.abs);
            const share = dot(sparse, siteMeans(sites, sizes)) / dot(weights, sizes);
            return share > MOST_SPARSE ? { ...outcome, ...mergeNotes(outcome, TOO_SPARSE) } : outcome;
          });
        },
      };
    },
  };
}
