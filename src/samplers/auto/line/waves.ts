// An oscillating tail. The integrals over its half-periods are the terms of a series, which is extrapolated as in
// QUADPACK's QAWF (Piessens and others, 1983).
import { indexRange } from '../../../core/matrix.js';
import type { Work } from '../../../core/work.js';
import { maxAbs, maxOf, sum } from '../../../linalg/vectors.js';
import { type End, wholeChart } from '../../../surrogates/piecewise/chart.js';
import { limitOf } from '../../../surrogates/piecewise/epsilon.js';
import { NODES } from '../../../surrogates/piecewise/nodes.js';
import { Piece, ROUNDINGS } from '../../../surrogates/piecewise/piece.js';
import type { Tail } from '../../../surrogates/piecewise/survey.js';
import { columnIn } from '../../../surrogates/piecewise/values.js';
import type { Figures, Values } from '../../../wasm/piecewise.js';
import { batchAt } from './ladder.js';
import { fill } from './poles.js';
import type { Line } from './search.js';
import { intervalSegment } from './segments.js';

/** The amplitude is looked at from 1e-8 to 1e16 out. */
const GAPS = indexRange(-45, 136).map((k) => 1.5 ** k);
/** The decay is measured between the largest of so many values, and of as many that lie twice as many before. */
const FAR = 16;
/** An amplitude that falls more slowly than this power cannot be told from one that never vanishes. */
const LEAST_DECAY = 0.1;
/** Of a term, in half-periods. The first is a whole period of an even harmonic, which then does not alternate. */
const LENGTHS = [1, 2 / 3];
/** The series has so many terms. So many nodes resolve one to rounding. */
const CELLS = { count: 24, nodes: 16 };
const CELLS_COST = CELLS.count * CELLS.nodes;
/** Sign changes are counted among so many points, and a count in this range is no alias. */
const SIGNS = { points: 32, fewest: 3, most: 8 };
/** So many places beyond the cut are sifted. A half-period that is 3% off lets this share of the wave through. */
const SIFTED = 40;
const SIEVE = 1 / 200;
/** A series that is all oscillation converges to rounding. One that keeps this share of a term has some other part. */
const SETTLED = 1e-7;

const signChanges = (values: number[]) =>
  indexRange(1, values.length - 1).filter((k) => Math.sign(values[k]) * Math.sign(values[k - 1]) < 0);

const cellOf = (from: number, length: number) =>
  new Piece(wholeChart(intervalSegment(length > 0 ? [from, from + length] : [from + length, from])));

/** The last value from `first` on that doubles the amplitude, which is expected to `fall` by a factor at each. */
function lastRise(values: number[], fall: number, first: number, least = 0): number {
  const levels = values.map((value, k) => value * fall ** k);
  const from = Math.max(0, first - SIGNS.fewest);
  return Math.max(
    first,
    levels.findLastIndex(
      (level, k) => k > first && Math.abs(level) > 2 * Math.max(least, maxAbs(levels.slice(from, k))),
    ),
  );
}

/** Where the oscillation has set in and its amplitude has done rising, unless it does not go on, or never vanishes. */
function onsetOf(values: number[]): { fall: number; onset: number } {
  const far = (back: number) => maxAbs(values.slice(-back * FAR).slice(0, FAR));
  const fall = (far(3) / far(1)) ** (1 / (2 * FAR));
  const changes = signChanges(values);
  if (!(fall > 1.5 ** LEAST_DECAY && fall < Infinity && changes[changes.length - 1] > values.length - FAR))
    return { fall, onset: Infinity };
  const onset = Math.max(changes[SIGNS.fewest], values.map(Math.abs).lastIndexOf(maxAbs(values)));
  return { fall, onset: 1 + lastRise(values, fall, onset) };
}

/** Of output j just beyond a point, with the sign of `length`, which is a first guess at a few of them. */
function* halfPeriod(line: Line, from: number, length: number, j: number): Work<number> {
  const places = NODES.slice(0, SIGNS.points).map((node, i) => (i + 0.25 + node / 2) / SIGNS.points);
  for (let tries = 0, span = length; tries < SIGNS.most && line.room() > SIGNS.points; tries++) {
    const changes = signChanges(columnIn((yield* line.nodes.look([{ piece: cellOf(from, span), places }]))[0], j));
    const count = changes.length;
    if (count >= SIGNS.fewest && count <= SIGNS.most)
      return (span * (changes[count - 1] - changes[0])) / (count - 1) / SIGNS.points;
    span *= count < SIGNS.fewest ? 2 : 1 / 3;
  }
  return Number.NaN;
}

