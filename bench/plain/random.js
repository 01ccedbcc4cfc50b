// assembly/random/ on typed arrays. A 64-bit word is two 32-bit halves, the low one first.

/** xoshiro256++. */
export function fillUniforms(state, out) {
  let [a0, a1, b0, b1, c0, c1, d0, d1] = state;
  for (let i = 0; i < out.length; i++) {
    const s0 = (a0 + d0) | 0;
    const s1 = (a1 + d1 + +(s0 >>> 0 < a0 >>> 0)) | 0;
    const r0 = (((s0 << 23) | (s1 >>> 9)) + a0) | 0;
    const r1 = (((s1 << 23) | (s0 >>> 9)) + a1 + +(r0 >>> 0 < a0 >>> 0)) | 0;
    out[i] = ((r1 >>> 0) * 2 ** 20 + (r0 >>> 12) + 0.5) * Number.EPSILON;
    const t0 = b0 << 17;
    const t1 = (b1 << 17) | (b0 >>> 15);
    c0 ^= a0;
    c1 ^= a1;
    const e0 = d0 ^ b0;
    const e1 = d1 ^ b1;
    b0 ^= c0;
    b1 ^= c1;
    a0 ^= e0;
    a1 ^= e1;
    c0 ^= t0;
    c1 ^= t1;
    d0 = (e1 << 13) | (e0 >>> 19);
    d1 = (e0 << 13) | (e1 >>> 19);
  }
  state.set([a0, a1, b0, b1, c0, c1, d0, d1]);
}

export function fillSobol(directions, state, d, n, out) {
  const point = new Float64Array(state.buffer);
  for (let i = 0; i < n; i++) {
    const step = 2 * d * (31 - Math.clz32((i + 1) & ~i));
    for (let j = 0; j < d; j++) {
      out[i * d + j] = point[j] - 1;
      state[2 * j] ^= directions[step + 2 * j];
      state[2 * j + 1] ^= directions[step + 2 * j + 1];
    }
  }
}

export function colorPoints(points, n, d, mean, factor) {
  for (let row = 0; row < n * d; row += d) {
    for (let j = d - 1; j >= 0; j--) {
      let total = mean[j];
      for (let k = 0; k <= j; k++) total += factor[j * d + k] * points[row + k];
      points[row + j] = total;
    }
  }
}

export function addLogistic(features, rows, d, points, n, logs, gradients) {
  for (let i = 0; i < n; i++) {
    let linear = 0;
    let product = 1;
    for (let r = 0; r < rows; r++) {
      let score = 0;
      for (let j = 0; j < d; j++) score += features[r * d + j] * points[i * d + j];
      const e = Math.exp(-Math.abs(score));
      linear += Math.min(score, 0);
      product *= 1 + e;
      const miss = (score > 0 ? e : 1) / (1 + e);
      for (let j = 0; j < d; j++) gradients[i * d + j] += miss * features[r * d + j];
    }
    logs[i] += linear - Math.log(product);
  }
}
