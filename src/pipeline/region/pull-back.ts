// Between the box and the region. Samplers see the pulled-back integrand: g at the image of a point, times the Jacobian.

import type { Design } from '../../core/draws.js';
import { excusesAt } from '../../core/input/callbacks.js';
import { columnOf, indexRange, type Matrix, rowsWhere, selectRows, spreadRows } from '../../core/matrix.js';
import { mergeNotes, type Warning } from '../../core/result.js';
import { evaluateIntegrand, type Request, type WholeDesign, type Work } from '../../core/work.js';
import { product, sum } from '../../linalg/vectors.js';
import { countsIn, weightsOf } from '../outlying.js';
import { finiteProduct, type Image, type Region } from './region.js';

/** This share of the integral, at points with this much rounding, suggests more where doubles do not reach. */
const UNRESOLVED = { share: 2e-3, rounding: 1e-3 };

const OUT_OF_REACH: Warning = {
  code: 'NOT_CONVERGED',
  message:
    'Part of the integral lies closer to a bound or a break than doubles resolve, and it may diverge. Check that it is finite; if so, substitute so that the singular end is at 0.',
};

/** Applies `operation` to each value and its row's Jacobian. Zeros stay zeros. */
function byRow(
  values: Matrix,
  jacobians: Float64Array,
  operation: (value: number, jacobian: number) => number,
): Matrix {
  const data = values.data.map((value, k) => {
    const jacobian = jacobians[Math.floor(k / values.columns)];
    if (Number.isNaN(jacobian)) return jacobian;
    return value === 0 || jacobian === 0 ? 0 : operation(value, jacobian);
  });
  return { ...values, data };
}

/** `whole` for a request that leaves out all but the rows `kept`, and whose values lack their Jacobians. */
function wholeInRegion({ design, rows }: WholeDesign, jacobians: Float64Array, kept?: Int32Array): WholeDesign {
  const factors = design.factors?.slice() ?? new Float64Array(design.n).fill(1);
  jacobians.forEach((jacobian, i) => {
    const row = rows?.[i] ?? i;
    factors[row] = finiteProduct(factors[row], jacobian);
  });
  return { design: { ...design, factors }, rows: kept ? kept.map((i) => rows?.[i] ?? i) : rows };
}

/** The pulled-back integrand at points of the box, and how many of them had to be evaluated. */
export function* pullBack(region: Region, request: Request): Work<{ values: Matrix; evaluations: number }> {
  const { whole } = request;
  const { points, jacobians } = yield* region.imageOf(request.points, undefined, whole ? {} : request);
  const kept = rowsWhere(points.rows, (row) => jacobians[row] !== 0 && !Number.isNaN(jacobians[row]));
  const found = yield* evaluateIntegrand({
    points: kept ? selectRows(points, kept) : points,
    whole: whole && wholeInRegion(whole, jacobians, kept),
    ...excusesAt(request, (row) => kept?.[row] ?? row),
  });
  const values = byRow(kept ? spreadRows(found, kept, points.rows) : found, jacobians, (g, jacobian) => g * jacobian);
  return { values, evaluations: found.rows };
}

function moved(design: Design, { points, jacobians, roundings }: Image): Design {
  const { basePoints = design.points, factors, relativeErrors } = design;
  return {
    ...design,
    points,
    basePoints,
    factors: factors ? factors.map((factor, row) => finiteProduct(factor, jacobians[row])) : jacobians,
    // Past the last place a singular integrand goes on rising.
    relativeErrors: roundings.map((rounding, row) => 2 * rounding * rounding + (relativeErrors?.[row] ?? 0)),
  };
}

/** A design on the box as one on the region: its points are the images, and its factors include the Jacobians. */
export function* designInRegion(region: Region, design: Design): Work<Design> {
  const image = yield* region.imageOf(design.points as Matrix, countsIn(design));
  return { ...moved(design, image), relativeErrors: undefined };
}

function isUnresolved(design: Design, values: Matrix, { roundings }: Image): boolean {
  if (!roundings.some((rounding) => rounding > UNRESOLVED.rounding)) return false;
  const weights = weightsOf(design);
  return indexRange(0, values.columns).some((k) => {
    const sizes = product(weights, columnOf(values, k)).map(Math.abs);
    return sum(sizes.filter((_, row) => roundings[row] > UNRESOLVED.rounding)) > UNRESOLVED.share * sum(sizes);
  });
}

/** The same for a design with its pulled-back values, which become the integrand's own. Factor · value stays as it was. */
export function* pushForward(region: Region, design: Design, values: Matrix): Work<{ design: Design; values: Matrix }> {
  const image = yield* region.imageOf(design.points as Matrix, countsIn(design));
  const notes = mergeNotes(design, { warnings: isUnresolved(design, values, image) ? [OUT_OF_REACH] : [] });
  return {
    design: { ...moved(design, image), ...notes },
    values: byRow(values, image.jacobians, (value, jacobian) => value / jacobian),
  };
}
