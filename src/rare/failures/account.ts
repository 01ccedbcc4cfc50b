// What a probability says of the calls that failed, and the calls that are kept back to find that out.

import { fromRows } from '../../core/matrix.js';
import { type Estimate, mergeNotes } from '../../core/result.js';
import { TUNING } from '../../core/tuning.js';
import type { Work } from '../../core/work.js';
import { scaled } from '../../linalg/vectors.js';
import { excusedWarning, failureNotes } from '../../pipeline/failures/report.js';
import { SLIGHT_WEIGHT } from '../../pipeline/outlying.js';
import type { Random } from '../../random/random.js';
import type { Answer } from '../answer.js';
import type { Goal } from '../goal.js';
import { type Failure, massAsFarOut, type Scorer } from '../scorer.js';
import { bothReadings, shareWithBound } from './readings.js';
import { PROBES, surveyFailures } from './survey.js';

/** Of the calls that are left of `n`, those that the estimate may take. */
export function callsForEstimate({ spent, failures, history }: Scorer, n: number): number {
  const { share, fewest } = TUNING.rare.failures;
  const wanted = history ? Math.max(share * n, Math.min(fewest, n / 4)) : Math.min(PROBES, failures.length);
  return n - spent - (failures.length > 0 ? Math.floor(Math.min(wanted, (n - spent) / 2)) : 0);
}

/** The point, moved towards the origin until points as far out hold `mass`. */
function movedIn(point: Float64Array, mass: number): Float64Array {
  let share = 1;
  while (massAsFarOut(scaled(point, share)) < mass) share *= 0.98;
  return scaled(point, share);
}

/**
 * Far failures were excused as they came, and may be the far part of a region that holds more than a slight share of `mass`. So the
 * nearest are tried again, as far in as they would still be excused, with at most `calls`. It gives a failure that is not slight.
 */
export function* weightyFailure(scorer: Scorer, mass: number, calls: number): Work<Failure | undefined> {
  const { failures } = scorer;
  const [slight, before] = [SLIGHT_WEIGHT * mass, failures.length];
  if (!(slight > 0)) return undefined;
  const nearest = failures
    .map(({ point }) => ({ point, rarity: massAsFarOut(point) }))
    .sort((a, b) => b.rarity - a.rarity)
    .slice(0, Math.min(PROBES, calls));
  scorer.excusesSearch = true;
  if (nearest.length > 0) yield* scorer.explore(fromRows(nearest.map(({ point }) => movedIn(point, slight))));
  return failures[before] ?? failures.find(({ rarity }) => rarity > slight);
}

function* reviewExcused(answer: Answer, scorer: Scorer, calls: number): Work<Answer> {
  const { failures } = scorer;
  const found = yield* weightyFailure(scorer, answer.value, calls);
  const warnings = found ? [excusedWarning(found.error, 'were counted as outside the event')] : [];
  return { ...answer, ...mergeNotes(answer, { warnings, diagnostics: { nonFinitePoints: failures.length } }) };
}

/** The answer with its failures accounted for. That takes some of the calls that are left. */
export function* withFailures(
  { failed, ...answer }: Answer,
  scorer: Scorer,
  { n, relTol, level }: Goal,
  random: Random,
): Work<Pick<Estimate, keyof typeof answer>> {
  const { failures, history, spent } = scorer;
  if (failures.length === 0) return answer;
  if (!history) return yield* reviewExcused(answer, scorer, n - spent);
  const { value } = answer;
  const { share, fewest } = TUNING.rare.failures;
  const calls = Math.min(n - spent, relTol ? Math.max(fewest, Math.ceil(2 * share * spent)) : n);
  const { outside, sparesEvent } = yield* surveyFailures(scorer, history, { calls, value, level }, random);
  const inside = failed && !sparesEvent ? shareWithBound(failed.share, failed.size, level) : { value: 0, upper: 0 };
  const interval = bothReadings(value, answer.interval, inside, outside);
  const mass = Math.min(1, value * inside.value + outside.value);
  const example = failures.reduce((best, next) => (next.rarity > best.rarity ? next : best)).error.message;
  const treatment =
    'The interval reaches from counting them all as outside the event to counting them all as inside. The value and its standard error guess their scores from other points.';
  const notes = failureNotes({ count: failures.length, mass, example }, scorer.spent, treatment);
  return { ...answer, interval, ...mergeNotes(notes, answer) };
}
