// Coordinates in which an emulator can take the saved points of any problem.

import { type Interval, type Law, type PolynomialFamily, volumeOf } from '../../core/law.js';
import { columnOf, indexRange, type Matrix, rowOf } from '../../core/matrix.js';
import { uniformLaw } from '../../distributions/uniform.js';
import { axesOf, boxOf } from '../../pipeline/outlying.js';
import type { Plan } from '../../pipeline/plan.js';
import { isFiniteBox } from '../../samplers/points/domain.js';
import { FARTHEST } from '../../scattered/survey.js';

/** In interquartile ranges, a scale on which an arctangent is nearly straight among the points. */
const STRAIGHT = 4;
/** A plain limit on the arctangents of an axis. */
const MOST_KNOTS = 64;

export interface Chart {
  families: PolynomialFamily[];
  apply(points: Matrix): Matrix;
  /** A point is fitted only if each coordinate is within its reach of 0. */
  reaches: number[];
  /** The emulator is that of the integrand over these. */
  envelope?(points: Matrix): Float64Array;
  /** Where the coordinates are standard for the problem: the integral of an emulator whose mean is 1. */
  volume?: number;
}

interface Knot {
  centre: number;
  scale: number;
}

/** A rising map of an axis onto [−1, 1]. */
interface Axis {
  at(x: number): number;
  slope(x: number): number;
}

/** The sum of an arctangent for each knot, so that the slope is a mixture of Cauchy densities. */
function arctangents(knots: Knot[], [low, high]: Interval): Axis {
  const total = (term: (t: number, scale: number) => number, x: number) =>
    knots.reduce((sum, { centre, scale }) => sum + term((x - centre) / scale, scale), 0);
  const start = total(Math.atan, low);
  const half = (total(Math.atan, high) - start) / 2;
  return {
    at: (x) => (total(Math.atan, x) - start) / half - 1,
    slope: (x) => total((t, scale) => 1 / (scale * (1 + t * t)), x) / half,
  };
}

/** The envelope has the slopes of the axes that are `weighted`. */
function chartOf(axes: Axis[], weighted: boolean[]): Chart {
  const times = (product: number, x: number, j: number) => (weighted[j] ? product * axes[j].slope(x) : product);
  return {
    families: axes.map(() => 'legendre'),
    reaches: axes.map(() => Infinity),
    apply: (points) => ({ ...points, data: points.data.map((x, k) => axes[k % axes.length].at(x)) }),
    envelope: (points) => new Float64Array(points.rows).map((_, i) => rowOf(points, i).reduce(times, 1)),
  };
}

function standardChart({ families, apply }: Required<Law>['standardForm'], volume: number): Chart {
  return { families, apply, volume, reaches: families.map(() => FARTHEST) };
}

/** One knot an axis, at the points' median. */
const centralKnots = (saved: Matrix, isInfinite: boolean[]): Knot[][] =>
  axesOf(saved).map(([lower, centre, upper], j) => [
    { centre, scale: (isInfinite[j] ? 1 : STRAIGHT) * (upper - lower || Math.abs(centre) || 1) },
  ]);

/**
 * Knots that spread the points evenly, which widens the peaks and flattens the poles that a sampler crowded them at. They are
 * at Chebyshev's points in rank, each as wide as the gap between its neighbours.
 */
function evenKnots(coordinates: Float64Array): Knot[] {
  const sorted = Float64Array.from(new Set(coordinates)).sort();
  const gaps = Math.min(MOST_KNOTS, Math.ceil(Math.sqrt(sorted.length)));
  const rankOf = (k: number) => Math.round((sorted.length - 1) * Math.sin((Math.PI * k) / (2 * gaps)) ** 2);
  const centres = indexRange(0, gaps + 1).map((k) => sorted[rankOf(k)]);
  return centres.map((centre, k) => ({
    centre,
    scale: centres[Math.min(gaps, k + 1)] - centres[Math.max(0, k - 1)] || 1,
  }));
}

/** For a region, or a law with no standard form. Along an infinite range the slope keeps the emulator's integral finite. */
function openChart(saved: Matrix, isInfinite: boolean[]): Chart {
  const axes = centralKnots(saved, isInfinite).map((knots) => arctangents(knots, [-Infinity, Infinity]));
  return { ...chartOf(axes, isInfinite), reaches: axes.map((_, j) => (isInfinite[j] ? Infinity : 1 / 2)) };
}

/** The problem's own coordinates, and on a box also those of the points. */
export function chartsFor({ problem, region }: Plan, saved: Matrix): Chart[] {
  const { law, bounds = [] } = problem;
  const isInfinite = bounds.map((side) => !isFiniteBox([side]));
  const box = region ? undefined : boxOf(problem);
  if (!box) return [law?.standardForm ? standardChart(law.standardForm, 1) : openChart(saved, isInfinite)];
  const onBox = (knots: Knot[][]): Chart => {
    const axes = box.map((side, j) => arctangents(knots[j], side));
    return {
      ...chartOf(
        axes,
        box.map(() => true),
      ),
      volume: 2 ** box.length / volumeOf(law),
    };
  };
  const even = onBox(box.map((_, j) => evenKnots(columnOf(saved, j))));
  if (!isFiniteBox(box)) return [onBox(centralKnots(saved, isInfinite)), even];
  const uniform = uniformLaw(box) as Required<Law>;
  return [standardChart(uniform.standardForm, volumeOf(uniform) / volumeOf(law)), even];
}
