// A convex polygon or polyhedron, as an array of vertices, that can be cut by a plane and measured.
//
// A vertex holds x, y, z (0 in the plane), its height above the current cutting plane, and labels of faces.
// A polygon's vertices are in order, each labelled by the edge that leaves it. Each vertex of a polyhedron meets
// exactly three faces, in cyclic order; half-edge 4v + s runs between its faces s and s + 1, and has a twin at the
// other end. Cuts only relink half-edges, so rounding can make slivers but never an invalid solid.
import { get } from '../memory';

export const VERTEX_BYTES = 64;
export const WALL = -1;
const Z = 16;
const HEIGHT = 24;
const TWINS = 32;
const VISITED = 44;
const FACES = 48;

export function vertexAt(cell: usize, vertex: i32): usize {
  return cell + <usize>vertex * VERTEX_BYTES;
}

function linksOf(cell: usize, half: i32): usize {
  return vertexAt(cell, half >> 2) + <usize>((half & 3) << 2);
}

function twinOf(cell: usize, half: i32): i32 {
  return load<i32>(linksOf(cell, half), TWINS);
}

export function faceOf(cell: usize, half: i32): i32 {
  return load<i32>(linksOf(cell, half), FACES);
}

function link(cell: usize, a: i32, b: i32): void {
  store<i32>(linksOf(cell, a), b, TWINS);
  store<i32>(linksOf(cell, b), a, TWINS);
}

function next(half: i32): i32 {
  return select(half - 2, half + 1, (half & 3) === 2);
}

function isCut(cell: usize, vertex: i32): bool {
  return load<f64>(vertexAt(cell, vertex), HEIGHT) > 0;
}

export function copyVertex(to: usize, from: usize): void {
  v128.store(to, v128.load(from));
  v128.store(to, v128.load(from, 16), 16);
  v128.store(to, v128.load(from, 32), 32);
  v128.store(to, v128.load(from, 48), 48);
}

/** Makes the cell the box (low and high for each axis) as seen from the site (x, y, z). Returns the vertex count. */
export function startCell(cell: usize, d: i32, box: usize, x: f64, y: f64, z: f64): i32 {
  for (let v = 0; v < 1 << d; v++) {
    const vertex = vertexAt(cell, v);
    const corner = d === 2 ? v ^ (v >> 1) : v;
    store<f64>(vertex, get(box, corner & 1) - x);
    store<f64>(vertex, get(box, 2 + ((corner >> 1) & 1)) - y, 8);
    store<f64>(vertex, d === 2 ? 0 : get(box, 4 + (corner >> 2)) - z, Z);
    v128.store(vertex, i32x4.splat(WALL), FACES);
  }
  for (let v = 0; d === 3 && v < 8; v++) {
    if (popcnt(v) & 1) continue;
    for (let s = 0; s < 3; s++) link(cell, 4 * v + s, 4 * (v ^ (1 << ((s + 2) % 3))) + 2 - s);
  }
  return 1 << d;
}

/** Puts `vertex` where the plane crosses the edge from `kept` to `cut`. */
function cross(vertex: usize, kept: usize, cut: usize): void {
  const below = load<f64>(kept, HEIGHT);
  const t = f64x2.splat(below / (below - load<f64>(cut, HEIGHT)));
  v128.store(vertex, f64x2.add(v128.load(kept), f64x2.mul(t, f64x2.sub(v128.load(cut), v128.load(kept)))));
  store<f64>(vertex, load<f64>(kept, Z) + f64x2.extract_lane(t, 0) * (load<f64>(cut, Z) - load<f64>(kept, Z)), Z);
  store<f64>(vertex, 0, HEIGHT);
}

function cutPolygon(cell: usize, count: i32, face: i32): i32 {
  let end = count;
  let from = vertexAt(cell, count - 1);
  for (let v = 0; v < count; v++) {
    const to = vertexAt(cell, v);
    const leaving = isCut(to, 0);
    if (isCut(from, 0) !== leaving) {
      const added = vertexAt(cell, end++);
      cross(added, select(from, to, leaving), select(to, from, leaving));
      store<i32>(added, select(face, load<i32>(from, FACES), leaving), FACES);
    }
    copyVertex(vertexAt(cell, end), to);
    end += <i32>!leaving;
    from = to;
  }
  for (let v = count; v < end; v++) copyVertex(vertexAt(cell, v - count), vertexAt(cell, v));
  return end - count;
}

