// What interpolation needs of a standard law on the line.
import type { ContinuousMarginal } from '../../core/law.js';
import { smoothstepQuantiles } from '../../wasm/leja.js';
import { mapSpecial } from '../../wasm/special.js';

type Batch = (values: Float64Array) => Float64Array;

export interface Formulas {
  quantile: Batch;
  /**
   * The log of the density times the root of the distance to each finite end, up to a constant and without poles.
   * Orthonormal polynomials swing between ± its reciprocal root (Szegő), so nodes weighted by it are like Gauss's.
   */
  logEnvelope: Batch;
  /** Row k of the Jacobi matrix: its diagonal entry, and the square of the one before it (DLMF 18.9). */
  recurrence(k: number): [diagonal: number, square: number];
}

const logs = (values: Float64Array) => mapSpecial('log', values);

/** On [0, 1], for the density t^(α − 1) (1 − t)^(β − 1). */
function jacobiRecurrence(alpha: number, beta: number): Formulas['recurrence'] {
  const total = alpha + beta;
  return (k) => {
    if (k === 0) return [alpha / total, 0];
    const s = 2 * k + total - 2;
    const diagonal = (1 + ((alpha - beta) * (total - 2)) / (s * (s + 2))) / 2;
    // For k = 1 the ratio is 1, even where both of its terms vanish.
    const ratio = k === 1 ? 1 : (k + total - 2) / (s - 1);
    return [diagonal, (k * (k + alpha - 1) * (k + beta - 1) * ratio) / (s * s * (s + 1))];
  };
}

export function formulasOf(marginal: ContinuousMarginal): Formulas {
  switch (marginal.family) {
    case 'legendre':
      return { ...formulasOf({ family: 'jacobi', alpha: 1, beta: 1 }), quantile: (u) => u };
    case 'hermite':
      return {
        quantile: (u) => mapSpecial('normalQuantile', u),
        logEnvelope: (t) => t.map((z) => (-z * z) / 2),
        recurrence: (k) => [0, k],
      };
    case 'laguerre': {
      const { shape } = marginal;
      return {
        quantile: (u) => mapSpecial('gammaQuantile', u, shape),
        logEnvelope: (t) => logs(t).map((log, i) => Math.max(0, shape - 0.5) * log - t[i]),
        recurrence: (k) => [2 * k + shape, k * (k + shape - 1)],
      };
    }
    case 'jacobi': {
      const { alpha, beta } = marginal;
      return {
        quantile: alpha === 2 && beta === 2 ? smoothstepQuantiles : (u) => mapSpecial('betaQuantile', u, alpha, beta),
        logEnvelope(t) {
          const above = logs(t.map((x) => 1 - x));
          return logs(t).map((below, i) => Math.max(0, alpha - 0.5) * below + Math.max(0, beta - 0.5) * above[i]);
        },
        recurrence: jacobiRecurrence(alpha, beta),
      };
    }
  }
}
