// Whether chains start with a burn-in that moves their mean. R-hat works on ranks, so it overlooks a short one from afar.
import { joinVectors } from '../../core/matrix.js';
import type { Warning } from '../../core/result.js';
import { dot, maxAbs, scaled, sum, unitScale } from '../../linalg/vectors.js';
import { normalQuantile } from '../../random/special.js';
import { rowsPerDraw } from '../chains.js';
import { FALSE_ALARMS } from './trust.js';

/** The marginal standard error rule (White, 1997): the cut, in the first half, that leaves the least variance per draw. */
function truncationPoint(terms: Float64Array): number {
  let best = { cut: 0, variance: Infinity };
  for (let cut = terms.length - 1, mean = 0, squares = 0; cut >= 0; cut--) {
    const [count, step] = [terms.length - cut, terms[cut] - mean];
    mean += step / count;
    squares += step * (terms[cut] - mean);
    if (2 * cut <= terms.length && squares / count ** 2 <= best.variance)
      best = { cut, variance: squares / count ** 2 };
  }
  return best.cut;
}

/** A chain that starts where it is later found may stray early on, but that is no burn-in. */
function startsOutside(chain: Float64Array): boolean {
  const later = chain.subarray(chain.length >> 1);
  return later.every((value) => value < chain[0]) || later.every((value) => value > chain[0]);
}

export function reviewStart(values: Float64Array, weights: Float64Array, lengths: number[]): Warning[] {
  let end = 0;
  const spans = lengths.map((length) => {
    end += length;
    return [end - length, end];
  });
  const areOutside = spans.map((span) => startsOutside(values.subarray(...span)));
  if (!areOutside.includes(true)) return [];
  const ofLaterHalves = (series: Float64Array) => joinVectors(spans.map(([a, b]) => series.subarray((a + b) >> 1, b)));
  const centre = dot(ofLaterHalves(weights), ofLaterHalves(values)) / sum(ofLaterHalves(weights));
  const deviations = values.map((value, i) => weights[i] * (value - centre));
  const terms = scaled(deviations, unitScale(maxAbs(deviations)));
  const cuts = spans.map((span, c) => (areOutside[c] ? truncationPoint(terms.subarray(...span)) : 0));
  const kept = joinVectors(spans.map(([a, b], c) => terms.subarray(a + cuts[c], b)));
  const mean = sum(kept) / kept.length;
  const rest = kept.map((term) => term - mean);
  const time = rowsPerDraw(
    rest,
    lengths.map((length, c) => length - cuts[c]),
  );
  const stdError = Math.sqrt(dot(rest, rest) * time) / rest.length;
  const shift = Math.abs(sum(terms) / terms.length - mean);
  // By chance the shift has the variance stdError² · (the share that is cut), and any draw might have been the cut.
  const byChance = -normalQuantile(FALSE_ALARMS.usersInput / terms.length) * Math.sqrt(sum(cuts) / terms.length);
  if (!(shift > stdError * Math.max(1, byChance))) return [];
  const longest = cuts.reduce((a, b) => Math.max(a, b));
  const message = `A chain starts far from where it settles, and its first ${longest === 1 ? 'draw moves' : `${longest} draws move`} the mean. Add at least twice as many to the burn-in.`;
  return [{ code: 'INITIAL_TRANSIENT', message }];
}