function cutPolyhedron(cell: usize, count: i32, face: i32): i32 {
  // A new vertex on each edge that crosses the plane. The cut end still points at it, for the walk below.
  let end = count;
  for (let v = 0; v < count; v++) {
    if (!isCut(cell, v)) continue;
    for (let half = 4 * v; half < 4 * v + 3; half++) {
      const twin = twinOf(cell, half);
      if (isCut(cell, twin >> 2)) continue;
      const added = vertexAt(cell, end);
      cross(added, vertexAt(cell, twin >> 2), vertexAt(cell, v));
      store<i32>(added, faceOf(cell, half), FACES);
      store<i32>(added, faceOf(cell, twin), FACES + 4);
      store<i32>(added, face, FACES + 8);
      store<i32>(added, half, VISITED);
      store<i32>(linksOf(cell, half), 4 * end, TWINS);
      link(cell, twin, 4 * end++);
    }
  }
  // Walking round a face through its cut vertices leads from one new vertex to the next.
  for (let v = count; v < end; v++) {
    let half = load<i32>(vertexAt(cell, v), VISITED);
    do half = twinOf(cell, next(half));
    while (half < 4 * count);
    link(cell, 4 * v + 1, half + 2);
  }
  for (let v = count - 1; v >= 0; v--) {
    if (!isCut(cell, v) || v === --end) continue;
    copyVertex(vertexAt(cell, v), vertexAt(cell, end));
    for (let half = 4 * v; half < 4 * v + 3; half++) link(cell, half, twinOf(cell, half));
  }
  return end;
}

/**
 * Keeps the part where (x, y, z) · vertex ≤ offset, labels the new side `face`, and returns the new vertex count.
 * The cell must have room for 4 × count vertices.
 */
export function cutCell(cell: usize, d: i32, count: i32, x: f64, y: f64, z: f64, offset: f64, face: i32): i32 {
  // On a grid many planes pass through one vertex: the margin keeps them from shaving off slivers of rounding.
  offset += 1e-15 * abs(offset);
  let cut = 0;
  for (let vertex = cell; vertex < vertexAt(cell, count); vertex += VERTEX_BYTES) {
    const height = x * load<f64>(vertex) + y * load<f64>(vertex, 8) + z * load<f64>(vertex, Z) - offset;
    store<f64>(vertex, height, HEIGHT);
    cut |= <i32>(height > 0);
  }
  if (!cut) return count;
  return d === 2 ? cutPolygon(cell, count, face) : cutPolyhedron(cell, count, face);
}

/** The z component of a × b. */
function wedge(a: usize, b: usize): f64 {
  return load<f64>(a) * load<f64>(b, 8) - load<f64>(a, 8) * load<f64>(b);
}

export function measureCell(cell: usize, d: i32, count: i32): f64 {
  let sum: f64 = 0;
  if (d === 2) {
    for (let v = 0; v < count; v++) sum += wedge(vertexAt(cell, v), vertexAt(cell, v + 1 < count ? v + 1 : 0));
    return abs(sum) / 2;
  }
  for (let v = 0; v < count; v++) store<i32>(vertexAt(cell, v), 8, VISITED);
  for (let start = 0; start < 4 * count; start++) {
    const a = vertexAt(cell, start >> 2);
    if (load<i32>(a, VISITED) & (1 << (start & 3))) continue;
    // Tetrahedra from the origin to a fan of triangles over one face.
    let b = a;
    for (let half = next(twinOf(cell, start)); half !== start; half = next(twinOf(cell, half))) {
      const c = vertexAt(cell, half >> 2);
      store<i32>(c, load<i32>(c, VISITED) | (1 << (half & 3)), VISITED);
      sum += load<f64>(a, Z) * wedge(b, c) + load<f64>(b, Z) * wedge(c, a) + load<f64>(c, Z) * wedge(a, b);
      b = c;
    }
  }
  return abs(sum) / 6;
}

/** The squared distance from the origin to a vertex. */
export function squaredNorm(vertex: usize): f64 {
  return get(vertex, 0) * get(vertex, 0) + get(vertex, 1) * get(vertex, 1) + get(vertex, 2) * get(vertex, 2);
}
