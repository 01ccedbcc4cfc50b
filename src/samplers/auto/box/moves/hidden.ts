// Runs the search against the best candidate, and has what it finds taken up.

import { mergeNotes } from '../../../../core/result.js';
import type { Work } from '../../../../core/work.js';
import { isFiniteBox } from '../../../points/domain.js';
import { toolsOf } from '../../../sampler.js';
import { type Candidate, type Fitted, type Move, taskOf } from '../candidate.js';
import type { Pilot } from '../pilot.js';
import { polynomialsOf } from '../polynomials.js';
import { expectationOf } from '../search/expectation.js';
import { search, searchSize } from '../search/index.js';
import { takeUp } from '../search/take-up.js';
import { OUT_OF_REACH } from '../warp.js';

/** Even a run that stops at once searches as one of this size would, if its cap allows. */
const SMALLEST_RUN = 2048;
/** A fit that needs no more points leaves the paths this many times as many, and this share of the rest to even points. */
const SETTLED = { paths: 4, even: 1 / 3 };

/** The cube to search, and the fit to test there. */
function* groundOf({ pilot, fit, aim }: Candidate): Work<{ pilot: Pilot; fit: Fitted }> {
  const { parent, design } = pilot;
  const own = fit ?? (design.logWeights ? undefined : yield* polynomialsOf(pilot));
  if (own && !(parent && own.maySwing?.includes(true))) return { pilot, fit: own };
  // In a warped cube a sliver looks ordinary, and a bump has lost its shape. No polynomial outside it follows its poles.
  const root = parent as Pilot;
  return { pilot: root, fit: yield* polynomialsOf(root, !aim) };
}

export const hidden: Move = function* (best, context) {
  const { run, budget } = context;
  const { pilot, fit } = yield* groundOf(best);
  const { open, horizon } = yield* taskOf(best, context);
  const isSettled = !best.aim && !fit.maySwing?.includes(true) && open.length === 0;
  const least = Math.min(budget.total, run.minEvaluations ?? Infinity);
  const total = Math.min(budget.total, Math.max(budget.spent + horizon, least, SMALLEST_RUN));
  const expected = yield* expectationOf(best, pilot, fit, total - budget.spent);
  // An interpolant that is still converging has left few points, and each counts. An infinite range needs its ladders anyway.
  const isTight = best.freshNets && best.fit && !isSettled && isFiniteBox(run.problem.bounds ?? []);
  const size = searchSize((isSettled ? SETTLED.paths : 1) * total, pilot.domain.dimension);
  const tools = run.problem.law && toolsOf(run);
  const probes = tools && pilot === best.pilot ? yield* tools.tailProbesOf(pilot, context) : undefined;
  const plan = {
    size: Math.min(size, Math.floor(budget.left / 4)),
    spare: isSettled ? SETTLED.even * (least - budget.spent) : 0,
    known: probes?.paths ?? [],
    fit,
    isTight,
  };
  const findings = yield* search(pilot, expected, plan, context);
  const isBiased = tools && (yield* tools.hidesMassAtEnds(expected.errors, context));
  const next = yield* takeUp(findings, best, { pilot, fit, expected, isSettled, probes }, context);
  if (!isBiased) return next;
  if (context.startPieces) return { ...best, isRemedy: true, handOver: context.startPieces };
  return { ...(next ?? best), ...mergeNotes(next ?? best, { warnings: [OUT_OF_REACH] }), isRemedy: true };
};
