// An adaptive proposal, started in a corner, and the density that it moves onto.
import { draw, studentT } from 'lowvar';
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

const GRID = 72;
const STAGES = 10;
const STAGE_POINTS = 60;
/** As fractions of the window. */
const START = { mean: [0.78, 0.78], spread: 0.07 };

function idealOnGrid({ axes: [x, y], logIdeal }: Plane): Stages['ideal'] {
  const logs = Array.from({ length: GRID * GRID }, (_, i) => {
    const log = logIdeal([across(x, ((i % GRID) + 0.5) / GRID), across(y, (Math.floor(i / GRID) + 0.5) / GRID)]);
    return Number.isFinite(log) ? log : -Infinity;
  });
  const peak = Math.max(...logs);
  return { side: GRID, heights: logs.map((log) => Math.exp(log - peak) || 0) };
}

export function stagesOf(plane: Plane, seed: number): Stages {
  const { axes } = plane;
  const initial = studentT({
    mean: axes.map((axis, j) => across(axis, START.mean[j])),
    scale: axes.map(({ window: [low, high] }) => (START.spread * (high - low)) ** 2),
    df: 5,
  });
  const sampler = { type: 'adaptive', initial, stages: STAGES, points: 'random' } as const;
  const sample = draw({ target: idealTarget(plane), sampler, n: STAGES * STAGE_POINTS, seed });
  const points = pairsOf(sample.points.data);
  const proposals = sample.diagnostics?.proposals as Proposal[];
  const stages = proposals.map((proposal) => ({ ...proposal, points: points.splice(0, proposal.n) }));
  return { axes, ideal: idealOnGrid(plane), stages };
}
