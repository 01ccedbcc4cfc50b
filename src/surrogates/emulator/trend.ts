// A sparse polynomial for few points: forward selection among the terms that the last fit makes likely (Blatman and Sudret, 2011).
import type { PolynomialFamily } from '../../core/law.js';
import { asColumn, columnOf, type Matrix, selectRows, transpose, zeros } from '../../core/matrix.js';
import { TUNING } from '../../core/tuning.js';
import { pivotedCholesky, solveFactored } from '../../linalg/cholesky.js';
import { dot, plus } from '../../linalg/vectors.js';
import { selectForward } from '../../wasm/forward-selection.js';
import { multiply } from '../../wasm/linalg.js';
import type { SparseBasis } from '../../wasm/sweep.js';
import { limitsFor, withCandidates } from '../polynomial/candidates.js';
import { basisOf, constantTerm, include, type Term } from '../polynomial/term-tree.js';

/** One output at distinct points. The values are (the user's − `centre`) / `unit`, so that no offset or size costs accuracy. */
export interface Training {
  families: PolynomialFamily[];
  inputs: Matrix;
  values: Float64Array;
  centre: number;
  unit: number;
}

/** The terms `chosen` of a basis. The first is the constant, and the others have mean 0. */
export interface Trend {
  basis: SparseBasis;
  chosen: number[];
}

/** As for least squares in general, a fit keeps at least two points for each term. */
const POINTS_PER_TERM = 2;
/** Plain limits on the terms, on the rounds of selection, and on the steps that one takes past its best. */
const MOST_CANDIDATES = 768;
const MOST_TERMS = 128;
const MOST_ROUNDS = 5;
const PATIENCE = 6;

export const constantTrend = (families: PolynomialFamily[]): Trend => ({
  basis: basisOf([constantTerm()], families),
  chosen: [0],
});

/** A row for each term of the basis, with its values at the inputs. */
export function termValues({ starts, recurrences, parents, factors }: SparseBasis, inputs: Matrix): Matrix {
  const ones = new Float64Array(inputs.rows).fill(1);
  const polynomials: Float64Array[] = [];
  for (let j = 0; j < inputs.columns; j++) {
    const x = columnOf(inputs, j);
    for (let k = starts[j], before = ones, last = ones; k < starts[j + 1]; k++) {
      polynomials[k] = last.map((own, i) => recurrences[2 * k] * x[i] * own - recurrences[2 * k + 1] * before[i]);
      [before, last] = [last, polynomials[k] as typeof ones];
    }
  }
  const n = inputs.rows;
  const terms = zeros(parents.length, n);
  const { data } = terms;
  data.set(ones);
  for (let t = 1; t < parents.length; t++) {
    const [factor, from] = [polynomials[factors[t]], parents[t] * n];
    for (let i = 0; i < n; i++) data[t * n + i] = data[from + i] * factor[i];
  }
  return terms;
}

/** For each term of the basis, whether it depends on one of `coordinates`. */
export function dependsOn({ starts, parents, factors }: SparseBasis, coordinates: number[]): boolean[] {
  const depends = [false];
  for (let t = 1; t < parents.length; t++)
    depends[t] = depends[parents[t]] || coordinates.some((j) => starts[j] <= factors[t] && factors[t] < starts[j + 1]);
  return depends;
}

/**
 * A term must explain more than the best of as many useless ones would: 2 log(candidates), by the risk inflation criterion
 * of Foster and George (1994). So the choice seldom flatters held-out residuals.
 */
export function sparseTrend({ families, inputs, values }: Training): Trend {
  const n = inputs.rows;
  const count = Math.min(MOST_CANDIDATES, TUNING.emulator.candidatesAPoint * n);
  const most = Math.min(MOST_TERMS, n / POINTS_PER_TERM);
  let [terms, unexplained] = [[constantTerm()], dot(values, values) / n];
  let best = { ...constantTrend(families), score: 0 };
  for (let round = 0; round < MOST_ROUNDS && unexplained > 0; round++) {
    const { list } = withCandidates(
      terms,
      unexplained,
      limitsFor(families, n * TUNING.emulator.degreeShare),
      count,
      count,
    );
    const candidates = termValues(basisOf(list, families), inputs);
    const cost = 2 * Math.log(count);
    const { chosen, score } = selectForward(candidates, values, { cost, most, patience: PATIENCE });
    if (!(score < best.score - cost)) break;
    const rows = selectRows(candidates, chosen);
    const gram = pivotedCholesky(multiply(rows, transpose(rows)));
    const coefficients = solveFactored(gram, multiply(rows, asColumn(values)));
    const residuals = plus(values, multiply(transpose(rows), coefficients).data, -1);
    unexplained = dot(residuals, residuals) / n;
    for (const term of list) term.coefficient = 0;
    const kept: Term[] = [];
    for (const [k, t] of chosen.entries()) {
      list[t].coefficient = coefficients.data[k];
      include(kept, list[t]);
    }
    terms = kept;
    best = { basis: basisOf(terms, families), chosen: chosen.map((t) => list[t].index), score };
  }
  return best;
}
