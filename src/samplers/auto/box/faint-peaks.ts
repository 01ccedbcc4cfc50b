// Outputs that a pilot has hardly seen: the foot of a peak, or an island in a box.
import { columnOf, indexRange } from '../../../core/matrix.js';
import type { Work } from '../../../core/work.js';
import { isFiniteBox } from '../../points/domain.js';
import { powerOfTwoBelow } from './budget.js';
import type { Context } from './candidate.js';
import { deviationsOf, medianOf, onceAPilot, type Pilot } from './pilot.js';
import { hitPatternOf, stagesOf } from './pilot-stages.js';

/** A plain limit, since each stage costs a pass over all the earlier ones. */
const MOST_SEARCH_POINTS = 32_768;
/** An island holds at most this share of a box, so that aiming at it gains tenfold, and has been hit this often. */
const ISLAND = { share: 1 / 32, hits: 4 };

export const isPlainBox = ({ domain, design }: Pilot) => domain.law.uniform && !design.factors;

/** The outputs of which only the tail of a peak has been seen, after a search for those that are nearly all zero. */
export const faintPeaksOf = onceAPilot(function* (pilot, context: Context): Work<number[]> {
  const { raw } = pilot;
  const { budget } = context;
  const { bounds } = context.run.problem;
  const faint = indexRange(0, raw.columns).filter((j) => {
    const column = columnOf(raw, j);
    const usual = medianOf(column);
    const hitPattern = hitPatternOf(column, usual);
    return usual === 0 ? hitPattern !== 'plain' : hitPattern === 'tail' || hitPattern === 'unclear';
  });
  if (faint.length === 0) return [];
  const stages = yield* stagesOf(pilot, context);
  yield* stages.inspect(faint);
  // On a finite box an empty output is more often a rare event, or plain zero, than a peak: the search is brief there.
  if (bounds && (faint.length === raw.columns || !isFiniteBox(bounds))) {
    const end = budget.spent + Math.min(MOST_SEARCH_POINTS, budget.total / (isFiniteBox(bounds) ? 16 : 4));
    while (budget.spent < end && budget.affords(3) && faint.some((j) => stages.hitPattern(j) !== 'tail')) {
      // Later stages are larger, since each costs a pass over all the earlier ones.
      const size = Math.min(stages.population.points.rows / 2, end - budget.spent, budget.total / 16);
      yield* stages.search(powerOfTwoBelow(Math.max(budget.stage, size)));
      yield* stages.inspect(faint);
    }
  }
  return faint.filter((j) => stages.hitPattern(j) === 'tail');
});

/** The outputs that leave their usual value only on a small part of a finite box, as a peak with an edge does. */
export function* islandsOf(pilot: Pilot, context: Context): Work<number[]> {
  const { budget } = context;
  const isSmall = (column: Float64Array) =>
    deviationsOf(column).filter((deviation) => deviation > 0).length <= ISLAND.share * column.length;
  if (!isPlainBox(pilot) || !pilot.columns.every(isSmall)) return [];
  const stages = yield* stagesOf(pilot, context);
  const outputs = indexRange(0, pilot.columns.length);
  const hitsOf = (j: number) => stages.logps(j).filter((logp) => logp > -Infinity).length;
  const isScarce = (j: number) => hitsOf(j) > 0 && hitsOf(j) < ISLAND.hits;
  while (outputs.some(isScarce) && budget.spent < budget.total / 4 && budget.affords(3)) {
    yield* stages.sampler.draw(stages.own, budget.stage);
  }
  return outputs.filter((j) => hitsOf(j) >= ISLAND.hits);
}
