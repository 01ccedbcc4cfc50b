// Control variates for the mean of importance weights f/q. For any density p and any polynomial h with mean zero under
// it, p/q − 1 and h · p/q have mean zero under q. With p close to f they explain nearly all of the weights' variation,
// and since q has the heavier tails they are bounded. Neither gradients nor a vanishing edge are needed.
import { asColumn, diagonalMatrix, indexRange, joinColumns, type Matrix, selectColumns } from '../core/matrix.js';
import { runSync } from '../core/work.js';
import { predict } from '../linalg/streamed.js';
import { sum } from '../linalg/vectors.js';
import { countTerms, listTerms } from '../methods/regression/terms.js';
import { type Component, lawOf } from '../proposals/components.js';
import { transport } from '../proposals/transport/map.js';
import type { Learned } from '../samplers/weighted/learn/index.js';
import type { LearnedDraws } from '../samplers/weighted/learn/source.js';
import { recurrence } from '../surrogates/polynomial/recurrence.js';
import { whiten } from '../wasm/elliptical.js';

const HIGHEST_DEGREE = 6;
const MOST_CONTROLS = 300;
const POINTS_PER_CONTROL = 30;
/** The controls are stored. */
const MOST_ENTRIES = 2e7;

const limitsOf = (dimension: number, degree: number) => ({
  dimension,
  degree,
  totalDegree: degree,
  interactions: degree,
});

/** The ratio times each Hermite polynomial of `whitened` but the constant, up to a total degree. */
function hermiteControls(ratios: Float64Array, whitened: Matrix, degree: number): Matrix {
  const d = whitened.columns;
  const terms = listTerms(limitsOf(d, degree));
  const recurrences = Float64Array.from(indexRange(0, d).flatMap(() => recurrence('hermite', degree)));
  // Where the ratio has underflowed, the polynomials may overflow.
  const data = whitened.data.map((z) => (Math.abs(z) < 1e3 ? z : 0));
  const inputs = joinColumns([{ ...whitened, data }, asColumn(ratios)]);
  const count = terms.parents.length;
  const picks = selectColumns(diagonalMatrix(new Float64Array(count).fill(1)), indexRange(1, count - 1));
  return runSync(predict({ recipe: { kind: 'orthogonal', terms, recurrences }, inputs }, picks)).fitted;
}

/** Ever larger sets of controls, each with the degree of its polynomials. */
export function* weightControls(learned: Learned, { free, logProposals }: LearnedDraws) {
  const { components, modes, steps } = learned;
  const { points: transported, logs } = transport(steps, free);
  const { rows: n, columns: d } = transported;
  const room = Math.min(MOST_CONTROLS, n / POINTS_PER_CONTROL, MOST_ENTRIES / n);
  // A density that the points have hardly met would be extrapolated.
  const ratiosOf = (shapes: Component[]) =>
    shapes.slice(0, room / 3).flatMap((shape) => {
      const ratios = lawOf([shape])
        .logDensities(transported)
        .map((log, i) => Math.exp(log + logs[i] - logProposals[i]) || 0);
      return Math.abs(sum(ratios) / n - 1) < 0.25 ? [{ shape, ratios }] : [];
    });
  const normals = ratiosOf(components.map((part) => ({ ...part, df: Infinity })));
  const laplace = steps.length > 0 ? [] : modes.map((mode) => ({ ...mode, df: Infinity, weight: 1 }));
  const others = [...normals, ...ratiosOf(components), ...ratiosOf(laplace)].map(({ ratios }) =>
    asColumn(ratios.map((ratio) => ratio - 1)),
  );
  if (others.length === 0) return;
  const fits = (degree: number) => normals.length * countTerms(limitsOf(d, degree)) + others.length <= room;
  const highest = [HIGHEST_DEGREE, 4, 3, 2, 1].find(fits) ?? 0;
  for (const degree of new Set([0, Math.min(2, highest), highest])) {
    const blocks = (degree > 0 ? normals : []).map(({ shape, ratios }) =>
      hermiteControls(ratios, whiten(shape, transported), degree),
    );
    yield { degree, controls: joinColumns([...blocks, ...others]) };
  }
}
