// The kernel fit that `auto` tries: semi-exact control functionals at a bounded cost.
import type { Draws } from '../../core/draws.js';
import { LIMITS } from '../../core/limits.js';
import { applyMethod, type Method } from '../method.js';
import { steinFamily } from '../regression/stein.js';
import { functionalMethod } from './functional.js';
import { kernelMethod } from './method.js';
import type { Model } from './model.js';
import { type Grid, LENGTH_SCALES, NUGGETS } from './tuning.js';

/** Up to here the whole grid of exact fits is cheap. Beyond, the fit has low rank. */
const MOST_EXACT_NODES = 400;
/** A plain limit on time. It admits degree 2 in up to 15 dimensions. */
const MOST_CONTROLS = 140;
/** The controls are unpenalised, so they must leave most of the points to the kernel. */
const POINTS_PER_CONTROL = 5;

/** For low-rank fits, where each length scale costs two passes over the points. */
const COARSE = { lengthScales: [0.7, 2, 6], nuggets: [1e-10, 1e-6, 1e-2, 100] };
/** In many dimensions no points are close, so short length scales and tiny nuggets add nothing. */
const SPARSE = { lengthScales: [2, 6], nuggets: [1e-6, 1e-2, 100] };
/** From here on, the grid is `SPARSE`. */
const SPARSE_DIMENSION = 5;

function degreeFor(draws: Draws): number {
  const affordable = Math.min(MOST_CONTROLS, draws.n / POINTS_PER_CONTROL, LIMITS.kernelControlEntries / draws.n);
  return [2, 1].find((degree) => steinFamily({ degree }).count(draws.points?.columns ?? 0) <= affordable) ?? 0;
}

/**
 * Whether the longest length scale may stand alone. Draws other than a learned proposal's may lack a tail, which only
 * disagreeing scales show; and the spread of several components overstates the width of each.
 */
const hasOneComponent = ({ references }: Draws) => references?.().filter(({ whitened }) => whitened).length === 1;

function gridFor({ centres, space }: Model, draws: Draws): Grid {
  const large = space.centre.length < SPARSE_DIMENSION ? COARSE : SPARSE;
  if (!centres) return { lengthScales: LENGTH_SCALES, nuggets: NUGGETS, exhaustive: true };
  return { ...large, exhaustive: true, descending: hasOneComponent(draws) };
}

/** Needs points and gradients. Throws TOO_FEW_POINTS if too few of the points are distinct. */
export const kernelCandidate: Method = {
  fit(draws, values) {
    const affordable = Math.round(Math.max(60, Math.min(240, 16_000 / Math.sqrt(draws.n))));
    const landmarks = draws.n <= MOST_EXACT_NODES ? undefined : affordable;
    const method = functionalMethod({ order: 2, degree: degreeFor(draws), standardize: true, landmarks });
    return applyMethod(kernelMethod({ ...method, grid: (model) => gridFor(model, draws) }), draws, values);
  },
};
