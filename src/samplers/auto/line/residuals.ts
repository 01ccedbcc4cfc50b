// A stratified sample of a line, at which a piecewise polynomial's residuals are averaged, and which tests it.

import type { Design } from '../../../core/draws.js';
import { asColumn, firstWhere, type Matrix } from '../../../core/matrix.js';
import type { Warning } from '../../../core/result.js';
import { transient } from '../../../core/transient.js';
import { TUNING } from '../../../core/tuning.js';
import type { Work } from '../../../core/work.js';
import { maxOf, norm, sum } from '../../../linalg/vectors.js';
import type { Random } from '../../../random/random.js';
import { isPointlike } from '../../../surrogates/piecewise/chart.js';
import { type Piece, ROUNDINGS } from '../../../surrogates/piecewise/piece.js';
import type { Piecewise } from '../../../surrogates/piecewise/piecewise.js';
import { massAtPole, type PieceFigures, unseenInPiece } from '../../../uncertainty/allowances/pieces.js';
import type { Placed } from '../../../wasm/piecewise.js';
import { strataOnLine } from '../../points/stratified.js';
import type { IntegrandAccess } from '../../sampler.js';
import { OUT_OF_REACH } from '../box/warp.js';
import { farRowsOf, joined, type LineNodes } from './nodes.js';

const UNEXPLAINED: Warning = {
  code: 'HEAVY_TAILED_VALUES',
  message:
    'The last points met a narrow feature that the interpolant had missed, too late to resolve it. Raise n, or name its place in breaks.',
};
const UNRESOLVED: Warning = {
  code: 'NOT_CONVERGED',
  message:
    'The integrand has a narrow peak that the evaluations did not resolve. Raise n, or narrow the bounds around it.',
};
/** A peak is unresolved if its error is this share of the integral. That of a jump is below a sixth of its piece's. */
const UNRESOLVED_SHARE = 1 / 8;
/** A formula such as (eˣ − 1)/x makes surprises of this share of the integral. */
const MERE_ROUNDING = 2 ** -44;
/** A pole steeper than |x|^−0.8 is out of reach if it hides more than this share of the integral. */
const STEEP = { shrinking: 0.2, share: 1e-4 };

export function figuresOf(piece: Piece, j: number): PieceFigures {
  const { error, floor, mass, extent } = piece.figures[j];
  return { error: Math.max(error, floor / ROUNDINGS), extent, mass, shrinking: piece.shrinking(j) };
}

/** For each output, what `counts[p]` points in each piece p may fail to show. They cannot go where values are lacking. */
export function unseenErrors({ pieces, tails }: Piecewise, counts: number[]): Float64Array {
  const errors = transient(pieces[0].figures.length);
  const parts = transient(pieces.length);
  for (let j = 0; j < errors.length; j++) {
    for (let p = 0; p < pieces.length; p++) {
      parts[p] = unseenInPiece(figuresOf(pieces[p], j), pieces[p].lacksValues ? 0 : counts[p]);
    }
    errors[j] = tails.reduce((total, tail) => total + tail[j].error, norm(parts));
  }
  return errors;
}

/**
 * The points are spread evenly, to find what was missed. If a part of the line fell short of `goals`, half of them go instead
 * where the errors are thought to be, though not where they could hit a pole.
 */
function sharesOf({ pieces, survey }: Piecewise, goals: number[]): number[] {
  const widths = pieces.map(({ width }) => width);
  const width = sum(widths);
  const even = widths.map((own) => own / width);
  if (!survey.isErrorLocal) return even;
  const excesses = pieces.map(({ chart, figures, isSplittable }) =>
    isSplittable && !isPointlike(chart)
      ? maxOf(figures.map(({ error, floor }, j) => (error > floor ? error / goals[j] : 0)))
      : 0,
  );
  const excess = sum(excesses);
  return excess > 1 && excess < Infinity ? even.map((own, p) => (own + excesses[p] / excess) / 2) : even;
}

export interface SampleRequest {
  n: number;
  /** For each output, the error that it may keep. */
  goals: number[];
  random: Random;
  nodes: LineNodes;
}

/** The points of the sample that fell in one piece. They start at row `first`. */
interface Part {
  piece: Piece;
  share: number;
  first: number;
  placed: Placed;
}

