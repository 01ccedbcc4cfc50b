// The part of an output that grows into the tails, as a sparse sum of products of curves and polynomials. Each input's
// curve is fitted in turn to what the others leave (Breiman and Friedman, 1985).
import { indexRange, type Matrix, rowRange, selectEntries, selectRows } from '../core/matrix.js';
import { TUNING } from '../core/tuning.js';
import { pause, type Work } from '../core/work.js';
import { dot, norm, plus, product, scaled, shifted } from '../linalg/vectors.js';
import { HIGHEST_DEGREE } from '../surrogates/polynomial/term-tree.js';
import { placesOf, polynomialsAt, type Rule, rulesOf, type Space } from './axes.js';
import type { Curve } from './curve-kinds.js';
import { type Finding, findCurve, leastSquares, momentsOf, PLAINLY, selected } from './curves.js';
import { CURVE, type Curves, Expansion, type Factors } from './expansion.js';
import type { Runs } from './fit.js';
import { innerRows } from './tails.js';

/** Plain limits on time. */
const MOST_ROWS = 512;
const MOST_ROUNDS = 12;
const MOST_CURVES = 24;
const MOST_LEADING = 8;

export interface Growth {
  /** The terms that have a curve, if there are any. */
  part?: Expansion;
  /** All the terms. */
  whole: Expansion;
  /** The same without the outermost runs. */
  inner?: Expansion;
  findings: Map<number, Finding>;
  /** The mean square that all the terms leave. */
  left: number;
}

/** With mean 0 and variance 1. */
function standardized(curve: Curve, rule: Rule): Curve {
  const { mean, variance } = momentsOf(curve(rule), rule);
  return (places) => scaled(shifted(curve(places), -mean), 1 / Math.sqrt(variance));
}

function curvesOf(space: Space, nodes: Rule[], curves: Map<number, Curve>): Curves {
  const overlaps = new Map<number, number[]>();
  for (const [j, curve] of curves) {
    const masses = product(nodes[j].weights, curve(nodes[j]));
    const polynomials = polynomialsAt(space.families[j], nodes[j].standard, HIGHEST_DEGREE);
    overlaps.set(
      j,
      polynomials.map((own) => dot(own, masses)),
    );
  }
  const known = new WeakMap<Matrix, Float64Array[]>();
  return {
    overlap: (j, degree) => overlaps.get(j)?.[degree] ?? 0,
    at(inputs) {
      const values = known.get(inputs) ?? placesOf(space, inputs).map((at, j) => curves.get(j)?.(at) ?? at.standard);
      known.set(inputs, values);
      return values;
    },
  };
}

