// A tempered proposal may follow a neck only part of the way, and its weights then look sound.
import { type Matrix, selectEntries, selectRows } from '../../../core/matrix.js';
import type { Notes } from '../../../core/result.js';
import type { Work } from '../../../core/work.js';
import { capOf } from '../../../distributions/calls.js';
import { effectiveSize, normalizeLogWeights, plus } from '../../../linalg/vectors.js';
import { reviewNeck } from '../../markov/neck.js';
import type { WeightedPoints } from '../measure.js';
import type { Learned } from './index.js';

/** Systematic resampling, with as many rows as the weights are worth. */
function resampledRows(weights: Float64Array): number[] {
  const count = Math.ceil(effectiveSize(weights));
  const rows: number[] = [];
  for (let i = 0, held = 0.5; i < weights.length; i++) for (held += weights[i] * count; held >= 1; held--) rows.push(i);
  return rows;
}

/** The chains' check, which takes thousands of gradients. Only a mass that it could measure counts, since this sample is meant for necks. */
export function* reviewTemperedNeck(
  { temperingStages, law, space }: Learned,
  { logWeights, logDensities }: WeightedPoints,
  free: Matrix,
): Work<Notes> {
  if (!temperingStages || law.differenced || capOf(law)) return {};
  const rows = resampledRows(normalizeLogWeights(logWeights));
  const points = selectRows(free, rows);
  const logps = plus(selectEntries(logDensities, rows), space.constrain(points).logJacobians);
  const notes = yield* reviewNeck({ ...space.law }, { points, logps, chains: [rows.length] });
  return notes.diagnostics?.missingMass === undefined ? {} : notes;
}
