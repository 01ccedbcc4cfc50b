// Polynomial controls for replicates of an even point set, with the terms chosen for each integrand.
import { errorBar } from '../../diagnostics/error-bar.js';
import { gapFloor } from '../../diagnostics/jumps.js';
import { probedError } from '../../diagnostics/unseen-tails.js';
import type { Law } from '../../distributions/law.js';
import type { Draws } from '../../draws.js';
import { maxAbs } from '../../linalg/vectors.js';
import { columnOf, type Matrix, selectEntries, selectRows } from '../../matrix.js';
import type { Job, Work } from '../../work.js';
import { meanOutcome } from '../mean.js';
import { type Method, type Outcome, pointsOf } from '../method.js';
import { standardizeResponse } from '../regression/regression.js';
import { type CrossFit, type CrossFitInput, crossFitTask } from './sparse/cross-fit.js';

const FEWEST_POINTS = 16;
const SHARED_ERROR = 0.6;
const SPIKE = 2;
/** A fit that leaves more of the variance shows its error in the sample, and tail probes then overstate it about twofold. */
const TESTED_BELOW = 1e-6;

/** The rows of the even replicates, and those of the odd ones. */
function halvesOf(replicates: Int32Array): Int32Array[] {
  const halves = [new Int32Array(replicates.length), new Int32Array(replicates.length)];
  const sizes = [0, 0];
  for (let i = 0; i < replicates.length; i++) halves[replicates[i] & 1][sizes[replicates[i] & 1]++] = i;
  return halves.map((rows, h) => rows.subarray(0, sizes[h]));
}

export interface Corrected extends Omit<CrossFit, 'corrected' | 'unseen' | 'probeResiduals'> {
  /** What the residuals at the tail probes, if there are any, would add to the mean. */
  tailError?: number;
  /** A bound on the share of the mean that the residuals may hide beyond the outermost points. */
  extraError: number;
  /** The column, less a control of mean zero that was fitted without the point's own replicate. */
  values: Float64Array;
}

/** Hands each column of `values`, corrected, to `collect`; none if the sample is too small or has no standard form. */
export function* correctColumns(
  draws: Pick<Draws, 'weights' | 'replicates' | 'tailProbes'> & { points: Matrix; law?: Law },
  values: Matrix,
  collect: (corrected: Corrected, column: number) => void,
): Work<void> {
  const { points, weights, replicates, law, tailProbes } = draws;
  const rows = replicates && halvesOf(replicates);
  if (!law?.standardForm || !rows || rows.some(({ length }) => 2 * length < Math.max(FEWEST_POINTS, points.columns)))
    return;
  const { families, apply } = law.standardForm;
  // At a face both fits are often wrong alike. In a normal tail the difference lies far out, and the bound is loose.
  const margin = families.includes('legendre') ? 6 : 1.6;
  const standard = apply(points);
  const halves = rows.map((own) => ({ inputs: selectRows(standard, own), weights: selectEntries(weights, own) }));
  const { matrix, means, scales } = standardizeResponse(values, weights);
  const job: Job<CrossFitInput, CrossFit> = {
    task: crossFitTask,
    count: values.columns,
    input(j) {
      const column = columnOf(matrix, j);
      const probes = tailProbes && {
        inputs: apply(tailProbes.points),
        values: columnOf(tailProbes.values, j).map((value) => (value - means[j]) * scales[j]),
      };
      return {
        families,
        probes,
        halves: halves.map((half, h) => ({ ...half, values: selectEntries(column, rows[h]) })),
      };
    },
    collect({ corrected, unseen, probeResiduals, ...facts }, j) {
      const column = new Float64Array(values.rows);
      rows.forEach((own, h) => {
        for (let i = 0; i < own.length; i++) column[own[i]] = means[j] + corrected[h][i] / scales[j];
      });
      // Cauchy–Schwarz over a region of probability 1/n.
      const extraError = (margin * Math.sqrt(unseen / values.rows)) / scales[j];
      const tailError =
        tailProbes && probedError(probeResiduals, tailProbes, facts.unexplained, values.rows) / scales[j];
      collect({ values: column, extraError, tailError, ...facts }, j);
    },
  };
  yield { job };
}

/**
 * Nets already integrate much of what a polynomial explains, so a better fit need not be a better estimate: the spread
 * of the replicates decides.
 */
function better(plain: Outcome, corrected: Corrected, draws: Draws): Outcome {
  const { values, controls, unexplained, tailError } = corrected;
  if (controls === 0) return plain;
  const sawTails = tailError !== undefined && unexplained < TESTED_BELOW;
  const extraError = Math.max(corrected.extraError, sawTails ? tailError : 0);
  const fitted = { ...meanOutcome(values, draws), method: 'polynomial', extraError, diagnostics: { controls } };
  const [before, after] = [plain, fitted].map((outcome) => errorBar(outcome, draws).stdError);
  // No polynomial removes a jump, though it hides the gap that shows one.
  const jump = gapFloor(plain.influence);
  if (!(Math.max(after, jump) < before)) return plain;
  // The halves share their fits' errors, and the smaller of two spreads is too small. Neither shows in the spread.
  const shared = SHARED_ERROR * after;
  // What a good fit leaves often piles up at a face, where the next point might have been worth several of the largest.
  const spike = Math.max(0, Math.max(jump, SPIKE * maxAbs(fitted.influence)) - after);
  return {
    ...fitted,
    sawTails,
    extraError: Math.hypot(extraError, shared, Math.min(spike, before / 2)),
  };
}

/** For replicates of a law with orthogonal polynomials. */
export const replicatedPolynomial: Method = {
  *fit(draws, values) {
    const outcomes = Array.from({ length: values.columns }, (_, j) => meanOutcome(columnOf(values, j), draws));
    yield* correctColumns({ ...draws, points: pointsOf(draws, 'polynomial') }, values, (corrected, j) => {
      outcomes[j] = better(outcomes[j], corrected, draws);
    });
    return outcomes;
  },
};
