// The kernel fit that `auto` tries: semi-exact control functionals at a bounded cost.
import type { Draws } from '../../draws.js';
import { applyMethod, type Method, pointsOf } from '../method.js';
import { steinFamily } from '../regression/stein.js';
import { functionalMethod } from './functional.js';
import { kernelMethod } from './method.js';
import { LENGTH_SCALES, NUGGETS } from './tuning.js';

const MOST_EXACT_NODES = 400;
const MOST_CONTROLS = 140;
const POINTS_PER_CONTROL = 5;

const FINE = { lengthScales: LENGTH_SCALES, nuggets: NUGGETS, exhaustive: true };
const COARSE = { lengthScales: [0.7, 2, 6], nuggets: [1e-10, 1e-6, 1e-2, 100], exhaustive: true };

function degreeFor(draws: Draws): number {
  const affordable = Math.min(MOST_CONTROLS, draws.n / POINTS_PER_CONTROL);
  return [2, 1].find((degree) => steinFamily({ degree }).count(draws) <= affordable) ?? 0;
}

/** Needs points and gradients. Throws TOO_FEW_POINTS if too few of the points are distinct. */
export const kernelCandidate: Method = {
  fit(draws, values) {
    pointsOf(draws, 'functional');
    const small = draws.n <= MOST_EXACT_NODES;
    const landmarks = small ? undefined : Math.round(Math.max(60, Math.min(240, 16_000 / Math.sqrt(draws.n))));
    const method = functionalMethod({ order: 2, degree: degreeFor(draws), standardize: true, landmarks });
    return applyMethod(kernelMethod({ ...method, grid: () => (small ? FINE : COARSE) }), draws, values);
  },
};
