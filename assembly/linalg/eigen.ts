import { at, get, set } from '../memory';

const MAX_SWEEPS = 30;

function rotate(p: usize, q: usize, step: i32, size: i32, cosine: f64, sine: f64): void {
  for (let k = 0; k < size * step; k += step) {
    const x = get(p, k);
    const y = get(q, k);
    set(p, k, cosine * x - sine * y);
    set(q, k, sine * x + cosine * y);
  }
}

/**
 * Cyclic Jacobi: leaves the eigenvalues on the diagonal of the symmetric `a`, and the eigenvectors in the rows of
 * `vectors`, which starts as zeros. Unlike QR it keeps small eigenvalues accurate when scales differ widely.
 */
export function diagonalize(a: usize, size: i32, vectors: usize): void {
  for (let i = 0; i < size; i++) set(vectors, i * size + i, 1);
  for (let sweep = 0, rotated = true; rotated && sweep < MAX_SWEEPS; sweep++) {
    rotated = false;
    for (let p = 0; p < size; p++) {
      for (let q = p + 1; q < size; q++) {
        const first = get(a, p * size + p);
        const second = get(a, q * size + q);
        const coupling = get(a, p * size + q);
        if (abs(coupling) <= 1e-14 * Math.sqrt(abs(first)) * Math.sqrt(abs(second))) continue;
        rotated = true;
        const ratio = (second - first) / (2 * coupling);
        const tangent = copysign(1 / (abs(ratio) + Math.sqrt(1 + ratio * ratio)), ratio);
        const cosine = 1 / Math.sqrt(1 + tangent * tangent);
        rotate(at(a, p * size), at(a, q * size), 1, size, cosine, tangent * cosine);
        rotate(at(a, p), at(a, q), size, size, cosine, tangent * cosine);
        rotate(at(vectors, p * size), at(vectors, q * size), 1, size, cosine, tangent * cosine);
        set(a, p * size + q, 0);
        set(a, q * size + p, 0);
      }
    }
  }
}
