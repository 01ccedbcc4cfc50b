// Finished runs: their standard coordinates, once they are found to follow independent inputs.
import type { Design } from '../core/draws.js';
import { LowvarError, show } from '../core/errors.js';
import { requireFinite } from '../core/input/arrays.js';
import { required } from '../core/input/options.js';
import type { Law } from '../core/law.js';
import { columnOf, indexRange, type Matrix, rowRange, selectColumns, selectRows } from '../core/matrix.js';
import type { Warning } from '../core/result.js';
import { TUNING } from '../core/tuning.js';
import { dot, maxAbs, norm, scaled, shifted, sum } from '../linalg/vectors.js';
import { Random } from '../random/random.js';
import { normalQuantile } from '../random/special.js';
import { sitesOf } from '../spatial/sites.js';
import { mapSpecial } from '../wasm/special.js';
import type { Space } from './axes.js';
import {
  dependentInputs,
  familiesOf,
  PROBES,
  quantilesOf,
  requireIndependent,
  requireSeparate,
  requireSizes,
  restated,
  standardOfCube,
} from './inputs.js';

/** How often sound points are refused by each test. */
const FALSE_ALARMS = 1e-6;
/** Plain limits: rounding may move this much probability, and fewer levels of an input are a grid and no sample. */
const ROUNDED = 0.01;
const FEWEST_LEVELS = 12;

function requirePlain({ logWeights, factors, basePoints, chains, law }: Design): void {
  const isWeighted = logWeights?.some((weight) => weight !== logWeights[0]);
  if (isWeighted && law?.fromUniform?.discrete?.length) {
    const message =
      "The sample has weights, which draw gives where an input has rare values, and indices need plain points. Draw with the sampler 'sobol', or give sensitivity the function.";
    throw new LowvarError('UNSUPPORTED', message);
  }
  if (chains || isWeighted) {
    throw dependentInputs(
      `The sample has ${chains ? 'Markov chains' : 'weights'}, as one of a target does. Give plain draws of a distribution.`,
    );
  }
  if (basePoints || factors?.some((factor) => factor !== factors[0])) {
    throw dependentInputs(
      'The sample has factors, as one of a region, an infinite range or a proposal does. Draw it from finite bounds or a distribution, with the default sampler.',
    );
  }
}

function requireInside(points: Matrix, { support }: Law): void {
  const d = points.columns;
  const k = points.data.findIndex((x, place) => x < support[place % d][0] || x > support[place % d][1]);
  if (k < 0) return;
  throw new LowvarError(
    'OUTSIDE_SUPPORT',
    `sample.points has ${points.data[k]} at row ${Math.floor(k / d)}, column ${k % d}, outside the distribution's range ${show(support[k % d])}.`,
  );
}

/** Inverts rising quantiles by bisection. An atom's point gets a random place among those that lead to it. */
function cubeOf(points: Matrix, map: NonNullable<Law['fromUniform']>, random: Random): Matrix {
  const [low, high] = [-1, 1].map((atTie) => {
    const data = new Float64Array(points.data.length).fill(0.5);
    for (let step = 0.25; step > 2 ** -42; step /= 2) {
      const reached = map.apply({ ...points, data }).data;
      for (let k = 0; k < data.length; k++) data[k] += step * (Math.sign(points.data[k] - reached[k]) || atTie);
    }
    return data;
  });
  return { ...points, data: random.uniforms(low.length).map((u, k) => low[k] + u * (high[k] - low[k])) };
}

export function standardOf(points: Matrix, law: Law, random: Random) {
  const { fromUniform, standardForm } = law;
  const families = familiesOf(law);
  const probes = Math.min(PROBES, points.rows - 1);
  if (fromUniform) requireIndependent(fromUniform, law);
  else if (standardForm)
    requireSeparate(standardForm.apply, rowRange(points, 0, probes), rowRange(points, 1, probes + 1), law.names);
  if (standardForm) return { families, inputs: restated(standardForm.apply(points), standardForm.families, families) };
  if (!fromUniform) {
    const message =
      'sample.distribution does not say whether its inputs are independent. Give each its quantile, and join them with independent([…]).';
    throw new LowvarError('UNSUPPORTED', message);
  }
  return { families, inputs: standardOfCube(families, cubeOf(points, fromUniform, random)) };
}

/**
 * One row of each family that differs in at most one input, as repeated runs and Saltelli's designs do. Their residuals
 * would vouch for each other. Ties that rounding explains are left.
 */
