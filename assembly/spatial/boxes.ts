// Bounds on the distance from a query to the nodes of a tree, and the stack of nodes that are still to be searched.
import { at, getInt } from '../memory';
import { boxesAt } from './layout';
import { EUCLIDEAN, MANHATTAN } from './leaf';

/** A stack entry: a lower bound on the distance (f64) and a node (i32). */
export const ENTRY_BYTES = 16;

/** From a coordinate to the intervals of a node's two children. */
function gapsTo(box: usize, x: v128): v128 {
  return f64x2.sub(f64x2.pmin(f64x2.pmax(x, v128.load(box)), v128.load(box, 16)), x);
}

function extend(sum: v128, gap: v128, metric: i32): v128 {
  if (metric === EUCLIDEAN) return f64x2.add(sum, f64x2.mul(gap, gap));
  return metric === MANHATTAN ? f64x2.add(sum, f64x2.abs(gap)) : f64x2.pmax(sum, f64x2.abs(gap));
}

/**
 * From the query to the boxes of a node's two children. It rounds as the distance to a point does, so it is never
 * above the distance to a point inside, and ties can be judged exactly.
 */
export function boxDistances(box: usize, d: i32, metric: i32, query: usize): v128 {
  let sum = f64x2.splat(0);
  for (const end = at(query, d); query < end; query += 8, box += 32) {
    sum = inline.always(extend(sum, inline.always(gapsTo(box, v128.load64_splat(query))), metric));
  }
  return sum;
}

/** Of two equally near, the one with the lower row: among many repeats of a point, the answer is then met first. */
export function nearerChild(node: i32, left: f64, right: f64, firsts: usize): i32 {
  if (left === right) return 2 * node + <i32>(getInt(firsts, 2 * node + 1) < getInt(firsts, 2 * node));
  return 2 * node + <i32>(right < left);
}

/** Pushes those of a node's children that are within `worst`, the nearer last, and returns the new top. */
export function pushChildren(top: usize, node: i32, bounds: v128, worst: f64, firsts: usize): usize {
  const swapped = v128.shuffle<f64>(bounds, bounds, 1, 0);
  const nearer = inline.always(
    nearerChild(node, f64x2.extract_lane(bounds, 0), f64x2.extract_lane(swapped, 0), firsts),
  );
  const far = f64x2.extract_lane(f64x2.pmax(bounds, swapped), 0);
  const near = f64x2.extract_lane(f64x2.pmin(bounds, swapped), 0);
  store<f64>(top, far);
  store<i32>(top, nearer ^ 1, 8);
  top += <usize>(far <= worst) * ENTRY_BYTES;
  store<f64>(top, near);
  store<i32>(top, nearer, 8);
  return top + <usize>(near <= worst) * ENTRY_BYTES;
}

/**
 * As `pushChildren`, for the children of `side` and of its sibling, whose boxes start at `box`. Two levels at a step
 * halve the trips through the stack, each of which may be mispredicted.
 */
export function pushGrandchildren(
  top: usize,
  side: i32,
  box: usize,
  d: i32,
  metric: i32,
  query: usize,
  worst: f64,
  firsts: usize,
): usize {
  let left = f64x2.splat(0);
  let right = left;
  for (const end = at(query, d); query < end; query += 8, box += 32) {
    const x = v128.load64_splat(query);
    left = inline.always(extend(left, inline.always(gapsTo(box, x)), metric));
    right = inline.always(extend(right, inline.always(gapsTo(boxesAt(box, d, 1), x)), metric));
  }
  const onRight = i64x2.splat(-(<i64>(side & 1)));
  top = inline.always(pushChildren(top, side ^ 1, v128.bitselect(left, right, onRight), worst, firsts));
  return inline.always(pushChildren(top, side, v128.bitselect(right, left, onRight), worst, firsts));
}
