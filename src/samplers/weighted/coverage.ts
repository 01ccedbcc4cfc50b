// A proposal with a bounded support cannot show what lies outside it, and nothing in its weights betrays the loss.

import { show } from '../../core/errors.js';
import { asRow, indexRange, rowOf, selectRows, stackRows } from '../../core/matrix.js';
import type { Warning } from '../../core/result.js';
import type { Work } from '../../core/work.js';
import { maxOf } from '../../linalg/vectors.js';
import { probeDensity } from '../../optimize/surface.js';
import type { Proposal } from '../../proposals/components.js';
import type { Random } from '../../random/random.js';
import type { IntegrandAccess, Run } from '../sampler.js';
import type { Measure } from './measure.js';

/** A plain limit on the draws that are mirrored, and so on the evaluations that the check may spend. */
const MIRRORED = 16;
/** A log density this far below the highest among the proposal's draws holds no mass that could be noticed. */
const NEGLIGIBLE_FALL = 20;

/**
 * Mirrors a few draws in each face of the proposal's support that lies inside the measure's, and warns if the density
 * is positive there. With plain ratios that is harmless where the integrand is 0: pass `integrand` to have it asked.
 */
function* checkCoverage(
  measure: Measure,
  proposal: Proposal,
  random: Random,
  integrand?: IntegrandAccess,
): Work<{ warnings: Warning[]; spent: number }> {
  const faces = proposal.support.flatMap(([low, high], j) => [
    ...(low > measure.support[j][0] ? [{ j, face: low }] : []),
    ...(high < measure.support[j][1] ? [{ j, face: high }] : []),
  ]);
  if (faces.length === 0) return { warnings: [], spent: 0 };
  const draws = proposal.draw(random, MIRRORED);
  const images = stackRows(
    indexRange(0, Math.max(MIRRORED, faces.length)).map((i) => {
      const [{ j, face }, x] = [faces[i % faces.length], rowOf(draws, i % MIRRORED)];
      return asRow(x.with(j, face + (face - x[j]) / (1 + Math.floor(i / faces.length))));
    }),
  );
  const floor = maxOf(probeDensity(measure, draws)) - NEGLIGIBLE_FALL;
  const logps = probeDensity(measure, images);
  let missed = indexRange(0, images.rows)
    .filter((i) => logps[i] > floor)
    .slice(0, MIRRORED);
  const spent = integrand ? missed.length : 0;
  if (integrand && spent > 0) {
    const values = yield* integrand.probe(selectRows(images, missed));
    missed = missed.filter((_, k) => rowOf(values, k).some((value) => value !== 0));
  }
  if (missed.length === 0) return { warnings: [], spent };
  const message = `The proposal never reaches x = ${show(rowOf(images, missed[0]))}, which counts towards the answer. Use one whose support covers the problem's.`;
  return { warnings: [{ code: 'UNCOVERED_SUPPORT', message }], spent };
}

/** The check for a run. With plain ratios and no evaluations to spare, nothing can be said. */
export function* reviewCoverage(
  measure: Measure,
  proposal: Proposal,
  { random, integrand, budget }: Run,
  selfNormalized: boolean,
): ReturnType<typeof checkCoverage> {
  if (selfNormalized) return yield* checkCoverage(measure, proposal, random);
  if (!integrand || budget < 4 * MIRRORED) return { warnings: [], spent: 0 };
  return yield* checkCoverage(measure, proposal, random, integrand);
}
