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

const everywhere = (d, place) => Array.from({ length: d }, () => place);

/** A product of one factor for each centre, with the integral of a factor from its centre to a distance. */
function productPeak(centres, factor, integral) {
  return {
    g: (x) => productOver(x, (t, j) => factor(t - centres[j])),
    exact: productOver(centres, (c) => integral(c) + integral(1 - c)),
    bounds: cube(centres.length),
  };
}

/** A normal peak far from every face, with the correlation ρ between neighbouring coordinates. */
function chainedPeak(d, width, rho) {
  const g = (x) => {
    const z = (j) => (x[j] - 0.45) / width;
    return Math.exp(-sumOver(x, (_, j) => (j === 0 ? z(0) ** 2 : (z(j) - rho * z(j - 1)) ** 2 / (1 - rho * rho))) / 2);
  };
  return { g, exact: (Math.sqrt(2 * Math.PI) * width) ** d * (1 - rho * rho) ** ((d - 1) / 2), bounds: cube(d) };
}

const onBackground = ({ g, exact, bounds }) => ({ g: (x) => g(x) / exact + 1 + x[0], exact: 2.5, bounds });

export const BOXED_PEAKS = {
  'normal, d = 3': normalPeaks([[0.31, 0.62, 0.47]], 5000),
  'normal, d = 5': normalPeaks([everywhere(5, 0.5)], 1250),
  'at a face, d = 4': normalPeaks([[0.02, 0.4, 0.7, 0.55]], 1250),
  'normal, d = 8': normalPeaks([[0.3, 0.6, 0.45, 0.7, 0.35, 0.5, 0.62, 0.41]], 200),
  'correlated, d = 4': chainedPeak(4, 0.04, 0.8),
  'two, d = 4': normalPeaks([everywhere(4, 1 / 3), everywhere(4, 2 / 3)], 400),
  'with kinks, d = 4': productPeak(
    [0.3, 0.5, 0.65, 0.4],
    (t) => Math.exp(-40 * Math.abs(t)),
    (t) => -Math.expm1(-40 * t) / 40,
  ),
  'Lorentzian, d = 3': productPeak(
    [0.3, 0.55, 0.7],
    (t) => 1 / (1 + (100 * t) ** 2),
    (t) => Math.atan(100 * t) / 100,
  ),
  'on a slope, d = 3': onBackground(normalPeaks([[0.6, 0.35, 0.5]], 800)),
};

/** A harmonic oscillator's cyclic paths. The integral is the determinant of the quadratic form to the power −1/2. */
export const pathIntegral = {
  g: (x) => Math.exp(-sumOver(x, (t, j) => (x[(j + 1) % 8] - t) ** 2 + (t * t) / 4)) / Math.PI ** 4,
  exact: productOver(everywhere(8, 0), (_, k) => 2.25 - 2 * Math.cos((Math.PI * k) / 4)) ** -0.5,
  bounds: everywhere(8, [-Infinity, Infinity]),
};

/** The normal density with mean (1, 1) and correlation 0.5. SciPy's bivariate distribution function gives the integral. */
export const cornerOfWideBox = {
  g: ([x, y]) => Math.exp(-((x - 1) ** 2 - (x - 1) * (y - 1) + (y - 1) ** 2) / 1.5) / (Math.PI * Math.sqrt(3)),
  exact: 0.74520358684675,
  bounds: everywhere(2, [0, 1000]),
};
