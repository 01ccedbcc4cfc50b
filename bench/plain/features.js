// assembly/basis/ and assembly/kernel/ on typed arrays. Results are packed rows, as in the core.
import { panelOf } from './linalg.js';

function tabulate(x, recurrence, degree, table, at) {
  let previous = 0;
  let current = 1;
  table[at] = 1;
  for (let k = 0; k < degree; k++) {
    const next = recurrence[2 * k] * x * current - recurrence[2 * k + 1] * previous;
    previous = current;
    current = next;
    table[at + k + 1] = next;
  }
}

export function orthogonalFeatures(inputs, rows, { d, degree, recurrence, parents, factors }, out) {
  const width = parents.length;
  const table = new Float64Array(d * (degree + 1));
  for (let i = 0; i < rows; i++) {
    for (let c = 0; c < d; c++) tabulate(inputs[i * d + c], recurrence, degree, table, c * (degree + 1));
    const row = (i & ~3) * width + (i & 3);
    out[row] = 1;
    for (let t = 1; t < width; t++) out[row + 4 * t] = out[row + 4 * parents[t]] * table[factors[t]];
  }
}

export function steinFeatures(inputs, rows, { d, degree, recurrence, parents, factors }, out) {
  const width = parents.length;
  const table = new Float64Array(d * (degree + 1));
  const images = new Float64Array(table.length);
  const products = new Float64Array(width).fill(1);
  for (let i = 0; i < rows; i++) {
    for (let c = 0, own = 0; c < d; c++, own += degree + 1) {
      tabulate(inputs[2 * i * d + c], recurrence, degree, table, own);
      for (let k = 1, before = 0; k <= degree; k++) {
        const slope = Math.sqrt(k) * table[own + k - 1];
        images[own + k] = Math.sqrt(k) * before + inputs[(2 * i + 1) * d + c] * slope;
        before = slope;
      }
    }
    const row = (i & ~3) * width + (i & 3);
    out[row] = 0;
    for (let t = 1; t < width; t++) {
      const parent = parents[t];
      const factor = factors[t];
      products[t] = products[parent] * table[factor];
      out[row + 4 * t] = out[row + 4 * parent] * table[factor] + products[parent] * images[factor];
    }
    out[row] = 1;
  }
}

/** Residuals of a polynomial in place, and their weighted products with its terms. */
export function sweepPolynomial(inputs, rows, { d, degree, recurrence, parents, factors }, fit, values, weights, out) {
  const table = new Float64Array(d * (degree + 1));
  const terms = new Float64Array(parents.length).fill(1);
  for (let i = 0; i < rows; i++) {
    for (let c = 0; c < d; c++) tabulate(inputs[i * d + c], recurrence, degree, table, c * (degree + 1));
    let residual = values[i] - fit[0];
    for (let t = 1; t < terms.length; t++) {
      terms[t] = terms[parents[t]] * table[factors[t]];
      residual -= fit[t] * terms[t];
    }
    values[i] = residual;
    residual *= weights[i];
    for (let t = 0; t < terms.length; t++) out[t] += residual * terms[t];
  }
}

/** The Gaussian kernel under the first-order Stein operator. */
export function kernelTriangle(points, d, size, out) {
  const width = 2 * d + 1;
  for (let i = 0; i < size; i++) {
    const row = panelOf(i & ~3) + (i & 3);
    for (let j = 0; j <= (i | 3); j++) {
      let z = 0;
      let gap = 0;
      let uv = 0;
      for (let x = i * width, y = j * width, end = x + d; x < end; x++, y++) {
        const delta = points[x] - points[y];
        z += delta * delta;
        gap += (points[x + d] - points[y + d]) * delta;
        uv += points[x + d] * points[y + d];
      }
      const amplitude = points[i * width + 2 * d] * points[j * width + 2 * d];
      out[row + 4 * j] = amplitude * Math.exp(-z) * (2 * (gap + d) + uv - 4 * z);
    }
  }
}