interface Sample {
  /** Rising, in the unit interval. */
  places: Float64Array;
  strata: Int32Array;
  /** For each piece, its number of points, and if there are any, its part. */
  counts: number[];
  parts: Part[];
  points: Matrix;
}

/** The places are cut into runs by the pieces' shares of the unit interval. */
function drawSample(piecewise: Piecewise, { n, goals, random }: SampleRequest): Sample {
  const { pieces } = piecewise;
  const { places, strata } = strataOnLine(random, n);
  const shares = sharesOf(piecewise, goals);
  const counts: number[] = [];
  const parts: Part[] = [];
  for (let p = 0, first = 0, start = 0; p < pieces.length; first += counts[p], start += shares[p++]) {
    const piece = pieces[p];
    const share = shares[p];
    const end = p === pieces.length - 1 ? n : firstWhere(n, (row) => places[row] >= start + share);
    counts.push(end - first);
    if (end > first)
      parts.push({ piece, share, first, placed: piece.place(places.subarray(first, end), start, share) });
  }
  const points = asColumn(
    joined(
      parts.map(({ placed }) => placed),
      'points',
    ),
  );
  return { places, strata, counts, parts, points };
}

/** What the pieces' figures for output j say before a sample, and the error that they lead one to expect of it. */
function reviewPieces({ pieces, tails, survey }: Piecewise, goal: number, j: number) {
  let expected = 0;
  let steepMass = tails.reduce((total, tail) => total + tail[j].error, 0);
  for (const piece of pieces) {
    const figures = figuresOf(piece, j);
    expected += figures.error;
    if (figures.shrinking < STEEP.shrinking) steepMass = Math.max(steepMass, massAtPole(figures));
  }
  const warnings: Warning[] = [];
  if (steepMass > Math.max(goal, STEEP.share * survey.sizes[j], expected)) warnings.push(OUT_OF_REACH);
  if (survey.isErrorLocal && expected > UNRESOLVED_SHARE * survey.sizes[j]) warnings.push(UNRESOLVED);
  return { expected, warnings };
}

/** The pieces learn from the values, so that they can be mended wherever those surprise them. */
function designOf(piecewise: Piecewise, sample: Sample, raw: Matrix, goals: number[], spent: number): Design {
  const { places, strata, counts, parts, points } = sample;
  const { rows: n, columns } = raw;
  const { pieces } = piecewise;
  const reviews = goals.map((goal, j) => reviewPieces(piecewise, goal, j));
  const extraErrors = unseenErrors(piecewise, counts);
  const comparisons = parts.map(({ piece, share, first, placed }) =>
    piece.compare(placed, raw.data.subarray(first * columns, (first + placed.points.length) * columns), share),
  );
  if (comparisons.some(({ surprises }) => surprises.length > 0)) piecewise.review();
  const { means, sizes, errors } = piecewise.survey;
  const warnings: Warning[] = [];
  for (let j = 0; j < columns; j++) {
    if (errors[j] > Math.max(TUNING.line.surprisingRise * reviews[j].expected, MERE_ROUNDING * sizes[j]))
      warnings.push(UNEXPLAINED);
    warnings.push(...reviews[j].warnings);
  }
  const values = { data: joined(comparisons, 'fitted'), rows: n, columns };
  return {
    n,
    points,
    basePoints: asColumn(places),
    factors: joined(comparisons, 'factors'),
    strata,
    surrogate: { values, means: new Float64Array(means), extraErrors },
    diagnostics: { sampler: 'stratified', surrogate: 'piecewise', pieces: pieces.length, pilotPoints: spent - n },
    warnings,
  };
}

export function* sampleResiduals(
  piecewise: Piecewise,
  integrand: IntegrandAccess,
  request: SampleRequest,
): Work<{ design: Design; raw: Matrix }> {
  const sample = drawSample(piecewise, request);
  const isFar = farRowsOf(sample.parts.map(({ placed }) => placed));
  const hasDiedOut = (row: number) => request.nodes.hasDiedOutAt(sample.points.data[row]);
  const raw = yield* integrand.probe(sample.points, { isFar: (row) => isFar(row) || hasDiedOut(row), hasDiedOut });
  return { design: designOf(piecewise, sample, raw, request.goals, integrand.spent), raw };
}
