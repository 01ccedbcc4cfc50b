// Random points with their control-neighbour weights.
import { draw, normal, quadratureRule, type Sample } from 'lowvar';
import type { Domain } from '../race/problem-text.ts';
import { type Axis, across, idealTarget, type Plane, pairsOf } from './plane.ts';

export interface Cells {
  axes: Axis[];
  /** A weight of 1 is the plain mean's. */
  sites: { x: number; y: number; weight: number }[];
}

const SITES = 150;
/** Of a chain's draws, one in so many is a site. The rest measure the cells. */
const THINNING = 32;

function weigh(sample: Sample, auxiliary?: number[][]): number[] {
  const { weights } = quadratureRule(sample, { type: 'neighbors', standardize: false, auxiliary });
  return Array.from(weights, (weight) => weight * SITES);
}

/** Distances are measured as they appear in a square picture of the window, so that the cells drawn are those used. */
export function cellsOf(plane: Plane, over: Domain, seed: number): Cells {
  const place = (axes: Axis[], fractions: number[][], weights: number[]) => ({
    axes,
    sites: fractions.map(([u, v], i) => ({ x: across(axes[0], u), y: across(axes[1], v), weight: weights[i] })),
  });
  const toFractions = (point: number[]) =>
    plane.axes.map(({ window: [low, high] }, j) => (point[j] - low) / (high - low));
  if (over === 'target') {
    const chains = draw({ target: idealTarget(plane), sampler: 'mcmc', n: SITES * THINNING, seed });
    const all = pairsOf(chains.points.data).map(toFractions);
    const points = all.filter((_, i) => i % THINNING === 0);
    const auxiliary = all.filter((_, i) => i % THINNING !== 0);
    return place(plane.axes, points, weigh({ points }, auxiliary));
  }
  const options = { sampler: 'random', n: SITES, seed } as const;
  if (over === 'normal') {
    const sample = draw({ distribution: normal({ mean: [0, 0] }), ...options });
    return place(plane.axes, pairsOf(sample.points.data).map(toFractions), weigh(sample));
  }
  const unit: Axis['window'] = [0, 1];
  const sample = draw({ bounds: [unit, unit], ...options });
  const axes = plane.axes.map((axis) =>
    axis.support.every(Number.isFinite) ? axis : { ...axis, name: `${axis.name}, mapped to [0, 1]`, window: unit },
  );
  return place(axes, pairsOf(sample.points.data), weigh(sample));
}
