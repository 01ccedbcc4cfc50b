// The line on a terminal that says how a run is going.
import type { Estimate } from '../core/result.js';
import { roundToError } from '../io/round.js';
import { plural } from '../io/wording.js';
import type { Progress, SavedRun } from '../parallel/index.js';

/** Each unit serves until there are 100 of it. */
const UNITS = [
  [1, 's'],
  [60, 'min'],
  [3600, 'h'],
] as const;

function describeDuration(seconds: number): string {
  const [length, unit] = UNITS.find(([own]) => seconds < 100 * own) ?? [86_400, 'days'];
  return `${Math.ceil(seconds / length).toLocaleString('en-US')} ${unit}`;
}

/** The first estimate in a result of any shape. */
function firstEstimate(result: unknown): Estimate | undefined {
  if (typeof result !== 'object' || result === null) return undefined;
  return typeof (result as Estimate).stdError === 'number'
    ? (result as Estimate)
    : firstEstimate(Object.values(result)[0]);
}

/** Keeps the pace of the new evaluations, since those of a saved run cost no time. */
export class Gauge {
  readonly #saved: number;
  readonly #begun = performance.now();

  /** With a tolerance, the run may end before n. */
  constructor(
    private readonly mayEndEarly: boolean,
    resumed?: SavedRun,
  ) {
    this.#saved = resumed ? resumed.points.rows + (resumed.failed?.length ?? 0) + (resumed.later?.length ?? 0) : 0;
  }

  describe({ evaluations, n, failures, estimate, means }: Progress<unknown>): string {
    const running = firstEstimate(estimate ?? means);
    const rounded = running && roundToError(running.value, running.stdError);
    const seconds = ((n - evaluations) * (performance.now() - this.#begun)) / 1000 / (evaluations - this.#saved);
    return [
      `${evaluations.toLocaleString('en-US')} of ${plural(n, 'evaluation')}`,
      failures > 0 && ` (${failures.toLocaleString('en-US')} failed)`,
      rounded && `: ${means ? 'mean ' : ''}${rounded.value} ± ${rounded.stdError}`,
      seconds > 0 &&
        seconds < Infinity &&
        `, ${this.mayEndEarly ? 'at most' : 'about'} ${describeDuration(seconds)} left`,
    ]
      .filter(Boolean)
      .join('');
  }
}
