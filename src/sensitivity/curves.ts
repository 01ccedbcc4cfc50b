// The effect of one input as a curve that can be followed beyond the runs: a power, a logarithm, an exponential or a
// hinge (Box and Tidwell, 1962), plus terms that are tame there.
import type { PolynomialFamily } from '../core/law.js';
import { asColumn, asRow, fromRows, transpose } from '../core/matrix.js';
import { TUNING } from '../core/tuning.js';
import { pivotedCholesky, solveFactored } from '../linalg/cholesky.js';
import { addMultiple, dot, maxOf, norm, plus, product, scaled, shifted, sum } from '../linalg/vectors.js';
import { selectForward } from '../wasm/forward-selection.js';
import { multiply } from '../wasm/linalg.js';
import { type Places, polynomialsAt, type Rule } from './axes.js';
import { type Curve, DEGREE, kindsOf, logarithms, tameTerms } from './curve-kinds.js';
import { neighborProducts } from './shares.js';

/** Plain limits: the first parameters tried of a kind, and the halvings of their step. */
const TRIED = 16;
const HALVINGS = 20;
/** The halving ends after so many that gain nothing. */
const PATIENCE = 4;
/** A fit that leaves less of the values than this leaves only rounding. */
const EXACT = 1e-10;
/** The rough rule may agree with the fine one by chance, so no variance is trusted beyond this share. */
const LEAST_ERROR = 2e-4;

const unitRows = (rows: Float64Array[]) => fromRows(rows.map((row) => scaled(row, 1 / (norm(row) || 1))));

/** Forward selection among `rows`, of which the first is always taken. `score` is n log(share left) plus the terms' cost. */
export const selected = (rows: Float64Array[], values: Float64Array) =>
  selectForward(fromRows(rows), values, { cost: TUNING.sensitivity.termCost, most: values.length >> 2, patience: 3 });

export function leastSquares(rows: Float64Array[], values: Float64Array) {
  const units = unitRows(rows);
  const own = solveFactored(pivotedCholesky(multiply(units, transpose(units))), multiply(units, asColumn(values)));
  const residuals = plus(values, multiply(transpose(units), own).data, -1);
  return { coefficients: own.data.map((c, t) => c / (norm(rows[t]) || 1)), residuals };
}

/** The mean and variance of a curve's values at the nodes, and how far the rough rule's variance is off, as a share. */
export function momentsOf(values: Float64Array, rule: Rule) {
  const [fine, rough] = [rule.weights, rule.rough].map((weights) => {
    const mean = dot(weights, values);
    return {
      mean,
      variance: dot(
        weights,
        shifted(values, -mean).map((own) => own * own),
      ),
    };
  });
  return {
    ...fine,
    error: Math.abs(1 - rough.variance / fine.variance) + Math.abs(rough.mean - fine.mean) / Math.sqrt(fine.variance),
  };
}

/** A plain limit: a variance with more than this share in the rule's last unit is as good as infinite. */
const DIVERGENT = 0.1;
/** A plain limit: a fit is plainly worse than another if its residuals are this many times as large. */
export const PLAINLY = 2;

export interface Finding {
  curve: Curve;
  /** Its term that has a parameter. */
  lead?: Curve;
  isPolynomial: boolean;
  /** How much more or less variance may lie beyond the runs. */
  hidden: number;
  isInfinite: boolean;
}

/** The correlation of neighbouring residuals. */
const likenessOf = (residuals: Float64Array, along: Float64Array) =>
  sum(neighborProducts(residuals, along)) / dot(residuals, residuals) || 0;

/** Tries a grid of parameters, and then ever closer ones on both sides of that with the lowest score. */
function search(low: number, high: number, scoreAt: (parameter: number) => number): void {
  let best = { parameter: low, score: Infinity };
  const attempt = (parameter: number) => {
    const score = scoreAt(parameter);
    if (score < best.score) best = { parameter, score };
  };
  let step = (high - low) / TRIED;
  for (let k = 0; k <= TRIED; k++) attempt(low + k * step);
  const scores: number[] = [];
  for (let k = 0; k < HALVINGS && best.score < Infinity && !(best.score > scores[k - PATIENCE] - 1); k++) {
    scores.push(best.score);
    step /= 2;
    for (const next of [best.parameter - step, best.parameter + step]) if (next > low && next < high) attempt(next);
  }
}

