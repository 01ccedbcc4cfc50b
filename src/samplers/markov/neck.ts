// Chains stop short of a funnel's neck, often without one divergence. Laplace's approximation of the scale's marginal law
// (Tierney and Kadane, 1986) goes on where they stop, and shows whether there is mass.

import { columnOf, indexRange, type Matrix, rowOf, selectColumns, selectEntries, zeros } from '../../core/matrix.js';
import type { Notes } from '../../core/result.js';
import type { Work } from '../../core/work.js';
import { whileAffordable } from '../../distributions/calls.js';
import { axisAligned } from '../../linalg/ellipsoid.js';
import { columnSpreads } from '../../linalg/moments.js';
import { dot, evenWeights, maxAbs, maxOf, plus, shifted, sum } from '../../linalg/vectors.js';
import { ascend, settle } from '../../optimize/ascent.js';
import { logMass } from '../../optimize/multistart.js';
import { type Mode, type ProbedDensity, type Surface, surfaceOf } from '../../optimize/surface.js';
import { rowsPerDraw } from '../../uncertainty/chains.js';
import type { Chains } from './review.js';

/** In deviations of the log density, above the highest draw. The mode of a heavy-tailed law is nearer than this. */
const NECK_RISE = 5;
/** Plain limits on time, since an ascent keeps a dense matrix. */
const MOST = { dimensions: 500, scales: 3, nodes: 16 };
/** The share of the draws that lie nearest to the neck, whose mass is compared. */
const RIM = 0.02;
/** In units of 1/√ESS: two standard errors of that share. Controls narrow a bar until even so little missing mass shows. */
const TOLERATED = 2 * Math.sqrt(RIM);

type Draws = Chains & { logps: Float64Array };

/** The log density over the other coordinates, with coordinate `j` held at `value`. */
function sliceOf({ dimension, logps, gradients }: Surface, j: number, value: number): Surface {
  const others = indexRange(0, dimension).filter((k) => k !== j);
  function whole(points: Matrix): Matrix {
    const result = zeros(points.rows, dimension);
    for (let i = 0; i < points.rows; i++) {
      const [from, to] = [rowOf(points, i), rowOf(result, i)];
      to.set(from.subarray(0, j));
      to[j] = value;
      to.set(from.subarray(j), j + 1);
    }
    return result;
  }
  return {
    dimension: dimension - 1,
    logps: (points) => logps(whole(points)),
    gradients: gradients && ((points) => selectColumns(gradients(whole(points)), others)),
  };
}

/** ∫ exp over a unit interval, where the exponent runs straight from `from` to `to`. */
const exponentialMean = (from: number, to: number) =>
  Math.exp(Math.max(from, to)) * (from === to ? 1 : -Math.expm1(-Math.abs(to - from)) / Math.abs(to - from));

/**
 * The share of the mass that lies beyond the draws' rim along coordinate `j`, less the share of the draws that do. `side`
 * is the direction of the neck. Undefined if a slice has no mode, as where it has a neck of its own.
 */
function* massBeyond(surface: Surface, { points, logps }: Draws, j: number, side: number): Work<number | undefined> {
  const { rows: n, columns: d } = points;
  const depths = columnOf(points, j).map((x) => side * x);
  const byDepth = indexRange(0, n).sort((a, b) => depths[b] - depths[a]);
  const rim = byDepth[Math.floor(RIM * n)];
  const { deviations } = columnSpreads(points, evenWeights(n));
  const unit = (depths[rim] - depths[byDepth[Math.floor((1 - RIM) * n)]]) / 5;
  const without = (vector: Float64Array) => vector.filter((_, k) => k !== j);
  function* modeAt(depth: number, near: Omit<Mode, 'logp'>, ceiling = Infinity): Work<Mode | undefined> {
    const slice = sliceOf(surface, j, side * depth);
    const [logp] = yield* slice.logps({ data: near.mean, rows: 1, columns: d - 1 });
    const top = logp > -Infinity && (yield* ascend(slice, { ...near, logp }, (point) => point.logp > ceiling));
    return top ? yield* settle(slice, top) : undefined;
  }
  // A normal law's mode is d/2 above its draws.
  const start = axisAligned(without(rowOf(points, rim)), without(deviations));
  const first = yield* modeAt(depths[rim], start, logps[rim] + d + NECK_RISE * Math.sqrt(d));
  if (!first || !(unit > 0)) return undefined;
  /** The marginal's integral from the rim. Past the last node its logarithm is taken to run straight on. */
  function* mass(step: number, growth: number, known: number): Work<number | undefined> {
    let [mode, depth, height, total] = [first as Mode, depths[rim], 0, 0];
    for (let node = 0; node < MOST.nodes; node++, step *= growth) {
      depth += step;
      const next = yield* modeAt(depth, mode);
      if (!next) return undefined;
      const reached = logMass(next) - logMass(first as Mode);
      total += Math.abs(step) * exponentialMean(height, reached);
      const rest = (Math.exp(reached) * Math.abs(step)) / (height - reached);
      if (rest >= 0 && rest < Math.max((known > 0 ? total : RIM * total) / 4, (RIM * known) / 20)) return total + rest;
      [mode, height] = [next, reached];
    }
    return undefined;
  }
  const inside = yield* mass(-unit, 1, 0);
  const outside = inside && (yield* mass(unit / 2, 1.5, inside));
  return inside && outside !== undefined ? Math.max(0, 1 - inside / (inside + outside) / (1 - RIM)) : undefined;
}

