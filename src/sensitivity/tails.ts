// Variance may lie further out than any run: in a normal tail, or against a face. There two rival fits show how far an
// expansion can be trusted.
import type { PolynomialFamily } from '../core/law.js';
import { asColumn, columnOf, indexRange, type Matrix, rowOf, selectEntries, selectRows } from '../core/matrix.js';
import { TUNING } from '../core/tuning.js';
import { dot, maxOf, normalizeLogWeights, plus, product, sum } from '../linalg/vectors.js';
import { sobolPoints } from '../random/sobol.js';
import { ascendingRows, boundsOf } from '../spatial/sites.js';
import { mapSpecial } from '../wasm/special.js';
import { EFFECTS, type Effect, type Expansion, VARYING } from './expansion.js';

/** A net whose normal deviates are stretched, each by its own factor, and the weights that undo that. */
function stretchedNet(families: PolynomialFamily[], n: number, stretches: ArrayLike<number>, seed = 0) {
  const d = families.length;
  const inputs = sobolPoints(n, d, { seed });
  const logWeights = new Float64Array(n);
  for (const [j, family] of families.entries()) {
    const deviates = mapSpecial('normalQuantile', columnOf(inputs, j));
    const far = deviates.map((z) => z * stretches[j]);
    const standard = family === 'hermite' ? far : mapSpecial('normalCdf', far).map((u) => 2 * u - 1);
    for (let i = 0; i < n; i++) {
      logWeights[i] += (deviates[i] ** 2 - far[i] ** 2) / 2;
      inputs.data[i * d + j] = standard[i];
    }
  }
  return { inputs, weights: normalizeLogWeights(logWeights) };
}

/** The same with every normal axis stretched alike, for a variance that may lie in any of their tails. */
export function widenedNet(families: PolynomialFamily[], n: number, seed?: number) {
  const normals = families.filter((family) => family === 'hermite').length;
  const stretches = families.map((own) =>
    own === 'hermite' ? 1 + TUNING.sensitivity.netStretch / Math.sqrt(normals) : 1,
  );
  return stretchedNet(families, n, stretches, seed);
}

/** The inputs' total effects, as shares of their sum. */
function sharesOf(expansion: Expansion, d: number): Float64Array {
  const totals = new Float64Array(d).map((_, j) => expansion.part(EFFECTS.total(j)).meanSquare);
  const whole = sum(totals);
  return totals.map((own) => own / whole || 0);
}

const radiiOf = (inputs: Matrix, shares: Float64Array) =>
  new Float64Array(inputs.rows).map((_, i) => dot(shares, product(rowOf(inputs, i), rowOf(inputs, i))));

/** All but the runs that reach furthest along the inputs that matter most. At most an eighth are left out. */
export function innerRows(inputs: Matrix, expansion: Expansion): number[] {
  const n = inputs.rows;
  const shares = sharesOf(expansion, inputs.columns);
  const ends = Array.from(ascendingRows(asColumn(shares)).reverse()).flatMap((j) => {
    const order = ascendingRows(asColumn(columnOf(inputs, j)));
    return [order[0], order[n - 1]];
  });
  const furthest = ascendingRows(asColumn(radiiOf(inputs, shares))).subarray(n - 2);
  const outer = new Set([...new Set([...furthest, ...ends])].slice(0, n / 8));
  return indexRange(0, n).filter((i) => !outer.has(i));
}

/** A bound on how far the tails may move `share`, the index of `effect`, times the variance. */
export type TailBound = (effect: Effect, share: number) => number;

/** `gapAt` gives the expansion's distance from its rivals at points beyond the runs. */
export function tailBoundOf(
  { families, inputs: runs }: { families: PolynomialFamily[]; inputs: Matrix },
  expansion: Expansion,
  gapAt: (inputs: Matrix) => Float64Array,
): TailBound {
  const shares = sharesOf(expansion, families.length);
  const { tailProbes, tailMargin } = TUNING.sensitivity;
  const stretches = shares.map((share) => 1 + Math.sqrt(share));
  const net = stretchedNet(families, tailProbes, stretches);
  const [box, reach, radii] = [boundsOf(runs), maxOf(radiiOf(runs, shares)), radiiOf(net.inputs, shares)];
  // An input with less than one run's share of the variance has none to hide.
  const isOutside = (x: number, j: number) => shares[j] * runs.rows > 1 && (x < box[j][0] || x > box[j][1]);
  const rows = indexRange(0, tailProbes).filter((i) => radii[i] > reach || rowOf(net.inputs, i).some(isOutside));
  if (rows.length === 0) return () => 0;
  const inputs = selectRows(net.inputs, rows);
  const gaps = gapAt(inputs).map((gap) => tailMargin * Math.abs(gap));
  const masses = product(selectEntries(net.weights, rows), gaps);
  const whole = expansion.part(VARYING).at(inputs);
  return (effect, share) =>
    2 * dot(masses, plus(expansion.part(effect).at(inputs), whole, -share).map(Math.abs)) +
    dot(masses, gaps) * Math.sqrt(share * (1 - share));
}
