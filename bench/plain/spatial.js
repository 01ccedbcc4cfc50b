// assembly/spatial/ on typed arrays: a heap-ordered k-d tree with median splits, boxes, and leaves of up to 16 points.

/** Quickselect on rows[start, end), by one coordinate. */
function selectRank(points, d, axis, rows, start, end, rank) {
  for (let left = start, right = end - 1; left < right; ) {
    const pivot = points[rows[rank] * d + axis];
    let [i, j] = [left, right];
    while (i <= j) {
      while (points[rows[i] * d + axis] < pivot) i++;
      while (points[rows[j] * d + axis] > pivot) j--;
      if (i > j) break;
      const held = rows[i];
      rows[i++] = rows[j];
      rows[j--] = held;
    }
    if (j < rank) left = i;
    if (rank < i) right = j;
  }
}

function widestAxis(points, d, rows, start, end) {
  const step = Math.max(1, (end - start) >> 5);
  let [widest, width] = [0, 0];
  for (let axis = 0; axis < d; axis++) {
    let [low, high] = [Infinity, -Infinity];
    for (let i = start; i < end; i += step) {
      low = Math.min(low, points[rows[i] * d + axis]);
      high = Math.max(high, points[rows[i] * d + axis]);
    }
    if (high - low > width) [widest, width] = [axis, high - low];
  }
  return widest;
}

/** `n` is 16 times a power of two. */
export function buildTree(points, n, d) {
  const leaves = n / 16;
  const rows = new Int32Array(n).map((_, i) => i);
  const sorted = new Float64Array(n * d);
  const lows = new Float64Array(2 * leaves * d).fill(Infinity);
  const highs = new Float64Array(2 * leaves * d).fill(-Infinity);
  const build = (node, start, end) => {
    if (node < leaves) {
      const middle = (start + end) >> 1;
      selectRank(points, d, widestAxis(points, d, rows, start, end), rows, start, end, middle);
      build(2 * node, start, middle);
      build(2 * node + 1, middle, end);
    }
    for (let axis = 0, box = node * d; axis < d; axis++, box++) {
      for (let i = start; node >= leaves && i < end; i++) {
        const x = points[rows[i] * d + axis];
        sorted[i * d + axis] = x;
        if (x < lows[box]) lows[box] = x;
        if (x > highs[box]) highs[box] = x;
      }
      const parent = (node >> 1) * d + axis;
      lows[parent] = Math.min(lows[parent], lows[box]);
      highs[parent] = Math.max(highs[parent], highs[box]);
    }
  };
  build(1, 0, n);
  return { d, leaves, rows, sorted, lows, highs };
}

function distanceToBox({ d, lows, highs }, node, queries, query) {
  let total = 0;
  for (let axis = 0; axis < d; axis++) {
    const below = lows[node * d + axis] - queries[query + axis];
    const above = queries[query + axis] - highs[node * d + axis];
    const gap = (below + Math.abs(below) + above + Math.abs(above)) / 2;
    total += gap * gap;
  }
  return total;
}

/** The distance from each query to its nearest point. */
export function searchTree(tree, queries) {
  const { d, leaves, sorted } = tree;
  const distances = new Float64Array(queries.length / d);
  const nodes = new Int32Array(64);
  const bounds = new Float64Array(64);
  for (let i = 0; i < distances.length; i++) {
    let best = Infinity;
    nodes[0] = 1;
    bounds[0] = 0;
    for (let top = 1; top > 0; ) {
      const node = nodes[--top];
      if (bounds[top] >= best) continue;
      if (node >= leaves) {
        for (let from = (node - leaves) * 16 * d, end = from + 16 * d; from < end; from += d) {
          let square = 0;
          for (let axis = 0; axis < d; axis++) square += (sorted[from + axis] - queries[i * d + axis]) ** 2;
          if (square < best) best = square;
        }
        continue;
      }
      const left = distanceToBox(tree, 2 * node, queries, i * d);
      const right = distanceToBox(tree, 2 * node + 1, queries, i * d);
      nodes[top] = 2 * node + +(left <= right);
      bounds[top++] = Math.max(left, right);
      nodes[top] = 2 * node + +(left > right);
      bounds[top++] = Math.min(left, right);
    }
    distances[i] = Math.sqrt(best);
  }
  return distances;
}

