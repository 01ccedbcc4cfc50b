// The foot of a narrow peak inside the cube, which shows as a residual that towers over the rest.
import { columnOf, indexRange, rowOf } from '../../../../core/matrix.js';
import type { Work } from '../../../../core/work.js';
import { mapEntries } from '../../../../distributions/transform.js';
import { norm, plus } from '../../../../linalg/vectors.js';
import { sphere } from '../../../../proposals/components.js';
import type { Context } from '../candidate.js';
import type { Pilot } from '../pilot.js';
import { isInInnerRing } from '../suspects.js';
import { type Expectation, type Finding, isBorneOut, REPEATS } from './leaps.js';
import { DEEPEST, pathTo } from './paths.js';

/** A plain limit on the evaluations that test feet. */
const MOST_SPENT = 18;
/** Of the seeds around a foot, in standard deviations. The wider one covers any other foot that lies within it. */
const WIDTHS = [1 / 4, 1 / 32];

/** Those of the points whose residuals are `height` times the pilot's larger ones, and that repeats bear out. */
export function* findFeet(
  { uniforms, values }: Pick<Pilot, 'uniforms' | 'values'>,
  height: number,
  expected: Expectation,
  context: Context,
): Work<Finding[]> {
  const { budget } = context;
  const z = mapEntries('normalQuantile', uniforms);
  const residuals = expected.residuals(z, values);
  const end = budget.spent + Math.min(budget.left / 8, MOST_SPENT);
  const feet: Finding[] = [];
  for (const [output, level] of expected.levels.entries()) {
    const sizes = columnOf(residuals, output);
    const rows = indexRange(0, z.rows).filter((row) => sizes[row] > height * level && sizes[row] < Infinity);
    for (const row of rows.sort((a, b) => sizes[b] - sizes[a])) {
      if (budget.spent + REPEATS.length > end) return feet;
      const foot = rowOf(z, row).slice();
      const isKnown = feet.some(
        (known) => known.output === output && norm(plus(foot, known.seeds[0].mean, -1)) < WIDTHS[0],
      );
      // A fit strays most at the faces, where the paths have looked.
      if (isKnown || isInInnerRing({ uniforms }, row) || expected.isSampled(foot, expected.missable)) continue;
      if (expected.isDense(foot, sizes[row], output)) continue;
      if (yield* isBorneOut([pathTo(foot), DEEPEST], output, expected, context))
        feet.push({ output, seeds: WIDTHS.map((width) => sphere(foot, width)), isPlaced: false });
    }
  }
  return feet;
}
