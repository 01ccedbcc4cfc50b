// A tempered proposal may follow a neck only part of the way, and its weights then look sound.
import { type Matrix, selectEntries, selectRows } from '../../../core/matrix.js';
import type { Notes } from '../../../core/result.js';
import type { Work } from '../../../core/work.js';
import { capOf } from '../../../distributions/calls.js';
import { effectiveSize, normalizeLogWeights, plus } from '../../../linalg/vectors.js';
import { resampledRows } from '../../../linalg/weights.js';
import { reviewNeck } from '../../markov/neck.js';
import type { WeightedPoints } from '../measure.js';
import type { Learned } from './index.js';

/** The chains' check, which takes thousands of gradients. Only a mass that it could measure counts, since this sample is meant for necks. */
export function* reviewTemperedNeck(
  { temperingStages, law, space }: Learned,
  { logWeights, logDensities }: WeightedPoints,
  free: Matrix,
): Work<Notes> {
  if (!temperingStages || law.differenced || capOf(law)) return {};
  const weights = normalizeLogWeights(logWeights);
  const rows = resampledRows(weights, Math.ceil(effectiveSize(weights)), 0.5);
  const points = selectRows(free, rows);
  const logps = plus(selectEntries(logDensities, rows), space.constrain(points).logJacobians);
  const notes = yield* reviewNeck({ ...space.law }, { points, logps, chains: [rows.length] });
  return notes.diagnostics?.missingMass === undefined ? {} : notes;
}