/** Sums of the product Epanechnikov kernel of half-width 1. */
export function kernelSums({ d, leaves, rows, sorted, lows, highs }, weights, queries) {
  const visit = (node, query) => {
    for (let axis = 0; axis < d; axis++) {
      const x = queries[query + axis];
      if (lows[node * d + axis] - x >= 1 || x - highs[node * d + axis] >= 1) return 0;
    }
    if (node < leaves) return visit(2 * node, query) + visit(2 * node + 1, query);
    let total = 0;
    for (let i = (node - leaves) * 16, end = i + 16; i < end; i++) {
      let product = weights[rows[i]];
      for (let axis = 0; axis < d; axis++) {
        const bump = 1 - (sorted[i * d + axis] - queries[query + axis]) ** 2;
        product *= (bump + Math.abs(bump)) / 2;
      }
      total += product;
    }
    return total;
  };
  return new Float64Array(queries.length / d).map((_, i) => visit(1, i * d));
}

/** The areas of the Voronoi cells in the unit square, each clipped by the sites that the tree cannot rule out. */
export function voronoiAreas(points, n) {
  const tree = buildTree(points, n, 2);
  const { leaves, rows, sorted } = tree;
  let cell = new Float64Array(256);
  let spare = new Float64Array(256);
  // The squared distance past which no site can cut. In an array, it is not boxed.
  const limit = new Float64Array(1);
  let length = 0;

  /** Keeps the side of the bisector of the origin and (x, y) that holds the origin. */
  const cut = (x, y) => {
    const half = (x * x + y * y) / 2;
    if (half === 0 || half > limit[0] / 2) return;
    let kept = 0;
    let reach = 0;
    for (let v = 0, u = length - 2; v < length; u = v, v += 2) {
      const before = cell[u] * x + cell[u + 1] * y - half;
      const now = cell[v] * x + cell[v + 1] * y - half;
      if (before > 0 !== now > 0) {
        spare[kept++] = cell[u] + ((cell[v] - cell[u]) * before) / (before - now);
        spare[kept++] = cell[u + 1] + ((cell[v + 1] - cell[u + 1]) * before) / (before - now);
      }
      if (now > 0) continue;
      spare[kept++] = cell[v];
      spare[kept++] = cell[v + 1];
    }
    for (let v = 0; v < kept; v += 2) reach = Math.max(reach, spare[v] ** 2 + spare[v + 1] ** 2);
    const old = cell;
    cell = spare;
    spare = old;
    length = kept;
    limit[0] = 4 * reach;
  };
  const visit = (node, site) => {
    if (distanceToBox(tree, node, sorted, site) > limit[0]) return;
    if (node < leaves) {
      visit(2 * node, site);
      visit(2 * node + 1, site);
      return;
    }
    for (let from = (node - leaves) * 32, end = from + 32; from < end; from += 2) {
      cut(sorted[from] - sorted[site], sorted[from + 1] - sorted[site + 1]);
    }
  };

  const areas = new Float64Array(n);
  for (let i = 0; i < n; i++) {
    const [x, y] = [sorted[2 * i], sorted[2 * i + 1]];
    cell.set([-x, -y, 1 - x, -y, 1 - x, 1 - y, -x, 1 - y]);
    length = 8;
    limit[0] = Infinity;
    visit(leaves + (i >> 4), 2 * i);
    for (let node = leaves + (i >> 4); node > 1; node >>= 1) visit(node ^ 1, 2 * i);
    for (let v = 0, u = length - 2; v < length; u = v, v += 2) {
      areas[rows[i]] += (cell[u] * cell[v + 1] - cell[v] * cell[u + 1]) / 2;
    }
  }
  return areas;
}