/** Removes from a row what the `given` rows can explain. */
function projectionOff(given: Float64Array[]) {
  const units: Float64Array[] = [];
  const project = (row: Float64Array) => {
    const left = row.slice();
    for (const unit of units) addMultiple(left, -dot(left, unit), unit);
    return left;
  };
  for (const row of given) {
    const left = project(row);
    if (norm(left) > Math.sqrt(Number.EPSILON) * norm(row)) units.push(scaled(left, 1 / norm(left)));
  }
  return project;
}

/** Fits `values` as `factor` times a curve of one input, plus any multiples of `given`. Nothing if no curve helps.
 * An `earlier` lead may join the new one, so that each end can have its own. */
export function findCurve(
  family: PolynomialFamily,
  { runs, nodes }: { runs: Places; nodes: Rule },
  { values, factor, given }: { values: Float64Array; factor: Float64Array; given: Float64Array[] },
  earlier?: Curve,
): Finding | undefined {
  const { termCost, decisive, continuation, leastNoise } = TUNING.sensitivity;
  const n = values.length;
  const centred = projectionOff([factor, ...given]);
  const target = centred(values);

  /** Trials of `terms`, each with a `lead` that is always taken. */
  function trialsOf(terms: (at: Places) => Float64Array[]) {
    const rows = terms(runs).map((row) => centred(product(row, factor)));
    const termsAtNodes = terms(nodes);
    return (lead?: Curve, cost = termCost) => {
      const own = lead && centred(product(lead(runs), factor));
      const first = own ?? factor;
      const left = norm(plus(target, first, -dot(first, target) / dot(first, first))) / norm(target);
      const { chosen, score } = selected([first, ...(left < EXACT ? [] : rows.slice(1))], target);
      function finish() {
        const taken = chosen.slice(1);
        const pick = (all: Float64Array[], last?: Float64Array) => [
          ...taken.map((k) => all[k]),
          ...(last ? [last] : []),
        ];
        const { coefficients, residuals } = leastSquares(pick(rows, own), target);
        const sumOf = (all: Float64Array[]) => multiply(asRow(coefficients), fromRows(all)).data;
        const atNodes = sumOf(pick(termsAtNodes, lead?.(nodes)));
        const curve: Curve = (at) => sumOf(pick(terms(at), lead?.(at)));
        return { curve, atNodes, residuals, ...momentsOf(atNodes, nodes) };
      }
      // Among exact fits the shortest wins.
      const floor = 2 * n * Math.log(EXACT) + termCost * (chosen.length - 1);
      const whole = lead ? cost + Math.max(floor, score + 2 * (n - 2) * Math.log(left)) : Math.max(floor, score);
      return {
        score: Number.isNaN(whole) ? Infinity : whole,
        finish,
        lead,
        takesLast: chosen.includes(rows.length - 1),
      };
    };
  }

  const isBounded = family === 'legendre' && !nodes.isDiscrete;
  const polynomial = trialsOf((at) =>
    polynomialsAt(family, at.standard, isBounded ? DEGREE + 2 : nodes.isDiscrete ? 0 : 3),
  )();
  const middle = nodes.x[nodes.x.length >> 1];
  const itself: Curve = (at) => shifted(at.x, -middle);
  const trial = trialsOf((at) => [
    ...tameTerms(at),
    ...(isBounded ? logarithms(at) : []),
    itself(at),
    ...(earlier ? [earlier(at)] : []),
  ]);
  const trials = [trialsOf(tameTerms)(), trial(itself)];
  if (!(Math.min(polynomial.score, trials[0].score, trials[1].score) < 0)) return undefined;
  // Within bounds an effect is taken to be bounded, unless the runs plainly say otherwise.
  const nothing = isBounded ? -decisive : -1;
  polynomial.score += nothing;
  // No pole is looked for where logarithms do no better than a polynomial.
  const isSteep = !isBounded || trials[1].score - termCost < polynomial.score - nothing;
  const again = earlier && trial(earlier, 2 * termCost);
  if (again) trials.push(again);
  // Tame terms make up for a wrong parameter, and so may hide the right one. It is sought without them too.
  const alone = trialsOf(({ u }) => [u.map(() => 1)]);
  for (const [low, high, curveAt] of isSteep || again ? kindsOf(family, runs, nodes) : []) {
    for (const attempt of [alone, trial]) {
      search(low, high, (parameter) => {
        // A parameter costs as much as a term.
        const own = attempt(curveAt(parameter), 2 * termCost);
        // A lead that adds nothing to the earlier one would only magnify rounding.
        if (attempt === trial && again && own.takesLast && own.score > again.score - decisive) return Infinity;
        trials.push(own);
        return own.score;
      });
    }
  }

  const limit = Math.min(0, polynomial.score + (isBounded ? 0 : Infinity));
  const ranked = [polynomial, ...trials]
    .filter((own) => own.score < (own === polynomial ? nothing : limit))
    .sort((a, b) => a.score - b.score);
  // Residuals that resemble their neighbours are a misfit and not noise, and rule out less.
  const leftOver = ranked[0]?.finish().residuals;
  const likeness =
    leftOver && norm(leftOver) > Math.sqrt(Number.EPSILON) * norm(target) ? likenessOf(leftOver, runs.standard) : 0;
  const window = Math.max(decisive, Math.min(2 * n * Math.log(PLAINLY), (decisive * (1 + likeness)) / (1 - likeness)));
  const fits: (ReturnType<typeof polynomial.finish> & {
    score: number;
    lead?: Curve;
    isPolynomial: boolean;
    isItself: boolean;
  })[] = [];
  const finite: typeof fits = [];
  for (const own of ranked) {
    if (own.score > (finite[0]?.score ?? Infinity) + window) break;
    const fit = {
      ...own.finish(),
      score: own.score,
      lead: own.lead,
      isPolynomial: own === polynomial,
      isItself: own === trials[1],
    };
    if (Number.isFinite(fit.variance)) fits.push(fit);
    if (fit.error < DIVERGENT) finite.push(fit);
  }
  if (fits.length === 0) return undefined;
  const tolerated = Math.max(PLAINLY * norm(fits[0].residuals), Math.sqrt(Number.EPSILON) * norm(target));
  const isInfinite = finite.length === 0 || norm(finite[0].residuals) > tolerated;
  const best = finite.find((fit) => fit.isPolynomial || fit.isItself) ?? finite[0] ?? fits[0];

  const [first, last] = [-maxOf(scaled(runs.z, -1)), maxOf(runs.z)];
  const beyond = nodes.weights.map((weight, i) => (nodes.z[i] < first || nodes.z[i] > last ? weight : 0));
  const outerOf = ({ atNodes, mean }: typeof best) =>
    dot(
      beyond,
      atNodes.map((own) => (own - mean) ** 2),
    );
  const outer = outerOf(best);
  const left = norm(best.residuals) / norm(plus(target, best.residuals, -1));
  const patterned = left * Math.sqrt(Math.max(0, likeness - 2 / Math.sqrt(n)));
  const misfit = Math.max(patterned, best.isItself ? 0 : Math.min(left, leastNoise));
  // The tame terms can pass through all of a few values, so a close fit to those proves nothing.
  const isSaturated = !best.isItself && new Set(runs.x).size <= DEGREE;
  // Twice the standard error of the curve's squared size. A misfit grows to a root of itself when it is continued.
  const slack = (4 * left) / Math.sqrt(n) + continuation * Math.sqrt(misfit) + Number(isSaturated);
  const gaps = finite.map((rival) => Math.abs(outerOf(rival) - outer));
  return {
    curve: best.curve,
    lead: best.isItself ? undefined : best.lead,
    isPolynomial: best.isPolynomial,
    hidden: Math.max(0, ...gaps) + (best.isPolynomial ? 0 : slack * outer + (best.error + LEAST_ERROR) * best.variance),
    // So is one that lies almost wholly beyond the runs.
    isInfinite: isInfinite || outer > (1 - DIVERGENT) * best.variance,
  };
}