function* fitCurves(all: Runs): Work<Growth> {
  const { families } = all;
  const n = Math.min(MOST_ROWS, all.values.length);
  const [inputs, plain] = [rowRange(all.inputs, 0, n), all.values.subarray(0, n)];
  // The largest values count for less, or any term that happened to be large at one of them would be taken.
  const spread = norm(plain) / Math.sqrt(n) || 1;
  const weights = plain.map((value) => 1 / Math.hypot(1, value / spread));
  const values = product(plain, weights);
  const [runs, nodes] = [placesOf(all, inputs), rulesOf(all)];
  const curves = new Map<number, Curve>();
  const findings = new Map<number, Finding>();
  const zero = new Float64Array(n);
  const columns = new Map<string, Float64Array>();
  function columnOf([j, degree]: Factors[number]): Float64Array {
    const key = `${j},${degree}`;
    const own =
      columns.get(key) ??
      (degree === CURVE
        ? (curves.get(j) as Curve)(runs[j])
        : polynomialsAt(families[j], runs[j].standard, degree)[degree]);
    columns.set(key, own);
    return own;
  }
  const rowOf = (factors: Factors) => factors.map(columnOf).reduce((a, b) => product(a, b), weights);

  /** Candidates are the last terms, each input's curve, and their products with the curves that matter most. */
  function refit(last: Factors[], leading: number[]) {
    const ownFactors = (j: number): Factors =>
      curves.has(j)
        ? [[j, CURVE]]
        : [
            [j, 1],
            [j, 2],
          ];
    const singles = indexRange(0, families.length).flatMap((j) => ownFactors(j).map((factor) => [factor]));
    const restated = last.map((factors) =>
      factors.map(([j, degree]) => ownFactors(j)[Math.min(degree, 2) - 1] ?? ownFactors(j)[0]),
    );
    const seeds = [...restated, ...singles.filter(([[j]]) => leading.includes(j))];
    const raised = leading.flatMap((j) =>
      seeds.map((factors) => [...factors.filter(([k]) => k < j), ownFactors(j)[0], ...factors.filter(([k]) => k > j)]),
    );
    const candidates = [...new Map([[], ...singles, ...restated, ...raised].map((own) => [own.join(), own])).values()];
    const chosen = selected(candidates.map(rowOf), values).chosen.map((k) => candidates[k]);
    const { coefficients, residuals } = leastSquares(chosen.map(rowOf), values);
    return { terms: chosen.map((factors, t) => ({ factors, coefficient: coefficients[t] })), residuals };
  }

  const isIn = (j: number, factors: Factors) => factors.some(([k]) => k === j);

  /** The terms with input j's first factor, as what they multiply it by. That has the root mean square `size`. */
  function slopeOf(j: number) {
    const terms = model.terms.filter(({ factors }) => factors.some(([k, degree]) => k === j && degree < 2));
    const size = Math.hypot(...terms.map(({ coefficient }) => coefficient));
    const factor = terms.reduce<Float64Array>(
      (total, { factors, coefficient }) => plus(total, rowOf(factors.filter(([k]) => k !== j)), coefficient / size),
      size > 0 ? zero : weights,
    );
    return { size, factor };
  }

  let model = refit([], []);
  const termsOf = () => model.terms.map(({ factors }) => factors);
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const before = norm(model.residuals);
    const effects = families
      .map((_, j) => ({ j, size: slopeOf(j).size }))
      .sort((a, b) => b.size - a.size)
      .slice(0, MOST_CURVES);
    for (const { j } of effects) {
      yield* pause();
      const given = termsOf()
        .filter((factors) => !isIn(j, factors))
        .map(rowOf);
      const finding = findCurve(
        families[j],
        { runs: runs[j], nodes: nodes[j] },
        { values, factor: slopeOf(j).factor, given },
        findings.get(j)?.lead,
      );
      if (!finding) continue;
      findings.set(j, finding);
      curves.set(j, standardized(finding.curve, nodes[j]));
      columns.delete(`${j},${CURVE}`);
      model = refit(termsOf(), []);
    }
    const leading = effects.slice(0, MOST_LEADING).map(({ j }) => j);
    for (const _ of [0, 1]) model = refit(termsOf(), leading);
    if (before < Math.sqrt(Number.EPSILON) * norm(values)) break;
    if (round > 0 && [...findings.values()].every(({ isPolynomial }) => isPolynomial)) break;
    if (round > 1 && norm(model.residuals) > TUNING.sensitivity.stalled * before) break;
  }
  const grows = ([j, degree]: Factors[number]) => degree === CURVE && !findings.get(j)?.isPolynomial;
  // With a term for each combination of switches that was run, any fit is exact, and says nothing of the others.
  const used = [...new Set(termsOf().flatMap((factors) => factors.map(([j]) => j)))];
  const combinations = new Set(indexRange(0, n).map((i) => used.map((j) => runs[j].x[i]).join())).size;
  const possible = used.reduce((count, j) => count * new Set(runs[j].x).size, 1);
  const isGuess = combinations <= model.terms.length && combinations < possible;
  const whole = new Expansion(families, model.terms, curvesOf(all, nodes, curves));
  const part = whole.part((factors) => factors.some(grows));
  return {
    whole,
    findings,
    left: norm(model.residuals) ** 2 / n,
    part: part.meanSquare > 0 && !isGuess ? part : undefined,
  };
}

/** Curves that are right do not depend on the outermost runs. Those fitted without them are taken if they suit all runs better. */
export function* growthOf(runs: Runs): Work<Growth> {
  const { inputs, values } = runs;
  const all = yield* fitCurves(runs);
  if (!all.part) return all;
  const rows = innerRows(rowRange(inputs, 0, Math.min(MOST_ROWS, inputs.rows)), all.whole);
  const inner = yield* fitCurves({ ...runs, inputs: selectRows(inputs, rows), values: selectEntries(values, rows) });
  const [own, other] = [all, inner].map(({ whole }) => norm(plus(values, whole.at(inputs), -1)));
  return PLAINLY * other < own && other < TUNING.sensitivity.leastNoise ** 2 * norm(values)
    ? inner
    : { ...all, inner: inner.whole };
}
