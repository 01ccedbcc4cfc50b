// Euclidean Voronoi cells in a box, in 2 or 3 dimensions. Each cell starts as the box, in coordinates centred on its
// site, and is cut by the bisectors of the sites that the tree cannot rule out. A site's label is 16 × leaf + slot.
import { at, get, getInt, set, setInt } from '../memory';
import { copyVertex, cutCell, faceOf, measureCell, squaredNorm, startCell, vertexAt, WALL } from './cell';
import { boxesAt, depthOf, LEAF_POINTS, leafAt, leafCount, NO_ROW, rowsOf } from './layout';

const NO_ROOM = -1;

function coordinate(tree: usize, d: i32, label: i32, axis: i32): f64 {
  return axis < d ? get(leafAt(tree, d, label >> 4), axis * LEAF_POINTS + (label & 15)) : 0;
}

function rowAt(tree: usize, d: i32, label: i32): i32 {
  return getInt(rowsOf(leafAt(tree, d, label >> 4), d), label & 15);
}

/** Sites whose squared distance is above this cannot cut the cell. */
function reachOf(cell: usize, count: i32): f64 {
  let largest = f64x2.splat(0);
  for (let v = 0; v < count; v++) largest = f64x2.pmax(largest, f64x2.splat(squaredNorm(vertexAt(cell, v))));
  return 4 * f64x2.extract_lane(largest, 0);
}

/** The squared distance from site + vertex to a node's box. */
function distanceToBox(box: usize, d: i32, site: usize, vertex: usize): f64 {
  let sum = f64x2.splat(0);
  for (let axis = 0; axis < d; axis++) {
    const origin = v128.load64_splat(at(site, axis));
    const x = v128.load64_splat(at(vertex, axis));
    const low = f64x2.sub(v128.load64_splat(at(box, 4 * axis)), origin);
    const high = f64x2.sub(v128.load64_splat(at(box, 4 * axis + 2)), origin);
    const gap = f64x2.sub(f64x2.pmin(f64x2.pmax(x, low), high), x);
    sum = f64x2.add(sum, f64x2.mul(gap, gap));
  }
  return f64x2.extract_lane(sum, 0);
}

/** A site cuts the cell only if some vertex is nearer to it. Unlike the reach, this also prunes for long thin cells. */
function mayCut(box: usize, d: i32, site: usize, cell: usize, count: i32): bool {
  for (let v = 0; v < count; v++) {
    if (distanceToBox(box, d, site, vertexAt(cell, v)) <= squaredNorm(vertexAt(cell, v))) return true;
  }
  return false;
}

/** For two directions at once, the largest product with a vertex. */
function extentAlong(cell: usize, count: i32, x: v128, y: v128, z: v128): v128 {
  let extent = f64x2.splat(0);
  for (let v = 0; v < count; v++) {
    const vertex = vertexAt(cell, v);
    const flat = f64x2.add(f64x2.mul(x, v128.load64_splat(vertex)), f64x2.mul(y, v128.load64_splat(vertex, 8)));
    extent = f64x2.pmax(extent, f64x2.add(flat, f64x2.mul(z, v128.load64_splat(vertex, 16))));
  }
  return extent;
}

/** Cuts by the sites of one leaf, nearest first. `squares` is scratch for 16 doubles. */
function cutByLeaf(
  tree: usize,
  d: i32,
  leaf: i32,
  site: usize,
  cell: usize,
  count: i32,
  capacity: i32,
  squares: usize,
): i32 {
  const points = leafAt(tree, d, leaf);
  let reach = reachOf(cell, count);
  let slots = 0;
  for (let slot = 0; slot < LEAF_POINTS; slot += 2) {
    const x = f64x2.sub(v128.load(at(points, slot)), v128.load64_splat(site));
    const y = f64x2.sub(v128.load(at(points, LEAF_POINTS + slot)), v128.load64_splat(site, 8));
    let z = f64x2.splat(0);
    if (d === 3) z = f64x2.sub(v128.load(at(points, 2 * LEAF_POINTS + slot)), v128.load64_splat(site, 16));
    const sum = f64x2.add(f64x2.add(f64x2.mul(x, x), f64x2.mul(y, y)), f64x2.mul(z, z));
    const near = v128.and(f64x2.lt(sum, f64x2.splat(reach)), f64x2.gt(sum, f64x2.splat(0)));
    if (!v128.any_true(near)) continue;
    v128.store(at(squares, slot), sum);
    // A long thin cell has many sites within its reach, and few whose bisector has a vertex beyond it.
    const cuts = f64x2.gt(extentAlong(cell, count, x, y, z), f64x2.mul(sum, f64x2.splat(0.5)));
    slots |= i64x2.bitmask(v128.and(near, cuts)) << slot;
  }
  while (slots) {
    // Positive doubles sort as integers, and the last four bits can be spared to carry the slot.
    let least = i64.MAX_VALUE;
    for (let rest = slots; rest; rest &= rest - 1) {
      least = min(least, (load<i64>(at(squares, ctz(rest))) & ~15) | <i64>ctz(rest));
    }
    const slot = <i32>least & 15;
    slots ^= 1 << slot;
    if (get(squares, slot) >= reach) break;
    if (4 * count > capacity) return NO_ROOM;
    const label = leaf * LEAF_POINTS + slot;
    const x = coordinate(tree, d, label, 0) - get(site, 0);
    const y = coordinate(tree, d, label, 1) - get(site, 1);
    const z = coordinate(tree, d, label, 2) - get(site, 2);
    count = cutCell(cell, d, count, x, y, z, get(squares, slot) / 2, label);
    reach = reachOf(cell, count);
  }
  return count;
}

