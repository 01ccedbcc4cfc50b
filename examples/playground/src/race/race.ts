// Runs in the worker: every method at every size, once for each replication.
import type { Estimate } from 'lowvar';
import { messageOf } from '../format.ts';
import { drawPictures, type Pictures } from '../pictures/pictures.ts';
import type { Reporter } from '../task.ts';
import { type ContenderId, recipeOf } from './contenders.ts';
import { type Interval, type Problem, readProblem } from './problem.ts';
import { type Reference, referenceFor } from './reference.ts';
import { entrantsOf, type Settings, sizesOf } from './settings.ts';
import { solve } from './solve.ts';

/** What was read from the fields, as far as it is plain data. */
export interface Outline {
  variables: string[];
  bounds?: Interval[];
}

/** `size` is the budget. A run may spend less. */
export type Run = { id: ContenderId; size: number } & (
  | { estimate: Estimate; milliseconds: number }
  | { failure: string }
);

export type RaceEvent = { outline: Outline } | { reference: Reference } | { run: Run } | { pictures: Pictures };

function timedRun(problem: Problem, id: ContenderId, size: number, seed: number): Run {
  const start = performance.now();
  try {
    const estimate = solve(problem, { ...recipeOf(id, problem.over), n: size, seed });
    const milliseconds = performance.now() - start;
    return { id, size, estimate, milliseconds };
  } catch (error) {
    return { id, size, failure: messageOf(error) };
  }
}

export function race(settings: Settings, { progress, emit }: Reporter<RaceEvent>): void {
  const { replications, seed } = settings;
  const problem = readProblem(settings);
  emit({ outline: { variables: problem.variables, bounds: problem.over === 'box' ? problem.bounds : undefined } });
  progress('Finding the answer…');
  emit({ reference: referenceFor(problem, settings) });
  // Replications are the outer loop, so that whole curves appear early and then settle.
  for (let replication = 0; replication < replications; replication++) {
    progress(`Racing: ${replication + 1} of ${replications}`, replication / replications);
    for (const size of sizesOf(settings)) {
      for (const id of entrantsOf(settings)) emit({ run: timedRun(problem, id, size, seed + replication) });
    }
    if (replication === 0) emit({ pictures: drawPictures(problem, seed) });
  }
}
