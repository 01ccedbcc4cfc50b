// What the planner has spent, on what, and what that leaves.
import type { Diagnostics, PlannerStep } from '../../../core/diagnostics.js';
import { TUNING } from '../../../core/tuning.js';
import type { IntegrandAccess, Run } from '../../sampler.js';

/** Eight points in each of eight replicates. */
const SMALLEST_PILOT = 64;
/** Plain limits: each stage of a search for peaks costs a pass over the first pilot and the stages before it. */
const LARGEST = { pilot: 16_384, stage: 1024 };
/** A run with a tolerance may need few points, whatever its cap. */
const INCREMENTAL_PILOT = 256;
/** Beyond this a pilot cannot fit a mixture. */
export const MOST_PEAK_DIMENSIONS = 32;

export const powerOfTwoBelow = (x: number) => 2 ** Math.floor(Math.log2(x));

export class Budget {
  readonly total: number;
  /** The sizes of the first pilot, and of any later pilot or stage. */
  readonly firstPilot: number;
  readonly stage: number;
  readonly #steps: PlannerStep[] = [];

  constructor(
    { budget, incremental }: Run,
    private readonly integrand: IntegrandAccess,
    dimension: number,
  ) {
    const { firstShare, stageShare, pointsAnAxis } = TUNING.budget;
    const first = Math.max(
      SMALLEST_PILOT,
      incremental ? 0 : firstShare * budget,
      Math.min(INCREMENTAL_PILOT, budget / 4),
    );
    const stage = Math.max(
      (budget < 1024 ? 1 : 2) * SMALLEST_PILOT,
      pointsAnAxis * Math.min(dimension, MOST_PEAK_DIMENSIONS),
      Math.min(stageShare * budget, incremental ? INCREMENTAL_PILOT : LARGEST.stage),
    );
    this.total = budget;
    this.firstPilot = Math.min(LARGEST.pilot, powerOfTwoBelow(first));
    this.stage = powerOfTwoBelow(stage);
    // On a line, pieces may have been tried first.
    this.record({ move: 'pieces', evaluations: integrand.spent, taken: false });
  }

  get spent(): number {
    return this.integrand.spent;
  }

  get left(): number {
    return this.total - this.spent;
  }

  /** Evaluations spent on interpolants that were given up. */
  get abandoned(): number {
    const isAbandoned = ({ move, taken }: PlannerStep) =>
      !taken && ['pieces', 'fit', 'refit', 'corner', 'zoom'].includes(move);
    return this.#steps.reduce((total, step) => total + (isAbandoned(step) ? step.evaluations : 0), 0);
  }

  /** Whether pilots, with so many more stages, stay within half of what abandoned interpolants left. */
  affords(stages: number): boolean {
    return this.spent + stages * this.stage <= (this.total + this.abandoned) / 2;
  }

  hasTaken(name: string): boolean {
    return this.#steps.some(({ move, taken }) => taken && move === name);
  }

  record(step: PlannerStep): void {
    if (step.taken || step.evaluations > 0) this.#steps.push(step);
  }

  get diagnostics(): Diagnostics {
    const { abandoned } = this;
    return { steps: this.#steps, ...(abandoned > 0 && { abandonedNodes: abandoned }) };
  }
}
