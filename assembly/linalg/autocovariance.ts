import { at, get, set } from '../memory';

/** (a + bi)(c + di), with a complex number in the two lanes. */
function times(x: v128, y: v128): v128 {
  const swapped = f64x2.shuffle(x, x, 1, 0);
  const imaginary = f64x2.mul(f64x2.shuffle(y, y, 1, 1), f64x2(-1, 1));
  return f64x2.add(f64x2.mul(x, f64x2.shuffle(y, y, 0, 0)), f64x2.mul(swapped, imaginary));
}

/** The Fourier transform by decimation in frequency: natural order in, bit-reversed order out. */
function toBitReversed(data: usize, size: i32, roots: usize): void {
  for (let half = size >> 1, stride = 2; half > 0; half >>= 1, stride <<= 1) {
    for (let start = 0; start < size; start += 2 * half) {
      for (let k = 0; k < half; k++) {
        const first = at(data, 2 * (start + k));
        const second = at(first, 2 * half);
        const a = v128.load(first);
        const b = v128.load(second);
        v128.store(first, f64x2.add(a, b));
        v128.store(second, times(f64x2.sub(a, b), v128.load(at(roots, k * stride))));
      }
    }
  }
}

/** The same transform by decimation in time: bit-reversed order in, natural order out. */
function fromBitReversed(data: usize, size: i32, roots: usize): void {
  for (let half = 1, stride = size; half < size; half <<= 1, stride >>= 1) {
    for (let start = 0; start < size; start += 2 * half) {
      for (let k = 0; k < half; k++) {
        const first = at(data, 2 * (start + k));
        const second = at(first, 2 * half);
        const a = v128.load(first);
        const b = times(v128.load(second), v128.load(at(roots, k * stride)));
        v128.store(first, f64x2.add(a, b));
        v128.store(second, f64x2.sub(a, b));
      }
    }
  }
}

/**
 * Replaces series[k] by Σ series[i] · series[i + k], as the transform of the power spectrum. `size` is a power of two,
 * and lags up to size − length are free of wrap-around. `scratch` holds 3 · size doubles.
 */
export function laggedProducts(series: usize, length: i32, size: i32, scratch: usize): void {
  const roots = at(scratch, 2 * size);
  // The roots of powers of two come from halving a right angle, which spares the core a kilobyte of sine and cosine.
  for (let k = size >> 2, cosine: f64 = 0, sine: f64 = 1; k > 0; k >>= 1) {
    v128.store(at(roots, 2 * k), f64x2(cosine, -sine));
    cosine = sqrt((1 + cosine) / 2);
    sine /= 2 * cosine;
  }
  // Each other root is one that is already known times that of a power of two, which keeps the rounding to log(size) steps.
  v128.store(roots, f64x2(1, 0));
  for (let known = 1; 2 * known < size; known <<= 1) {
    const turn = v128.load(at(roots, 2 * known));
    for (let k = 0; k < known; k++) v128.store(at(roots, 2 * (known + k)), times(v128.load(at(roots, 2 * k)), turn));
  }
  for (let i = 0; i < size; i++) v128.store(at(scratch, 2 * i), f64x2(i < length ? get(series, i) : 0, 0));
  toBitReversed(scratch, size, roots);
  for (let i = 0; i < size; i++) {
    const real = get(scratch, 2 * i);
    const imaginary = get(scratch, 2 * i + 1);
    v128.store(at(scratch, 2 * i), f64x2((real * real + imaginary * imaginary) / size, 0));
  }
  fromBitReversed(scratch, size, roots);
  for (let k = 0; k < length; k++) set(series, k, get(scratch, 2 * k));
}
