// On a line, a piecewise polynomial takes over unless one polynomial of the law does all that is needed.
import { asColumn, columnOf, difference } from '../../../../core/matrix.js';
import type { Work } from '../../../../core/work.js';
import { ROUNDING } from '../../../../surrogates/grid/grid.js';
import { varies } from '../../line/nodes.js';
import { type Candidate, type Context, forecast, type Move, taskOf } from '../candidate.js';
import { hasPlateau } from '../surrogate/find.js';
import { probeCount } from '../tail-probes.js';

/** The probabilities beyond the points that test an interpolant in each tail: from where a pilot ends to where doubles do. */
const TAILS = Array.from({ length: 11 }, (_, k) => 2 ** (-10 - 4 * k));

/** Whether a tail strays from the candidate's interpolant by more than its bar would allow, or nothing else would test it. */
function* hasDoubtfulTails(candidate: Candidate, { run, integrand, budget }: Context): Work<boolean> {
  const { pilot, interpolantAt } = candidate;
  if (!interpolantAt) return run.minEvaluations !== 0 && probeCount(pilot, budget.total) === 0;
  const uniforms = asColumn(Float64Array.from(TAILS.flatMap((mass) => [mass, 1 - mass])));
  const values = yield* integrand.atNodes(pilot.domain.place(uniforms).points, () => true);
  const { data, columns } = difference(values, interpolantAt(uniforms));
  const allowed = (yield* forecast(candidate, budget.left)).map((error, j) => error + ROUNDING * pilot.sizes[j]);
  return data.some((residual, k) => Math.abs(residual) * TAILS[Math.floor(k / columns) >> 1] > allowed[k % columns]);
}

export const pieces: Move = function* (best, context) {
  const { startPieces: handOver } = context;
  if (!handOver) return undefined;
  const { raw, columns } = best.pilot;
  // Pieces look further into the tails than a pilot that saw only a constant, and at a jump its replicates may agree by chance.
  const isUnsure = !varies(raw) || columns.some((_, j) => hasPlateau(columnOf(raw, j)));
  const isOpen = isUnsure || (yield* taskOf(best, context)).open.length > 0 || (yield* hasDoubtfulTails(best, context));
  return isOpen ? { ...best, isRemedy: true, handOver } : undefined;
};
