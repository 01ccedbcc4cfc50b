// An oscillating tail. The integrals over its half-periods are the terms of a series, which is extrapolated as in
// QUADPACK's QAWF (Piessens and others, 1983).
import { indexRange } from '../../../core/matrix.js';
import type { Work } from '../../../core/work.js';
import { maxAbs, sum } from '../../../linalg/vectors.js';
import { type End, wholeChart } from '../../../surrogates/piecewise/chart.js';
import { limitOf } from '../../../surrogates/piecewise/epsilon.js';
import { NODES } from '../../../surrogates/piecewise/nodes.js';
import { Piece } from '../../../surrogates/piecewise/piece.js';
import type { Values } from '../../../wasm/piecewise.js';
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
const CELLS = { count: 24, nodes: 16 };
/** Sign changes are counted among so many points, and a count in this range is no alias. */
const SIGNS = { points: 32, fewest: 3, most: 8 };
/** A series that is all oscillation converges to rounding. One that keeps this share of a term has some other part. */
const SETTLED = 1e-7;

const columnIn = ({ distances, outputs }: Values, j: number) =>
  distances.map((_, row) => outputs[(row * outputs.length) / distances.length + j]);

const signChanges = (values: number[]) =>
  indexRange(1, values.length - 1).filter((k) => Math.sign(values[k]) * Math.sign(values[k - 1]) < 0);

const cellOf = (from: number, length: number) =>
  new Piece(wholeChart(intervalSegment(length > 0 ? [from, from + length] : [from + length, from])));

/** Where the oscillation has set in and its amplitude has done rising, or NaN if it does not go on, or never vanishes. */
function onsetOf(values: number[]): number {
  const far = (back: number) => maxAbs(values.slice(-back * FAR).slice(0, FAR));
  const fall = (far(3) / far(1)) ** (1 / (2 * FAR));
  const changes = signChanges(values);
  if (!(fall > 1.5 ** LEAST_DECAY && fall < Infinity && changes[changes.length - 1] > values.length - FAR))
    return Number.NaN;
  const levels = values.map((value, k) => Math.abs(value) * fall ** k);
  let onset = Math.max(changes[SIGNS.fewest], values.map(Math.abs).lastIndexOf(maxAbs(values)));
  for (let k = onset, from = onset - SIGNS.fewest; k < levels.length; k++) {
    if (levels[k] > 2 * maxAbs(levels.slice(from, k))) onset = k;
  }
  return onset + 1;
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

/** Closes an infinite end with a tail if some output oscillates all the way out to it. */
export function* closeWaves(line: Line, end: End, rungs: Values[]): Work<boolean> {
  const { piecewise } = line;
  const goals = piecewise.goals(line.limits());
  const piece = piecewise.pieces.find(
    ({ chart }) => chart.segment === end.segment && chart.side === end.side && chart.from === 0,
  );
  if (!piece || line.room() < 2 * CELLS.count * CELLS.nodes) return false;
  const hasBothSigns = (j: number) =>
    signChanges([piece.nodes, piece.checks, ...rungs].flatMap((own) => columnIn(own, j))).length > 1;
  const open = indexRange(0, goals.length).filter((j) => piece.figures[j].error > goals[j] && hasBothSigns(j));
  if (open.length === 0) return false;

  const batch = batchAt(
    end,
    GAPS.map((gap) => 1 / (1 + Number(end.segment.isInfinite[1 - end.side]) + gap)),
  );
  const { points, factors } = batch.piece.place(batch.places);
  const [scan] = yield* line.nodes.look([batch]);
  const onsets = open.map((j) => onsetOf(columnIn(scan, j).map((value, k) => value / factors[k])));
  let cut = Math.max(...onsets);
  if (!(cut < GAPS.length)) return false;
  const outwards = 2 * end.side - 1;
  const half = yield* halfPeriod(line, points[cut], outwards * GAPS[cut], open[0]);
  // The pieces must follow every wave before the cut. They see what the series cannot, so they go as far as is affordable.
  const costTo = (k: number) => (2 * CELLS.nodes * GAPS[k]) / Math.abs(half);
  if (!(costTo(cut) / 2 + CELLS.count * CELLS.nodes < line.room())) return false;
  while (costTo(cut + 1) < Math.min(line.sure, line.room()) / 4) cut++;

  const cells = indexRange(0, CELLS.count).map((k) => cellOf(points[cut] + k * half, half));
  for (let isRough = true; isRough; ) {
    const count = Math.max(CELLS.nodes, cells[0].nextNodes(0).length);
    if (line.room() < CELLS.count * count || !(yield* fill(line, cells, CELLS.nodes))) return false;
    isRough =
      cells[0].nodes.distances.length < NODES.length &&
      cells[0].figures.some(({ error, floor }, j) => error > Math.max(floor, goals[j] / CELLS.count)) &&
      line.room() > 2 * CELLS.count * CELLS.nodes;
  }
  const waves = CELLS.count + GAPS[cut] / Math.abs(half);
  const tail = goals.map((_, j) => {
    const terms = cells.map(({ figures }) => figures[j].mean);
    const { value, error } = limitOf(terms, () => waves);
    const errors = cells.map(({ figures }) => Math.max(figures[j].error, figures[j].floor / 8));
    return {
      mean: value,
      error: error + sum(errors),
      isSettled: error <= SETTLED * maxAbs(terms) + Number.EPSILON * piecewise.survey.sizes[j],
    };
  });
  return tail.every(({ isSettled }) => isSettled) && (yield* piecewise.close(end, batch.places[cut], tail));
}
