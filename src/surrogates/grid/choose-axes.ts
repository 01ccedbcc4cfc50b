// Each axis starts with the polynomials of its own law. Where they converge slowly along it, others are tried.
import type { Marginal } from '../../core/law.js';
import type { Work } from '../../core/work.js';
import { atomSequence } from '../leja/atoms.js';
import { Axis } from '../leja/axis.js';
import { lejaSequence } from '../leja/sequence.js';
import { type Grid, ROUNDING } from './grid.js';

/** How far out nodes may go: to where doubles end under an unbounded law, and close enough to a face for degree 128. */
const MARGINS = { legendre: 2 ** -14, jacobi: 1e-12, hermite: 1e-15, laguerre: 1e-15 };

/**
 * The quantile of a beta(2, 2) law makes a square root at a face analytic, as on the rim of a disc. Roots and logarithms
 * of a gamma variable are smooth in its normal deviate, and a beta variable's may be in its CDF.
 */
const ALTERNATIVES: Partial<Record<Marginal['family'], Marginal>> = {
  legendre: { family: 'jacobi', alpha: 2, beta: 2 },
  laguerre: { family: 'hermite' },
  jacobi: { family: 'legendre' },
};

/** Nodes of a line that tests an axis. Its two halves are compared. */
const TESTED = 16;
/** From degree 8 to 16, terms fall by 4 at a square root and by 16 at x^(3/2); an analytic function's soon fall faster. */
const ANALYTIC_FALL = 32;

export const axisOf = (marginal: Marginal, breaks?: number[]) =>
  marginal.family === 'discrete'
    ? new Axis(atomSequence(marginal.atoms))
    : new Axis(lejaSequence(marginal, MARGINS[marginal.family]), marginal.family === 'legendre' ? breaks : []);

/** The most that `chooseAxis` spends. */
export const AXIS_TEST_COST = 2 * TESTED;

/** The largest of the last three terms along the line through the other axes' first nodes, or 0 if they are rounding. */
function* lastTerms(grid: Grid, j: number, count: number): Work<number> {
  const axis = grid.axes[j];
  if (!axis.has(count)) return Infinity;
  const indices = new Int32Array(count * grid.axes.length);
  for (let k = 0; k < count; k++) indices[k * grid.axes.length + j] = k;
  const { data, columns } = yield* grid.values(indices);
  const sizes = Array.from(grid.scales, (scale, output) => {
    const surpluses: number[] = [];
    for (let k = 0; k < count; k++) surpluses.push(axis.surplus(k, data[k * columns + output], surpluses));
    const terms = surpluses.map((surplus, k) => scale * axis.nodes[k].norm * Math.abs(surplus));
    const last = Math.max(...terms.slice(-3));
    return last > ROUNDING * Math.max(...terms) ? last : 0;
  });
  return Math.max(...sizes);
}

/** Gives axis j the better of its own polynomials and their alternative. False if it was tested and neither converges geometrically. */
export function* chooseAxis(grid: Grid, j: number, marginal: Marginal): Work<boolean> {
  const own = grid.axes[j];
  function* test(): Work<{ error: number; isAnalytic: boolean }> {
    const half = yield* lastTerms(grid, j, TESTED / 2);
    const error = half && (yield* lastTerms(grid, j, TESTED));
    return { error, isAnalytic: ANALYTIC_FALL * error <= half };
  }
  const alternative = ALTERNATIVES[marginal.family];
  if (own.segments > 1 || !alternative) return true;
  const first = yield* test();
  if (first.isAnalytic) return true;
  const restore = grid.replace(j, axisOf(alternative));
  const second = yield* test();
  if (second.error < first.error) return second.isAnalytic;
  restore();
  return false;
}
