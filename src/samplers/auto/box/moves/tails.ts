// Probes the tails of a normal law. Where they hold a surprise and there are few dimensions, a wider law samples them.
import type { TailProbes } from '../../../../core/draws.js';
import { TUNING } from '../../../../core/tuning.js';
import type { Work } from '../../../../core/work.js';
import { maxAbs, norm } from '../../../../linalg/vectors.js';
import { lawOf, sphere } from '../../../../proposals/components.js';
import { safeguardedByStandard } from '../../../../proposals/defensive.js';
import { correctColumns } from '../../../../surrogates/polynomial/correct.js';
import { plainMean } from '../../../../uncertainty/contributions.js';
import { aimedAt } from '../aimed.js';
import type { Move } from '../candidate.js';
import { netsOn } from '../nets.js';
import type { Pilot } from '../pilot.js';
import { tailProbesOf } from '../search/tails.js';

/** A normal law twice as wide keeps two thirds of its points' worth in each dimension. */
const WIDENED = { width: 2, dimensions: 4 };

/** Whether the probes stray from the pilot's polynomials by far more than its own points lead one to expect. */
function* straysInTails(pilot: Pilot, tailProbes: TailProbes): Work<boolean> {
  const draws = { ...pilot.draws, tailProbes };
  let strays = false;
  yield* correctColumns(draws, pilot.values, ({ values: left, extraError, tailError = 0 }) => {
    const residualError = norm(plainMean(left, draws).influence);
    const rounding = Number.EPSILON * maxAbs(left);
    strays ||= tailError > TUNING.tails.surprise * Math.hypot(residualError, extraError, rounding);
  });
  return strays;
}

export const tails: Move = function* (best, context) {
  const { run, budget, startPieces: handOver } = context;
  const { pilot, warnings } = best;
  const { domain } = pilot;
  // A surrogate has been tested there, and a mixture goes there by itself.
  if (best.freshNets || pilot.design.logWeights) return undefined;
  const tailProbes = yield* tailProbesOf(pilot, context);
  if (!tailProbes) return undefined;
  const canWiden = domain.dimension <= WIDENED.dimensions && budget.affords(0);
  if (!canWiden || !(yield* straysInTails(pilot, tailProbes)))
    return { ...best, isRemedy: true, controls: () => ({ tailProbes }) };
  const proposal = lawOf(safeguardedByStandard([sphere(new Float64Array(domain.dimension), WIDENED.width)], 1 / 2));
  return {
    pilot,
    isRemedy: true,
    freshNets: netsOn(aimedAt(domain, proposal), run.random),
    handOver,
    diagnostics: { map: 'tails' },
    warnings,
  };
};
