// The mass nearer to an end than doubles reach. The integrals over cells that shrink geometrically towards the end are the
// terms of a series, which is extrapolated as in QUADPACK's QAGS (Piessens and others, 1983).
import { indexRange } from '../../../core/matrix.js';
import { TUNING } from '../../../core/tuning.js';
import type { Work } from '../../../core/work.js';
import { maxAbs, sum } from '../../../linalg/vectors.js';
import { chartBetween, type End } from '../../../surrogates/piecewise/chart.js';
import { type Limit, limitOf } from '../../../surrogates/piecewise/epsilon.js';
import { JUDGED, Piece, ROUNDINGS } from '../../../surrogates/piecewise/piece.js';
import { areFinite } from '../../../surrogates/piecewise/values.js';
import type { Line } from './search.js';

/** A double root needs seven terms. Twelve nodes resolve a cell to rounding. */
const CELLS = { fewest: 8, most: 24, nodes: 12 };
/** The terms must come to fall by this factor at least. */
const SHRINKING = 0.999;
/** The rounding of a term, beside that of its points. */
const LEAST_BLUR = 2 ** -40;

/** Gives each cell `count` nodes. False if the integrand fails at any. */
export function* fill({ nodes }: Line, cells: Piece[], count: number): Work<boolean> {
  const values = yield* nodes.look(cells.map((piece) => ({ piece, places: piece.nextNodes(count) })));
  if (!values.every(areFinite)) return false;
  for (const [k, cell] of cells.entries()) cell.addNodes(values[k]);
  return true;
}

/** The share of a cell by which rounding may have moved its points. */
function blurOf(cell: Piece): number {
  const { points } = cell.place(Float64Array.of(0, 1));
  const { segment, side } = cell.chart;
  const ofPoints = (Number.EPSILON * maxAbs(points)) / Math.abs(points[1] - points[0]);
  return LEAST_BLUR + 2 * (ofPoints + segment.resolution[side] / cell.width);
}

/** How far the terms on either side of term k are from a geometric sequence. */
const bendAt = (terms: number[], k: number) => (terms[k - 1] / terms[k]) * (terms[k + 1] / terms[k]) - 1;

/**
 * Whether the terms come to shrink. Where they bend by more than rounding, both roots of the recurrence that the last four
 * obey must lie inside the unit circle. So those of log x under a law may still be growing, and a faint divergent part shows.
 */
function converges(terms: number[], blurs: number[]): boolean {
  const k = terms.findLastIndex((_, k) => k > 1 && Math.abs(bendAt(terms, k)) * (1 - SHRINKING) > blurs[k + 1]);
  if (k < 0) return Math.abs(terms[1] / terms[0]) < SHRINKING;
  const [before, ratio] = [k, k + 1].map((m) => terms[m] / terms[m - 1] / SHRINKING);
  const product = (before * before * bendAt(terms, k)) / bendAt(terms, k - 1);
  return Math.abs(product) < 1 && Math.abs(ratio + product / before) < 1 + product;
}

/** From the terms beyond the last that bends twice as much as its predecessor, as it does where a pole is rounded off. */
function sumOf(all: number[], blurs: number[]): Limit {
  const bends = all.map((_, k) => Math.abs(bendAt(all, k)));
  const start = 1 + bends.findLastIndex((bend, k) => bend > 2 * bends[k - 1] + blurs[k + 1]);
  const terms = all.slice(start);
  const { value, error, first } = limitOf(terms, (last, rest) => 1 + Math.abs(rest / terms[last] || 0));
  return {
    value: value + sum(all.slice(0, start)),
    error: converges(terms, blurs.slice(start)) ? error : Infinity,
    first: start + first,
  };
}

/**
 * Closes an end with a tail from cells between two distances, if that leaves less than the present `errors`. Any
 * masses that were seen `beyond` the cells must be in keeping with their last.
 */
export function* closePole(
  line: Line,
  end: End,
  near: number,
  far: number,
  errors: number[],
  beyond: number[] = [],
): Work<boolean> {
  const { piecewise } = line;
  const room = line.room() / 2;
  const nodes = room < CELLS.most * CELLS.nodes ? JUDGED : CELLS.nodes;
  const count = Math.min(CELLS.most, Math.floor(room / nodes));
  if (count < CELLS.fewest || !(near < far)) return false;
  const edges = indexRange(0, count + 1).map((k) => far * (near / far) ** (k / count));
  const cells = indexRange(0, count).map((k) => new Piece(chartBetween(end, edges[k + 1], edges[k])));
  if (!(yield* fill(line, cells, nodes))) return false;
  const blurs = cells.map(blurOf);
  const series = piecewise.survey.sizes.map((whole, j) => {
    const terms = cells.map(({ figures }) => figures[j].mean);
    const size = sum(terms.map(Math.abs));
    const negligible = Number.EPSILON * whole;
    const limit = size > negligible ? sumOf(terms, blurs) : { value: sum(terms), error: size, first: 0 };
    if (beyond[j] > negligible + ROUNDINGS * Math.abs(terms[count - 1])) limit.error = Infinity;
    return { terms, ...limit, allowed: 2 * negligible + TUNING.line.resolved * Math.max(size, Math.abs(limit.value)) };
  });
  // A jump may lie just inside the first cell, beyond its nodes, so that cell stays with the pieces.
  const cut = 1 + Math.max(...series.map(({ first }) => first));
  const tail = series.map(({ terms, value, error }, j) => {
    const unresolved = cells.map(({ figures }, k) =>
      k < cut || figures[j].error < blurs[k] * Math.abs(terms[k]) ? 0 : figures[j].error,
    );
    return { mean: value - sum(terms.slice(0, cut)), error: error + sum(unresolved) };
  });
  const isSound = tail.every(({ error }, j) => error <= series[j].allowed);
  return isSound && tail.some(({ error }, j) => error < errors[j]) && (yield* piecewise.close(end, edges[cut], tail));
}
