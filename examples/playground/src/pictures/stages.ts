// An adaptive proposal, started off target, and the density that it moves onto.
import { draw, studentT } from 'lowvar';
import { GRID_SIDE, gridOf, type Node, zoomed } from './grid.ts';
import { type Axis, across, idealTarget, type Plane, pairsOf } from './plane.ts';

interface Proposal {
  n: number;
  mean: number[];
  covariance: number[][];
}

export interface Stages {
  axes: Axis[];
  /** The ideal density on a square grid, rows from the bottom, with a peak of 1. */
  ideal: { side: number; heights: number[] };
  stages: (Proposal & { points: [number, number][] })[];
}

const STAGES = 10;
const STAGE_POINTS = 80;
/** Of the first proposal: the least height of the target there, then its width and inset as fractions of the window. */
const START = { height: 0.01, spread: 0.09, inset: 0.12 };

/** As far from the peak as the sampler can be expected to find its way back from. */
function startOf(grid: Node[]): Node['at'] {
  const peak = grid.reduce((best, node) => (node.height > best.height ? node : best));
  const distance = ({ at }: Node) => Math.hypot(at[0] - peak.at[0], at[1] - peak.at[1]);
  return grid
    .filter(({ at, height }) => height > START.height && at.every((u) => Math.min(u, 1 - u) > START.inset))
    .reduce((best, node) => (distance(node) > distance(best) ? node : best), peak).at;
}

export function stagesOf(whole: Plane, seed: number): Stages {
  const plane = zoomed(whole);
  const grid = gridOf(plane);
  const { axes } = plane;
  const initial = studentT({
    mean: startOf(grid).map((u, j) => across(axes[j], u)),
    scale: axes.map(({ window: [low, high] }) => (START.spread * (high - low)) ** 2),
    df: 5,
  });
  const sampler = { type: 'adaptive', initial, stages: STAGES, points: 'random' } as const;
  const sample = draw({ target: idealTarget(plane), sampler, n: STAGES * STAGE_POINTS, seed });
  const points = pairsOf(sample.points.data);
  const proposals = sample.diagnostics?.proposals as Proposal[];
  const stages = proposals.map((proposal) => ({ ...proposal, points: points.splice(0, proposal.n) }));
  return { axes, ideal: { side: GRID_SIDE, heights: grid.map(({ height }) => height) }, stages };
}
