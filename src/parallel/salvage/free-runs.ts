// Uses of the default sampler that cost no evaluations of the integrand.

import { type Matrix, selectRows } from '../../core/matrix.js';
import type { Estimate } from '../../core/result.js';
import type { Work } from '../../core/work.js';
import { readMethod } from '../../methods/index.js';
import { countsIn } from '../../pipeline/outlying.js';
import type { Plan } from '../../pipeline/plan.js';
import { designInRegion } from '../../pipeline/region/pull-back.js';
import { run, startSampling } from '../../pipeline/run.js';
import { Random } from '../../random/random.js';
import { readSampler } from '../../samplers/index.js';

/** Plain limits on time: the points that integrate an emulator, and those at which its own errors are averaged. */
const INTEGRATED = 8192;
export const SURVEYED = 256;

export const withDefaults = (plan: Plan): Plan => ({
  ...plan,
  sampler: readSampler('auto', 'sampler'),
  method: readMethod('auto', 'method'),
});

/** Its points are not those of the saved run. */
function freePlan(plan: Plan, n: number): Plan {
  return {
    ...withDefaults(plan),
    n,
    seed: new Random(plan.seed).fork().drawSeed(),
    orientation: 1,
    tolerance: undefined,
  };
}

/** Points that cover the problem's measure, in random order. */
export function* surveyPoints(plan: Plan): Work<Matrix> {
  const drawn = yield* (yield* startSampling(freePlan(plan, SURVEYED))).grow(SURVEYED);
  const design = plan.region ? yield* designInRegion(plan.region, drawn) : drawn;
  return selectRows(design.points as Matrix, new Random(plan.seed).permutation(design.n).filter(countsIn(design)));
}

/** Integrals of the columns of `integrand`, without the sign of reversed bounds. The driver sees none of its designs. */
export function* integrateFreely(
  plan: Plan,
  columns: number,
  integrand: (points: Matrix) => Work<Matrix>,
): Work<Estimate[]> {
  const work = run(freePlan(plan, INTEGRATED), { name: 'The emulator', scalar: false, length: columns });
  let next = work.next();
  while (!next.done) {
    const step = next.value;
    next = work.next(
      'evaluate' in step ? yield* integrand(step.evaluate.points) : yield 'job' in step ? step : { pause: {} },
    );
  }
  return next.value as Estimate[];
}
