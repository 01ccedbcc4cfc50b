// Control variates for the mean of importance weights f/q. For any density p and any polynomial h with mean zero under
// it, p/q − 1 and h · p/q have mean zero under q. With p close to f they explain nearly all of the weights' variation,
// and since q has the heavier tails they are bounded. Neither gradients nor a vanishing edge are needed.
import { sum } from '../linalg/vectors.js';
import { asColumn, joinColumns, type Matrix, zeros } from '../matrix.js';
import { countTerms, listTerms, recurrence } from '../methods/regression/terms.js';
import { type Component, lawOf } from '../samplers/weighted/components.js';
import type { Learned } from '../samplers/weighted/learn/index.js';
import type { LearnedDraws } from '../samplers/weighted/learn/source.js';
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

/** ratio − 1, then ratio times each Hermite polynomial of `whitened`, up to a total degree. */
function hermiteControls(ratios: Float64Array, whitened: Matrix, degree: number): Matrix {
  const { rows, columns: d } = whitened;
  const { parents, factors } = listTerms(limitsOf(d, degree));
  const steps = recurrence('hermite', degree);
  const controls = zeros(rows, parents.length);
  const powers = new Float64Array(d * (degree + 1)).fill(1);
  for (let i = 0, row = 0; i < rows; i++, row += parents.length) {
    // Where the ratio has underflowed, the polynomials may overflow.
    for (let j = 0; j < d && ratios[i] > 0; j++) {
      for (let k = 0, at = j * (degree + 1); k < degree; k++, at++) {
        const older = k > 0 ? steps[2 * k + 1] * powers[at - 1] : 0;
        powers[at + 1] = steps[2 * k] * whitened.data[i * d + j] * powers[at] - older;
      }
    }
    controls.data[row] = ratios[i];
    for (let t = 1; t < parents.length; t++)
      controls.data[row + t] = controls.data[row + parents[t]] * powers[factors[t]];
    controls.data[row] -= 1;
  }
  return controls;
}

/** Ever larger sets of controls, each with the degree of its polynomials. */
export function* weightControls(learned: Learned, { warped, logProposals }: LearnedDraws) {
  const { components, summits, steps } = learned;
  const { rows: n, columns: d } = warped;
  const room = Math.min(MOST_CONTROLS, n / POINTS_PER_CONTROL, MOST_ENTRIES / n);
  // A density that the points have hardly met would be extrapolated.
  const ratiosOf = (shapes: Component[]) =>
    shapes.slice(0, room / 3).flatMap((shape) => {
      const ratios = lawOf([shape])
        .logDensities(warped)
        .map((log, i) => Math.exp(log - logProposals[i]) || 0);
      return Math.abs(sum(ratios) / n - 1) < 0.25 ? [{ shape, ratios }] : [];
    });
  const normals = ratiosOf(components.map((part) => ({ ...part, df: Infinity })));
  const laplace = steps.length > 0 ? [] : summits.map((summit) => ({ ...summit, df: Infinity, weight: 1 }));
  const others = [...ratiosOf(components), ...ratiosOf(laplace)].map(({ ratios }) =>
    asColumn(ratios.map((ratio) => ratio - 1)),
  );
  if (normals.length + others.length === 0) return;
  const fits = (degree: number) => normals.length * (1 + countTerms(limitsOf(d, degree))) + others.length <= room;
  const highest = [HIGHEST_DEGREE, 4, 3, 2, 1].find(fits) ?? 0;
  for (const degree of new Set([0, Math.min(2, highest), highest])) {
    const blocks = normals.map(({ shape, ratios }) => hermiteControls(ratios, whiten(shape, warped), degree));
    yield { degree, controls: joinColumns([...blocks, ...others]) };
  }
}
