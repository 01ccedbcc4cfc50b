// The default on a box or a distribution. The first points of Sobol replicates serve as a pilot. Each move in turn may then
// propose a better way to spend the budget. A pilot that has shaped the choice is dropped, so the bar owes nothing to it.
import { mergeNotes } from '../../../core/result.js';
import { TUNING } from '../../../core/tuning.js';
import type { Work } from '../../../core/work.js';
import type { Domain } from '../../points/domain.js';
import { FEWEST_REPLICATES } from '../../points/replicates.js';
import { type IntegrandAccess, type LawTools, type Run, type Source, toolsOf } from '../../sampler.js';
import { Budget } from './budget.js';
import { type Candidate, type Context, isBetter, type Move } from './candidate.js';
import { corner } from './moves/corner.js';
import { fit, refit } from './moves/fit.js';
import { fold } from './moves/fold.js';
import { gaussian } from './moves/gaussian.js';
import { hidden } from './moves/hidden.js';
import { mixture } from './moves/mixture.js';
import { pieces } from './moves/pieces.js';
import { scale } from './moves/scale.js';
import { warp } from './moves/warp.js';
import { zoom } from './moves/zoom.js';
import { pilotOn } from './pilot.js';
import { FIRST_RESIDUALS } from './surrogate/find.js';

/** A move that has nothing to offer on a box. */
const underLaw = (name: keyof LawTools['moves']): Move =>
  function* (best, context) {
    return context.run.problem.law && (yield* toolsOf(context.run).moves[name](best, context));
  };

/** In the order in which they are tried. */
export const MOVES: Record<string, Move> = {
  scale,
  fold,
  fit,
  pieces,
  rotate: underLaw('rotate'),
  warp,
  refit,
  corner,
  mixture,
  gaussian,
  zoom,
  components: underLaw('components'),
  tails: underLaw('tails'),
  ridge: underLaw('ridge'),
  hidden,
};

function sourceOf(candidate: Candidate, { run, integrand, budget }: Context): Source {
  const { pilot, freshNets, controls } = candidate;
  if (!freshNets) integrand.adopt(pilot.raw);
  const pilotPoints = budget.spent - (freshNets ? 0 : pilot.design.n);
  const diagnostics = { ...(pilotPoints > 0 && { pilotPoints }), ...budget.diagnostics };
  // Residuals may meet a tolerance long before a round of the whole run would double.
  const paced = candidate.outlook?.rate === 1 / 2;
  let size = FIRST_RESIDUALS / 2;
  return {
    paced,
    *grow(total) {
      const next = Math.max(2 * size, (run.minEvaluations ?? 0) - pilotPoints);
      size = Math.min(total - pilotPoints, paced && run.incremental ? next : Infinity);
      // Dropped points leave the sample some nets short, rather than halve every net.
      const lost = freshNets ? 0 : Math.ceil((FEWEST_REPLICATES * pilotPoints) / total);
      const { design, uniforms } = (freshNets ?? pilot.nets).extend(size, Math.min(lost, TUNING.planner.netsShort));
      return {
        ...design,
        isSearched: true,
        ...controls?.(uniforms),
        ...mergeNotes(design, { diagnostics, warnings: pilot.domain.warnings }, candidate),
      };
    },
  };
}

/** `startPieces` starts the sampler for a line, where the problem is one. */
export function* planOnCube(
  run: Run,
  integrand: IntegrandAccess,
  domain: Domain,
  startPieces?: () => Source,
  moves = MOVES,
): Work<Source> {
  const budget = new Budget(run, integrand, domain.dimension);
  const first = yield* pilotOn(domain, budget.firstPilot, { run, integrand });
  const context = { run, integrand, budget, first, startPieces };
  let best: Candidate = { pilot: first };
  for (const [name, move] of Object.entries(moves)) {
    if (TUNING.planner.without.includes(name)) continue;
    const before = budget.spent;
    const next: Candidate | undefined = yield* move(best, context);
    const taken = next !== undefined && (yield* isBetter(next, best, context));
    budget.record({ move: name, evaluations: budget.spent - before, taken });
    if (taken) best = next;
    if (best.handOver) return best.handOver();
  }
  return sourceOf(best, context);
}
