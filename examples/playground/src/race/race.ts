// Runs in the worker: every method at every size, once for each replication.
import type { Warning } from 'lowvar';
import { type WithFigure, withFigure } from '../figure.ts';
import { messageOf } from '../format.ts';
import { drawPictures, type Pictures } from '../pictures/pictures.ts';
import { type ContenderId, recipeOf } from './contenders.ts';
import { presetOf } from './presets.ts';
import { type Interval, type Problem, readProblem } from './problem.ts';
import { entrantsOf, type Settings, sizesOf } from './settings.ts';
import { solve } from './solve.ts';

/** What errors are measured from: a known answer, or a run of `n` points. */
export interface Reference {
  value: number;
  stdError: number;
  interval: [number, number];
  warnings: Warning[];
  figure: string;
  n?: number;
}

/** What was read from the fields, as far as it is plain data. */
export interface Outline {
  variables: string[];
  bounds?: Interval[];
}

/** `size` is the budget. A run may spend less. */
export type Run = { id: ContenderId; size: number } & (
  | { estimate: WithFigure; milliseconds: number }
  | { failure: string }
);

export type RaceEvent = { outline: Outline } | { reference: Reference } | { run: Run } | { pictures: Pictures };

const REFERENCE_FACTOR = 64;
const REFERENCE_SIZES = { least: 2 ** 16, most: 2 ** 20 };

function referenceFor(problem: Problem, settings: Settings): Reference {
  const answer = presetOf(settings)?.answer;
  if (answer !== undefined) {
    const figure = String(Number(answer.toPrecision(10)));
    return { value: answer, stdError: 0, interval: [answer, answer], warnings: [], figure };
  }
  const n = Math.min(Math.max(REFERENCE_FACTOR * settings.n, REFERENCE_SIZES.least), REFERENCE_SIZES.most);
  // No replication has this seed, so their errors are independent of the reference's.
  return withFigure(solve(problem, { n, seed: settings.seed + settings.replications }));
}

function timedRun(problem: Problem, id: ContenderId, size: number, seed: number): Run {
  const start = performance.now();
  try {
    const estimate = solve(problem, { ...recipeOf(id, problem.over), n: size, seed });
    const milliseconds = performance.now() - start;
    return { id, size, estimate: withFigure(estimate), milliseconds };
  } catch (error) {
    return { id, size, failure: messageOf(error) };
  }
}

export function* race(settings: Settings): Generator<RaceEvent> {
  const problem = readProblem(settings);
  yield { outline: { variables: problem.variables, bounds: problem.over === 'box' ? problem.bounds : undefined } };
  yield { reference: referenceFor(problem, settings) };
  // Replications are the outer loop, so that whole curves appear early and then settle.
  for (let replication = 0; replication < settings.replications; replication++) {
    for (const size of sizesOf(settings)) {
      for (const id of entrantsOf(settings)) yield { run: timedRun(problem, id, size, settings.seed + replication) };
    }
    if (replication === 0) yield { pictures: drawPictures(problem, settings.seed) };
  }
}