/** Returns the vertex count. `site` is followed by scratch: see `voronoiCells`. */
function buildCell(
  tree: usize,
  leaves: i32,
  d: i32,
  domain: usize,
  home: i32,
  site: usize,
  cell: usize,
  capacity: i32,
): i32 {
  const boxes = leafAt(tree, d, leaves);
  const origin = at(site, 4);
  const squares = at(site, 8);
  const stack = at(site, 24);
  let count = startCell(cell, d, domain, get(site, 0), get(site, 1), get(site, 2));
  let top = 0;
  for (let up = depthOf(home) - 1; up >= 0; up--) setInt(stack, top++, (home >> up) ^ 1);
  setInt(stack, top++, home);
  let reach: f64 = Infinity;
  while (top > 0) {
    const node = getInt(stack, --top);
    const box = at(boxesAt(boxes, d, node >> 1), node & 1);
    if (node !== home && (distanceToBox(box, d, site, origin) >= reach || !mayCut(box, d, site, cell, count))) continue;
    if (node >= leaves) {
      count = cutByLeaf(tree, d, node - leaves, site, cell, count, capacity, squares);
      if (count === NO_ROOM) break;
      reach = reachOf(cell, count);
    } else {
      const children = boxesAt(boxes, d, node);
      const nearer =
        2 * node + <i32>(distanceToBox(at(children, 1), d, site, origin) < distanceToBox(children, d, site, origin));
      setInt(stack, top++, nearer ^ 1);
      setInt(stack, top++, nearer);
    }
  }
  return count;
}

/** Lists the distinct sites across the cell's faces, and returns how many there are. */
function listNeighbors(cell: usize, d: i32, count: i32, neighbors: usize): i32 {
  let found = 0;
  for (let v = 0; v < count; v++) {
    for (let side = 0; side < (d === 2 ? 1 : 3); side++) {
      const label = faceOf(cell, 4 * v + side);
      let i = 0;
      while (i < found && getInt(neighbors, i) !== label) i++;
      if (i === found && label !== WALL) setInt(neighbors, found++, label);
    }
  }
  return found;
}

/** The second nearest site is always across a face, so each neighbour's share is the cell cut by the others. */
function shareCell(
  tree: usize,
  d: i32,
  site: usize,
  cell: usize,
  count: i32,
  capacity: i32,
  weight: f64,
  seconds: usize,
): bool {
  const part = vertexAt(cell, capacity);
  const neighbors = vertexAt(part, capacity);
  const found = listNeighbors(cell, d, count, neighbors);
  for (let j = 0; j < found; j++) {
    const label = getInt(neighbors, j);
    const x = coordinate(tree, d, label, 0) - get(site, 0);
    const y = coordinate(tree, d, label, 1) - get(site, 1);
    const z = coordinate(tree, d, label, 2) - get(site, 2);
    let size = count;
    for (let v = 0; v < count; v++) copyVertex(vertexAt(part, v), vertexAt(cell, v));
    for (let k = 0; k < found; k++) {
      if (k === j) continue;
      if (4 * size > capacity) return false;
      const rival = getInt(neighbors, k);
      const dx = coordinate(tree, d, rival, 0) - coordinate(tree, d, label, 0);
      const dy = coordinate(tree, d, rival, 1) - coordinate(tree, d, label, 1);
      const dz = coordinate(tree, d, rival, 2) - coordinate(tree, d, label, 2);
      size = cutCell(part, d, size, dx, dy, dz, dx * (x + dx / 2) + dy * (y + dy / 2) + dz * (z + dz / 2), WALL);
    }
    const row = rowAt(tree, d, label);
    set(seconds, row, get(seconds, row) + weight * measureCell(part, d, size));
  }
  return true;
}

/**
 * For the sites in leaves `start` up to `end`, which are distinct and inside `domain` (low and high for each axis),
 * writes their rows and the volumes of their cells, one after another, and returns how many. If `weights` is not null,
 * adds to seconds[j] the volume where site j is second nearest, times the weight of the nearest.
 * `scratch` is 512 + 140 × capacity bytes of zeros; the result is −1 if a cell needs a larger capacity.
 */
export function voronoiCells(
  tree: usize,
  n: i32,
  d: i32,
  domain: usize,
  start: i32,
  end: i32,
  rows: usize,
  volumes: usize,
  weights: usize,
  seconds: usize,
  scratch: usize,
  capacity: i32,
): i32 {
  const leaves = leafCount(n);
  const site = scratch;
  const cell = scratch + 512;
  let written = 0;
  for (let label = start * LEAF_POINTS; label < end * LEAF_POINTS; label++) {
    const row = rowAt(tree, d, label);
    if (row === NO_ROW) continue;
    for (let axis = 0; axis < 3; axis++) set(site, axis, coordinate(tree, d, label, axis));
    const count = buildCell(tree, leaves, d, domain, leaves + (label >> 4), site, cell, capacity);
    if (count === NO_ROOM) return NO_ROOM;
    setInt(rows, written, row);
    set(volumes, written++, measureCell(cell, d, count));
    if (weights && !shareCell(tree, d, site, cell, count, capacity, get(weights, row), seconds)) return NO_ROOM;
  }
  return written;
}
