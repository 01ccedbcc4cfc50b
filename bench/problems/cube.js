// Integrands on the unit cube with known integrals.
import { readFileSync } from 'node:fs';

export const fixture = (name) =>
  JSON.parse(readFileSync(new URL(`../../test/fixtures/${name}.json`, import.meta.url), 'utf8'));

export const cube = (d) => Array.from({ length: d }, () => [0, 1]);

export function sumOver(x, term) {
  let total = 0;
  for (let j = 0; j < x.length; j++) total += term(x[j], j);
  return total;
}

export function productOver(x, factor) {
  let total = 1;
  for (let j = 0; j < x.length; j++) total *= factor(x[j], j);
  return total;
}

export const GENZ_FAMILIES = {
  oscillatory: (a, u) => (x) => Math.cos(2 * Math.PI * u[0] + sumOver(x, (t, j) => a[j] * t)),
  productPeak: (a, u) => (x) => 1 / productOver(x, (t, j) => 1 / (a[j] * a[j]) + (t - u[j]) ** 2),
  cornerPeak: (a) => (x) => (1 + sumOver(x, (t, j) => a[j] * t)) ** -(x.length + 1),
  gaussian: (a, u) => (x) => Math.exp(-sumOver(x, (t, j) => (a[j] * (t - u[j])) ** 2)),
  continuous: (a, u) => (x) => Math.exp(-sumOver(x, (t, j) => a[j] * Math.abs(t - u[j]))),
  discontinuous: (a, u) => (x) => (x[0] < u[0] && x[1] < u[1] ? Math.exp(sumOver(x, (t, j) => a[j] * t)) : 0),
};

/** Genz's six families in 3, 6 and 10 dimensions, with the peers' errors at about 16,384 evaluations. */
export const genzProblems = fixture('genz').map((problem) => ({
  ...problem,
  d: problem.a.length,
  g: GENZ_FAMILIES[problem.family](problem.a, problem.u),
}));

/** The three integrands of the AISCV paper. Each integrates to 1 in any dimension. */
export const paperIntegrands = {
  g1: (x) => 1 + Math.sin(Math.PI * ((2 * sumOver(x, (t) => t)) / x.length - 1)),
  g2: (x) => productOver(x, (t) => (Math.sqrt(2 / Math.PI) / t) * Math.exp(-(Math.log(t) ** 2) / 2)),
  g3: (x) => productOver(x, (t) => Math.LN2 * 2 ** (1 - t)),
};

/** A normal density of standard deviation `width` in each coordinate. */
export function peak(centre, width) {
  const height = (width * Math.sqrt(2 * Math.PI)) ** -centre.length;
  return (x) => height * Math.exp(-sumOver(x, (t, j) => ((t - centre[j]) / width) ** 2) / 2);
}
