// Three failure probabilities from the reliability literature. The truths come from 10 nets of 2²¹ of SciPy's Sobol points.
// `activeKriging` is AK-MCS in NumPy, over 3 seeds: the range of its calls, and its worst relative error.
import { gumbel, independent, lognormal, normal } from 'lowvar';
import { list } from '../../test/support/numbers.js';

const sigma = Math.sqrt(Math.log(1.01));
const withinATenth = (mean) => lognormal({ mu: Math.log(mean) - sigma ** 2 / 2, sigma });

export const COSTLY_FAILURES = [
  {
    name: 'four branches',
    distribution: normal({ mean: [0, 0] }),
    score: ([a, b]) =>
      -Math.min(3 + 0.1 * (a - b) ** 2 - Math.abs(a + b) / Math.SQRT2, 6 / Math.SQRT2 - Math.abs(a - b)),
    truth: 0.004458,
    activeKriging: { calls: [71, 83], worstError: 0.003 },
  },
  {
    name: 'oscillator',
    distribution: normal({ mean: [1, 1, 0.1, 0.5, 1, 1], sd: [0.05, 0.1, 0.01, 0.05, 0.2, 0.2] }),
    score: ([m, c1, c2, r, force, t]) =>
      Math.abs(((2 * force) / (c1 + c2)) * Math.sin((Math.sqrt((c1 + c2) / m) * t) / 2)) - 3 * r,
    truth: 0.028615,
    activeKriging: { calls: [54, 57], worstError: 0.028 },
  },
  {
    name: 'truss',
    distribution: independent([
      ...[2.1e11, 2.1e11, 2e-3, 1e-3].map(withinATenth),
      ...list(6, () => gumbel({ mean: 5e4, sd: 7.5e3 })),
    ]),
    score: ([e1, e2, a1, a2, p1, p2, p3, p4, p5, p6]) =>
      (36 * (p1 + p6) + 100 * (p2 + p5) + 140 * (p3 + p4)) / (e1 * a1) +
      (Math.SQRT2 * (2 * (p1 + p6) + 6 * (p2 + p5) + 10 * (p3 + p4))) / (e2 * a2) -
      0.12,
    truth: 0.001513,
    activeKriging: { calls: [103, 116], worstError: 0.041 },
  },
];
