// From a run under way to its stored form.
import type { Question } from '../api/question.js';
import type { Design } from '../core/draws.js';
import type { Law } from '../core/law.js';
import { describeDensity, digestOf, type Identity } from './identity.js';
import type { Journal } from './journal.js';
import { plainMatrix, plainNumbers, plainSample, SAVED_RUN_VERSION, type SavedRun } from './saved-run.js';

/** The user's code may be what broke the run. The evaluations are still worth having. */
function unlessItThrows<T>(describe: () => T): T | undefined {
  try {
    return describe();
  } catch {
    return undefined;
  }
}

function plainProblem({ law, bounds, region }: Question<unknown>['problem']): SavedRun['problem'] {
  if (law) return law.spec && { distribution: JSON.parse(JSON.stringify(law.spec)) };
  return bounds && !region ? { bounds: bounds.map(plainNumbers) } : undefined;
}

export function sampleOf({ n, problem }: Question<unknown>, journal: Journal, design?: Design): SavedRun['sample'] {
  // A surrogate is not saved. Without it a design is worth less than a fresh start with more points.
  if (!design || (design.surrogate && n - journal.evaluations > design.n)) return undefined;
  return plainSample(design, problem.law);
}

/** `law` is the question's, read a second time. `more` holds the fields that depend on how the run is going. */
export function snapshotOf(
  identity: Identity,
  { shape, problem }: Question<unknown>,
  law: Law | undefined,
  journal: Journal,
  more: Partial<SavedRun>,
): SavedRun {
  const { points, values } = journal.all();
  const { failures } = journal;
  const saved: SavedRun = {
    version: SAVED_RUN_VERSION,
    ...identity,
    problem: plainProblem(problem),
    points: plainMatrix(points),
    values: plainMatrix(values),
    scalar: shape.scalar ?? false,
    names: shape.names && [...shape.names],
    logDensities: unlessItThrows(() => describeDensity(law, points)),
    digest: unlessItThrows(() => digestOf({ law, region: problem.region }, points)),
    failed: failures.length > 0 ? failures : undefined,
    ...more,
  };
  return Object.fromEntries(Object.entries(saved).filter(([, value]) => value !== undefined)) as unknown as SavedRun;
}