function separateRows(inputs: Matrix): number[] {
  const { rows: n, columns: d } = inputs;
  const all = indexRange(0, d);
  const levels = all.map((j) => new Set(columnOf(inputs, j)).size);
  const isKept = new Uint8Array(n).fill(1);
  for (let left = -1; left < d && Math.min(...levels) < n; left++) {
    const others = all.filter((j) => j !== left);
    if (left >= 0 && others.reduce((cells, j) => cells * levels[j], 1) < n / ROUNDED) continue;
    const { firstRows, siteOf } = sitesOf(selectColumns(inputs, others));
    for (let i = 0; i < n; i++) if (firstRows[siteOf[i]] !== i) isKept[i] = 0;
  }
  return indexRange(0, n).filter((i) => isKept[i]);
}

/** Kolmogorov's distance from the uniform law. */
const distanceOf = (shares: Float64Array) => maxAbs(shares.toSorted().map((u, i) => u - (i + 0.5) / shares.length));

/** The limit is that of Dvoretzky, Kiefer and Wolfowitz. */
function requireUniform(shares: Float64Array, j: number, d: number): void {
  const [distance, levels] = [distanceOf(shares), new Set(shares).size];
  const isFar = distance > ROUNDED + Math.sqrt(Math.log((2 * d) / FALSE_ALARMS) / (2 * shares.length));
  if (!isFar && levels >= FEWEST_LEVELS) return;
  const reason = isFar
    ? `the share of them below some value is off by ${distance.toPrecision(2)}`
    : `they take only ${levels} value${levels > 1 ? 's' : ''}`;
  throw new LowvarError(
    'INVALID_INPUT',
    `The points do not follow the stated distribution in column ${j}: ${reason}. Indices are shares of the variance under that distribution, so give the one that the points were drawn from.`,
  );
}

/** Correlations of the ranks and of their distances from the middle. Each is about normal with variance 1/n. */
function dependenceOf(shares: Float64Array[]): string | undefined {
  const [d, n] = [shares.length, shares[0].length];
  const unit = (values: Float64Array) => {
    const centred = shifted(values, -sum(values) / n);
    return scaled(centred, 1 / norm(centred));
  };
  const scores = shares.flatMap((own) => [unit(own), unit(own.map((u) => Math.abs(u - 0.5)))]);
  const limit = ROUNDED - normalQuantile(FALSE_ALARMS / (4 * d * d)) / Math.sqrt(n);
  for (let a = 2; a < 2 * d; a++) {
    for (let b = 0; b < a - (a % 2); b++) {
      const correlation = dot(scores[a], scores[b]);
      if (!(Math.abs(correlation) > limit)) continue;
      const what = a % 2 || b % 2 ? 'are tied through their distance from the middle, with a' : 'have a rank';
      return `Columns ${b >> 1} and ${a >> 1} of the points ${what} correlation of ${correlation.toPrecision(2)}.`;
    }
  }
  return undefined;
}

/** A short Sobol sequence has such pairs of columns too. It is far more even along each than random points are. */
function reviewDependence(shares: Float64Array[]): Warning[] {
  const [d, n] = [shares.length, shares[0].length];
  const dependence = dependenceOf(shares);
  if (!dependence) return [];
  const mayBeNet =
    n <= TUNING.sensitivity.shortNet * d ** 3 && shares.every((own) => n * distanceOf(own) < Math.log(n));
  if (!mayBeNet) throw dependentInputs(dependence);
  const message = `${dependence} If the inputs are dependent, these indices do not apply. If that is an accident of a small design, add runs.`;
  return [{ code: 'UNRELIABLE_FIT', message }];
}

/** `rows` are those of the design that count, in the order of `inputs`. */
export function givenInputs(
  design: Design,
  seed: number,
): Space & { inputs: Matrix; rows: number[]; warnings: Warning[] } {
  requirePlain(design);
  const points = requireFinite(required(design.points, 'sample.points', 'for Sobol indices'), 'sample.points');
  const law = required(design.law, 'sample.distribution', 'for Sobol indices: the one that the points follow');
  requireSizes(points.rows, points.columns);
  requireInside(points, law);
  const random = new Random(seed);
  const { families, inputs: all } = standardOf(points, law, random);
  const separate = separateRows(all);
  requireSizes(separate.length, points.columns);
  // A table may be sorted, and its halves must each be a sample. Nets are, and are more even in their own order.
  const rows = design.nets ? separate : Array.from(random.permutation(separate.length), (i) => separate[i]);
  const inputs = selectRows(all, rows);
  const shares = families.map((family, j) =>
    family === 'hermite' ? mapSpecial('normalCdf', columnOf(inputs, j)) : columnOf(inputs, j).map((x) => (x + 1) / 2),
  );
  for (const [j, own] of shares.entries()) requireUniform(own, j, shares.length);
  return {
    families,
    quantiles: quantilesOf(law),
    inputs,
    rows,
    warnings: design.diagnostics?.sampler ? [] : reviewDependence(shares),
  };
}
