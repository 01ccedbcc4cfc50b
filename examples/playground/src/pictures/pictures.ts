// Runs in the worker. A picture that cannot be made is replaced by the reason, and the race goes on.
import { messageOf } from '../format.ts';
import type { Problem } from '../race/problem.ts';
import { type Cells, cellsOf } from './cells.ts';
import { planeOf } from './plane.ts';
import { type Stages, stagesOf } from './stages.ts';

export interface Pictures {
  cells: Cells | string;
  stages: Stages | string;
  dimension: number;
}

function attempt<T>(make: () => T): T | string {
  try {
    return make();
  } catch (error) {
    return `No picture of this problem. ${messageOf(error)}`;
  }
}

export function drawPictures(problem: Problem, seed: number): Pictures {
  const dimension = problem.variables.length;
  const plane = attempt(() => planeOf(problem, seed));
  if (typeof plane === 'string') return { cells: plane, stages: plane, dimension };
  return {
    cells: attempt(() => cellsOf(plane, problem.over, seed)),
    stages: attempt(() => stagesOf(plane, seed)),
    dimension,
  };
}
