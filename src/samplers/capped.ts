// A sampler held to a cap on the calls of its target. What is left once it has started is shared between points and gradients.

import type { Design } from '../core/draws.js';
import type { Law } from '../core/law.js';
import { indexRange, type Matrix, scatterRows, selectRows, zeros } from '../core/matrix.js';
import { awaiting } from '../core/pending.js';
import { callCosts, callsLeft, capOf, ifAffordable, OutOfCalls, whileAffordable } from '../distributions/calls.js';
import { FEWEST_EFFECTIVE_POINTS } from '../uncertainty/checks/review.js';
import type { Sampler, Source } from './sampler.js';

/** What the method does with gradients. */
export type GradientUse = 'needed' | 'optional' | 'unused';

export interface CostlySource extends Source {
  /** The calls of the target that a point takes. It takes none where the law is sampled directly. */
  callsPerPoint?: number;
  /** Those calls bring the point's gradient with them. */
  givesGradients?: boolean;
}

/** The log densities that a round may spend on looking for edges, and on checking gradients against them. */
const checksOf = (dimension: number) => ({ edges: 1000 + 40 * dimension, gradients: 40 * dimension });

/** The design's gradients where it has weight. Those of `earlier` serve again, unless the sampler has started afresh. */
function extendedGradients({ n, points, logWeights, law }: Design, earlier?: Design): Matrix | undefined {
  if (!points || !law?.gradients) return undefined;
  const gradients = zeros(n, points.columns);
  const known = earlier?.points?.data[0] === points.data[0] ? earlier.gradients : undefined;
  const done = Math.min(n, known?.rows ?? 0);
  if (known) gradients.data.set(known.data.subarray(0, done * points.columns));
  const rows = indexRange(done, n - done).filter((row) => logWeights?.[row] !== -Infinity);
  if (rows.length > 0) scatterRows(gradients, rows, law.gradients(selectRows(points, rows)));
  return gradients;
}

export function capped(sampler: Sampler, use: GradientUse): Sampler {
  return {
    ...sampler,
    *start(run) {
      const law = run.problem.law as Law;
      const cap = capOf(law);
      if (!cap) return yield* sampler.start(run);
      const source: CostlySource = yield* sampler.start(run);
      const costs = { ...callCosts(law), ...(source.givesGradients && { gradient: 0 }) };
      const { callsPerPoint = 0, paced } = source;
      const roundsTo = (points: number) => (run.incremental ? Math.max(1, Math.ceil(Math.log2(points / 256))) : 1);
      let rounds = roundsTo(run.budget);
      const checks = checksOf(law.dimension);
      // Totals include the pilots, which are paid for already.
      const pilots = run.integrand?.spent ?? 0;
      const affordable = (cost: number, kept: number) =>
        Math.min(run.budget, cost > 0 ? pilots + Math.floor((callsLeft(law) - kept * costs.density) / cost) : Infinity);
      const without = affordable(callsPerPoint, rounds);
      const withGradients = affordable(
        callsPerPoint + costs.gradient,
        rounds * checks.gradients + roundsTo(without) * checks.edges,
      );
      // Controls under the proposal are free. Stein's repay a gradient that costs no more than its point did, and no dearer one.
      const repays = withGradients === without || (costs.gradient <= callsPerPoint && withGradients >= without / 2.5);
      const takesGradients = use === 'needed' || (use === 'optional' && repays);
      const most = takesGradients ? withGradients : without;
      if (most < Math.min(run.budget, pilots + FEWEST_EFFECTIVE_POINTS)) throw new OutOfCalls(law);
      cap.forgoesGradients = !takesGradients;
      let design: Design | undefined;
      let reached = 0;
      function* extend(total: number) {
        const grown = yield* source.grow(total);
        const gradients =
          takesGradients &&
          !grown.truncated &&
          (grown.gradients ?? (yield* awaiting(() => ifAffordable(() => extendedGradients(grown, design)))));
        return gradients ? { ...grown, gradients } : { ...grown, truncated: true };
      }
      return {
        paced,
        *grow(total) {
          const kept = Math.max(1, rounds--) * costs.density * (takesGradients ? checks.gradients : 1);
          const grown = reached < most ? yield* whileAffordable(law, extend(Math.min(total, most)), kept) : undefined;
          [design, reached] = grown ? [grown, paced ? 0 : total] : [design, most];
          if (!design) throw new OutOfCalls(law);
          return design;
        },
      };
    },
  };
}
