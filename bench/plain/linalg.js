// assembly/linalg/ on typed arrays, over the same packed panels and with the same tiles.

function multiplyTile(as, a, bs, b, depth, alpha, cs, c, stride) {
  // A tile is done in two halves, because sixteen scalar sums would not stay in registers.
  for (let half = 0; half < 4; half += 2) {
    let [c0, c1, c2, c3, d0, d1, d2, d3] = [0, 0, 0, 0, 0, 0, 0, 0];
    for (let k = 0; k < 4 * depth; k += 4) {
      const x = as[a + k + half];
      const y = as[a + k + half + 1];
      const b0 = bs[b + k];
      const b1 = bs[b + k + 1];
      const b2 = bs[b + k + 2];
      const b3 = bs[b + k + 3];
      c0 += x * b0;
      c1 += x * b1;
      c2 += x * b2;
      c3 += x * b3;
      d0 += y * b0;
      d1 += y * b1;
      d2 += y * b2;
      d3 += y * b3;
    }
    const to = c + half * stride;
    cs[to] += alpha * c0;
    cs[to + 1] += alpha * c1;
    cs[to + 2] += alpha * c2;
    cs[to + 3] += alpha * c3;
    cs[to + stride] += alpha * d0;
    cs[to + stride + 1] += alpha * d1;
    cs[to + stride + 2] += alpha * d2;
    cs[to + stride + 3] += alpha * d3;
  }
}

export function gram(packed, count, depth, out) {
  for (let i = 0; i < count; i += 4) {
    for (let j = i; j < count; j += 4)
      multiplyTile(packed, i * depth, packed, j * depth, depth, 1, out, i * count + j, count);
  }
}

export const panelOf = (row) => (row >> 1) * (row + 4);

function solveTile(lower, tile, xs, x) {
  for (let i = 0; i < 4; i++) {
    const inverse = 1 / lower[tile + 5 * i];
    for (let lane = x; lane < x + 4; lane++) {
      let rest = xs[lane + 4 * i];
      for (let k = 0; k < i; k++) rest -= lower[tile + 4 * k + i] * xs[lane + 4 * k];
      xs[lane + 4 * i] = rest * inverse;
    }
  }
}

function factorTile(a, tile) {
  for (let j = 0; j < 4; j++) {
    for (let i = j; i < 4; i++) {
      let rest = a[tile + 4 * j + i];
      for (let k = 0; k < j; k++) rest -= a[tile + 4 * k + i] * a[tile + 4 * k + j];
      a[tile + 4 * j + i] = i === j ? Math.sqrt(rest) : rest / a[tile + 5 * j];
    }
  }
}

export function factorTriangle(a, size) {
  for (let first = 0; first < size; first += 32) {
    const last = Math.min(first + 32, size);
    for (let j = 0; j < last; j += 4) {
      for (let i = Math.max(first, j); i < last; i += 4) {
        const tile = panelOf(i) + 4 * j;
        multiplyTile(a, panelOf(j), a, panelOf(i), j, -1, a, tile, 4);
        if (i > j) solveTile(a, panelOf(j) + 4 * j, a, tile);
        else factorTile(a, tile);
      }
    }
  }
}

export function solveTriangle(lower, size, vectors, count) {
  for (let i = 0; i < size; i += 4) {
    for (let v = 0; v < count; v += 4) {
      multiplyTile(lower, panelOf(i), vectors, v * size, i, -1, vectors, v * size + 4 * i, 4);
      solveTile(lower, panelOf(i) + 4 * i, vectors, v * size + 4 * i);
    }
  }
}

export function descendLasso(correlations, size, penalty, tolerance, beta, slopes) {
  for (let sweep = 0, moved = true; moved && sweep < 50; sweep++) {
    moved = false;
    for (let j = 0; j < size; j++) {
      const free = beta[j] + slopes[j];
      const change = Math.sign(free) * Math.max(Math.abs(free) - penalty, 0) - beta[j];
      if (change === 0) continue;
      beta[j] += change;
      for (let k = 0; k < size; k++) slopes[k] -= change * correlations[j * size + k];
      if (Math.abs(change) > tolerance) moved = true;
    }
  }
}
