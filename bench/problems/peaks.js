// Integrands whose mass lies in a small part of a box.

import { cube, productOver, sumOver } from './cube.js';
import { normalCdf } from './normal.js';

const squaredDistance = (x, centre) => sumOver(x, (t, j) => (t - centre[j]) ** 2);

/** Σ exp(−rate · |x − c|²) over the centres c, on the unit cube. */
export function normalPeaks(centres, rate) {
  const scale = Math.sqrt(2 * rate);
  const along = (c) => Math.sqrt(Math.PI / rate) * (normalCdf(scale * (1 - c)) - normalCdf(-scale * c));
  return {
    g: (x) => sumOver(centres, (centre) => Math.exp(-rate * squaredDistance(x, centre))),
    exact: sumOver(centres, (centre) => productOver(centre, along)),
    bounds: cube(centres[0].length),
  };
}

/** Three equal peaks in 20 dimensions, two of them close together. */
export const threePeaks = normalPeaks(
  [0.23, 0.39, 0.74].map((c) => Array.from({ length: 20 }, (_, j) => (j < 5 ? c : 0.45))),
  100,
);

export const peakWithEdge = {
  g(x) {
    const square = sumOver(x, (t) => (t - 0.5) ** 2);
    return square < 0.04 ? 1115.353936052728 * Math.exp(-100 * square) : 0;
  },
  exact: 1,
  bounds: [[-1, 1], ...cube(3)],
};
