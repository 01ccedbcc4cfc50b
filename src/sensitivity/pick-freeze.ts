// Indices from groups of runs that share all inputs but one, or only one. The pairs measure what a polynomial leaves.
import { indexRange, type Matrix, rowRange } from '../core/matrix.js';
import { pause, type Work } from '../core/work.js';
import { dot, evenWeights, plus, sum } from '../linalg/vectors.js';
import { wholeNets } from '../samplers/points/replicates.js';
import { acrossReplicates, independent } from '../uncertainty/error-bar.js';
import { EFFECTS } from './expansion.js';
import { fitHalves, type Runs } from './fit.js';
import { withColumn } from './inputs.js';
import { modelOf } from './model.js';
import { type Analysis, confined, influenceOn, meanOf, termsOf, varianceTermsOf } from './shares.js';

/** The places of the blocks of runs: A, B, then A with each input in turn from B, and for a noisy function A again. */
const [A, B, MIXED] = [0, 1, 2];

/** The blocks after A and B. */
export function laterBlocks(a: Matrix, b: Matrix, groups: number, isNoisy: boolean): Matrix[] {
  const base = rowRange(a, 0, groups);
  return [...indexRange(0, a.columns).map((j) => withColumn(base, b, j)), ...(isNoisy ? [base] : [])];
}

/** Consecutive nets of one sequence. They fill each other's gaps, so their spread tends to overstate the error. */
function slicesOf(groups: number): Int32Array {
  const size = wholeNets(groups, [])[0];
  const last = Math.round(groups / size) - 1;
  return Int32Array.from({ length: groups }, (_, g) => Math.min(last, Math.floor(g / size)));
}

/** `runs` has the blocks one after another, each with a row for each group. */
export function* pickFreezeAnalysis(runs: Runs, groups: number): Work<Analysis> {
  const { rows: n, columns: d } = runs.inputs;
  const blocks = n / groups;
  const slices = slicesOf(groups);
  const halves = [0, 1].map((h) => indexRange(0, n).filter((row) => slices[row % groups] % 2 === h));
  const { folds, unseen, tailBound, warnings } = yield* modelOf(runs, function* (own) {
    yield* pause();
    return fitHalves(own, halves);
  });
  const order = halves.flat();
  const inBlocks = (terms: Float64Array) => {
    const own = new Float64Array(n);
    for (let i = 0; i < n; i++) own[order[i]] = terms[i];
    return indexRange(0, blocks).map((block) => own.subarray(block * groups, (block + 1) * groups));
  };
  const whole = varianceTermsOf(folds);
  const r = inBlocks(whole.residuals);
  // Jansen (1999).
  const halfSquares = (block: number) => r[A].map((own, g) => (own - r[block][g]) ** 2 / 2);
  const noise = blocks > MIXED + d ? halfSquares(MIXED + d) : new Float64Array(groups);
  const weights = blockWeights(r);
  const byGroup = (terms: Float64Array) =>
    inBlocks(terms).reduce<Float64Array>(
      (total, own, block) => plus(total, own, weights[block]),
      new Float64Array(groups),
    );
  const varianceTerms = byGroup(plus(plus(whole.exact, whole.crossed), whole.squares));
  const variance = meanOf(varianceTerms);
  const unexplained = meanOf(whole.squares) / variance;
  return {
    method: 'pickFreeze',
    warnings,
    residuals: whole.residuals,
    diagnostics: { unexplainedShare: unexplained, ...(blocks > MIXED + d && { noiseShare: meanOf(noise) / variance }) },
    shareOf(kind, j) {
      const { exact, crossed } = termsOf(folds, EFFECTS[kind](j));
      const paired =
        kind === 'total'
          ? plus(halfSquares(MIXED + j), noise, -1)
          : // Saltelli and others (2010).
            r[B].map((own, g) => own * (r[MIXED + j][g] - r[A][g]));
      const terms = plus(byGroup(plus(exact, crossed)), paired);
      const value = confined(meanOf(terms) / variance);
      const influence = influenceOn(value, terms, varianceTerms, variance);
      const bar = independent(...acrossReplicates(influence, evenWeights(groups), slices));
      // No group may have met a part of the cube that holds 3/groups of it.
      const doubt = (3 * unexplained) / groups + (unseen + tailBound(EFFECTS[kind](j), value)) / variance;
      return { value, bar, doubt };
    },
  };
}

/** A block counts for less, the more of the others repeat its residuals. */
function blockWeights(residuals: Float64Array[]): number[] {
  const weights = residuals.map((own) => {
    const overlap = sum(residuals.map((other) => Math.max(0, dot(own, other))));
    return dot(own, own) / overlap || 1;
  });
  return weights.map((weight) => weight / sum(weights));
}
