// The standard deviation of each column of draws that already exist.
import { alignValues } from '../core/align.js';
import { asColumn, indexRange, joinColumns, readColumn } from '../core/matrix.js';
import type { Estimate } from '../core/result.js';
import type { Work } from '../core/work.js';
import { columnSpreads } from '../linalg/moments.js';
import { dot } from '../linalg/vectors.js';
import { mean } from '../methods/mean.js';
import { applyMethod, type Method } from '../methods/method.js';
import { conclude } from './conclude.js';
import { type Drawn, massesOf } from './drawn.js';
import { emulateLaws, ifSharper } from './emulated-law.js';

/** From the estimates of E u and E u² − 1, where u is a value standardised by its plain mean and `deviation`. */
export function fromMoments(first: Estimate, second: Estimate, deviation: number, bessel: number): Estimate {
  const variance = 1 + second.value - first.value ** 2;
  // The square of the first moment is of second order, and matters only beside an all but exact second one.
  const reach = (first.interval[1] - first.interval[0]) / 2;
  const square = (error: number) => error * (2 * Math.abs(first.value) + error);
  const root = (of: number) => deviation * Math.sqrt(Math.max(0, of) * (second.method === 'mean' ? bessel : 1));
  const [low, high] = second.interval.map((end) => Math.hypot(end - second.value, square(reach)));
  const value = root(variance);
  const stdError = value > 0 ? (value * Math.hypot(second.stdError, square(first.stdError))) / (2 * variance) : 0;
  const { tailAllowance } = second.diagnostics;
  const diagnostics = { ...second.diagnostics, ...(tailAllowance && { tailAllowance: (value * tailAllowance) / 2 }) };
  return { ...second, value, stdError, interval: [root(variance - low), root(variance + high)], diagnostics };
}

/** With the method 'mean' and equal weights, the values are those of R's `sd`. `knownInTails` is as in `Design`. */
export function* deviationsOf(drawn: Drawn, knownInTails?: boolean[]): Work<Estimate[]> {
  const { table, draws, level } = drawn;
  // This names the row of a value that is not finite.
  const aligned = alignValues(table, draws, 'values');
  const { kept, total, weights } = massesOf(drawn);
  const deviations: number[] = [];
  const powers = indexRange(0, table.columns).flatMap((j) => {
    const column = readColumn(table, j);
    const spreads = columnSpreads(asColumn(kept(column)), weights);
    const [deviation] = spreads.deviations;
    deviations.push(deviation);
    const standard = column.map((value) => (value - spreads.means[0]) / (deviation || 1));
    return [standard.map((u) => u / total), standard.map((u) => (u * u - 1) / total)].map(asColumn);
  });
  const design = { ...drawn.design, volume: 1, knownInTails: knownInTails?.flatMap((known) => [known, known]) };
  const bessel = 1 / Math.max(1 - dot(weights, weights), 0.5);
  function* by(chosen: Method): Work<Estimate[]> {
    const moments = yield* conclude(
      design,
      draws,
      joinColumns(powers),
      (own) => applyMethod(chosen, { ...draws, skipsEmulator: true }, own),
      level,
    );
    return deviations.map((deviation, j) => fromMoments(moments[2 * j], moments[2 * j + 1], deviation, bessel));
  }
  const estimates = yield* by(drawn.method);
  // Controls can make a variance negative, which the plain mean cannot.
  const isLost = estimates.map(({ value }, j) => value === 0 && deviations[j] > 0);
  const plain = isLost.includes(true) ? yield* by(mean()) : estimates;
  const best = estimates.map((estimate, j) => (isLost[j] ? plain[j] : estimate));
  yield* emulateLaws(drawn, aligned, (law, j) => {
    best[j] = ifSharper(law.standardDeviation(), best[j], drawn) ?? best[j];
  });
  return best;
}