/** The last of these points at which something else rises above the waves of output j, or 0. */
function* lastBump(
  line: Line,
  points: Float64Array,
  heights: number[],
  half: number,
  fall: number,
  j: number,
): Work<number> {
  // Values half a period to either side cancel the wave.
  const places = Float64Array.of(0, 1);
  const sides = yield* line.nodes.look(Array.from(points, (x) => ({ piece: cellOf(x - half, 2 * half), places })));
  const sifted = sides.map((own, k) => sum(columnIn(own, j)) / Math.abs(4 * half) + heights[k]);
  return lastRise(sifted, fall, 0, SIEVE * maxAbs(heights));
}

/** The integrals beyond a point, unless the series of some output does not settle. */
function* tailFrom(line: Line, from: number, length: number, waves: number, goals: number[]): Work<Tail | undefined> {
  const cells = indexRange(0, CELLS.count).map((k) => cellOf(from + k * length, length));
  const [first] = cells;
  const mayGrow = ({ error, floor }: Figures, j: number) =>
    first.shouldGrow(j) && error > Math.max(floor, goals[j] / CELLS.count);
  do if (!(yield* fill(line, cells, CELLS.nodes))) return undefined;
  while (first.figures.some(mayGrow) && line.room() > 2 * CELLS_COST);
  const tail: Tail = [];
  for (const [j, size] of line.piecewise.survey.sizes.entries()) {
    const figures = cells.map((cell) => cell.figures[j]);
    const terms = figures.map(({ mean }) => mean);
    const { value, error } = limitOf(terms, () => waves + CELLS.count);
    if (!(error <= SETTLED * maxAbs(terms) + Number.EPSILON * size)) return undefined;
    tail.push({ mean: value, error: error + sum(figures.map((own) => Math.max(own.error, own.floor / ROUNDINGS))) });
  }
  return tail;
}

/** Closes an infinite end with a tail, if some outputs oscillate all the way out to it and the others die out. */
export function* closeWaves(line: Line, end: End, rungs: Values[]): Work<void> {
  const { piecewise, room } = line;
  const goals = piecewise.goals(line.limits());
  const piece = piecewise.pieceAt(end);
  if (!piece || room() < 2 * CELLS_COST) return;
  const isWavy = (j: number) => signChanges([piece.nodes, ...rungs].flatMap((own) => columnIn(own, j))).length > 1;
  const wavy = indexRange(0, goals.length).filter(isWavy);
  if (!wavy.some((j) => piece.figures[j].error > goals[j])) return;

  const middle = end.segment.isInfinite[1 - end.side] ? 2 : 1;
  const batch = batchAt(
    end,
    GAPS.map((gap) => 1 / (middle + gap)),
  );
  const { points, factors } = batch.piece.place(batch.places);
  const [scan] = yield* line.nodes.look([batch]);
  const waves = wavy.map((j) => {
    const heights = columnIn(scan, j).map((value, k) => value / factors[k]);
    return { j, heights, ...onsetOf(heights) };
  });
  let cut = maxOf(waves.map(({ onset }) => onset));
  if (!(cut < GAPS.length)) return;
  const half = yield* halfPeriod(line, points[cut], (2 * end.side - 1) * GAPS[cut], wavy[0]);

  // The pieces must follow every wave before the cut. They see what the series cannot, so they go as far as is affordable.
  const wavesTo = (k: number) => GAPS[k] / Math.abs(half);
  const isAffordable = () => CELLS.nodes * wavesTo(cut) + CELLS_COST + 2 * SIFTED < room();
  while (CELLS.nodes * wavesTo(cut + 1) < Math.min(line.sure, room()) / 8) cut++;
  for (const { j, heights, fall } of waves) {
    if (!isAffordable()) return;
    const bump = yield* lastBump(line, points.subarray(cut, cut + SIFTED), heights.slice(cut), half, fall, j);
    if (bump > 0) cut += bump + 2;
  }
  const isLeft = (goal: number, j: number) =>
    !wavy.includes(j) && columnIn(scan, j).some((value, k) => k >= cut && Math.abs(value) * batch.places[k] > goal);
  if (goals.some(isLeft)) return;
  for (const length of LENGTHS) {
    const tail = isAffordable() && (yield* tailFrom(line, points[cut], length * half, wavesTo(cut), goals));
    if (tail && (yield* piecewise.close(end, batch.places[cut], tail))) return;
  }
}
