// On a line, a piecewise polynomial takes over unless one polynomial of the law does all that is needed.
import { columnOf } from '../../../../core/matrix.js';
import { varies } from '../../line/nodes.js';
import { type Move, taskOf } from '../candidate.js';
import { hasPlateau } from '../surrogate/find.js';

export const pieces: Move = function* (best, context) {
  const { startPieces: handOver } = context;
  if (!handOver) return undefined;
  const { raw, columns } = best.pilot;
  // Pieces look further into the tails than a pilot that saw only a constant, and at a jump its replicates may agree by chance.
  const isUnsure = !varies(raw) || columns.some((_, j) => hasPlateau(columnOf(raw, j)));
  return isUnsure || (yield* taskOf(best, context)).open.length > 0 ? { ...best, isRemedy: true, handOver } : undefined;
};