const centred = (values: Float64Array) => shifted(values, -sum(values) / values.length);

/** The coordinates that make the log density vary by more than d, each with the side on which it is high; and whether they explain all of that. */
function scalesOf({ points, logps }: Draws) {
  const { rows: n, columns: d } = points;
  const scales: { j: number; side: number }[] = [];
  let rest = centred(logps);
  while (dot(rest, rest) > n * d && scales.length < MOST.scales) {
    const covariances = Float64Array.from(indexRange(0, d), (j) => {
      const column = centred(columnOf(points, j));
      return dot(column, rest) / Math.sqrt(dot(column, column)) || 0;
    });
    const j = covariances.map(Math.abs).indexOf(maxAbs(covariances));
    const column = centred(columnOf(points, j));
    rest = plus(rest, column, -dot(column, rest) / dot(column, column) || 0);
    scales.push({ j, side: Math.sign(covariances[j]) });
  }
  return { scales, areAll: dot(rest, rest) <= n * d && d > 1 };
}

function neckWarning(finding: string, narrowsDownwards: boolean, advice: string) {
  // A centred hierarchy narrows as its scale falls, and a non-centred one as it grows.
  const form = narrowsDownwards ? ' (if a hierarchical model is centred, use the non-centred form)' : '';
  return [{ code: 'NOT_CONVERGED' as const, message: `${finding} Reparametrise it${form}${advice}.` }];
}

/**
 * At a neck the log density varies more than a log-concave one can, whose variance is at most d (Fradelizi, Madiman and
 * Wang, 2016), and goes on rising beyond the highest draw. `draws` are in free coordinates. `advice` ends the last sentence.
 */
export function* reviewNeck(density: ProbedDensity, draws: Draws, advice = ''): Work<Notes> {
  const { points, logps, chains, order } = draws;
  if (density.dimension > MOST.dimensions) return {};
  const { scales, areAll } = scalesOf(draws);
  if (scales.length === 0) return {};
  const surface = surfaceOf(density);
  const [logp, offsets] = [maxOf(logps), centred(logps)];
  const ceiling = logp + NECK_RISE * Math.sqrt(dot(offsets, offsets) / logps.length);
  const { deviations } = columnSpreads(points, evenWeights(points.rows));
  const frame = axisAligned(rowOf(points, logps.indexOf(logp)), deviations);
  const climb = ascend(surface, { ...frame, logp }, (point) => point.logp > ceiling);
  if (yield* whileAffordable(density, climb)) return {};

  const notes: Required<Notes> = { diagnostics: {}, warnings: [] };
  let missingMass = 0;
  for (const { j, side } of scales) {
    const missing = areAll ? yield* whileAffordable(density, massBeyond(surface, draws, j, side)) : undefined;
    if (missing === undefined) {
      const finding =
        'The target seems to have a narrow neck that the chains do not enter, so some of its mass may be missing.';
      return { ...notes, warnings: neckWarning(finding, side < 0, advice) };
    }
    const series = columnOf(points, j);
    const size = points.rows / rowsPerDraw(order ? selectEntries(series, order) : series, chains);
    missingMass += (1 - missingMass) * missing;
    notes.diagnostics = { missingMass };
    if (missing < TOLERATED / Math.sqrt(size)) continue;
    const finding = `The target has a narrow neck along coordinate ${j}, and the sample misses about ${Math.ceil(100 * missing)}% of its mass there.`;
    notes.warnings = neckWarning(finding, side < 0, advice);
  }
  return notes;
}
