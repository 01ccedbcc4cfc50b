// A stratified sample of a line, at which a piecewise polynomial's residuals are averaged, and which tests it.

import type { Design } from '../../../core/draws.js';
import { asColumn, type Matrix } from '../../../core/matrix.js';
import type { Warning } from '../../../core/result.js';
import { transient } from '../../../core/transient.js';
import type { Work } from '../../../core/work.js';
import { insertionSort, maxOf, norm, sum } from '../../../linalg/vectors.js';
import type { Random } from '../../../random/random.js';
import { distanceAt, isPointlike } from '../../../surrogates/piecewise/chart.js';
import { type Piece, ROUNDINGS } from '../../../surrogates/piecewise/piece.js';
import type { Piecewise } from '../../../surrogates/piecewise/piecewise.js';
import { massAtPole, type PieceFigures, unseenInPiece } from '../../../uncertainty/allowances/pieces.js';
import { proportionalStrata } from '../../points/stratified.js';
import type { IntegrandAccess } from '../../sampler.js';
import { OUT_OF_REACH } from '../box/warp.js';
import { farRowsOf, outputsOf, placeBatches, pointsOf } from './nodes.js';

const UNEXPLAINED: Warning = {
  code: 'HEAVY_TAILED_VALUES',
  message:
    'The last points met a narrow feature that the interpolant had missed, too late to resolve it. Raise n, or name its place in breaks.',
};
/** The sample has met such a feature if it raises the pieces' guess at their error by this factor. */
const SURPRISING = 4;
const UNRESOLVED: Warning = {
  code: 'NOT_CONVERGED',
  message:
    'The integrand has a narrow peak that the evaluations did not resolve. Raise n, or narrow the bounds around it.',
};
/** A peak is unresolved if its error is this share of the integral. That of a jump is below a sixth of its piece's. */
const UNRESOLVED_SHARE = 1 / 8;
/** A pole steeper than |x|^−0.8 is out of reach if it hides more than this share of the integral. */
const STEEP = { shrinking: 0.2, share: 1e-4 };

const figuresOf = (piece: Piece, j: number): PieceFigures => ({
  error: Math.max(piece.errors[j], piece.floors[j] / ROUNDINGS),
  mass: piece.masses[j],
  shrinking: piece.shrinking(j),
});

/** For each output, what `counts[p]` points in each piece p may fail to show. They cannot go where values are lacking. */
export const unseenErrors = (pieces: Piece[], counts: number[]): Float64Array =>
  new Float64Array(
    pieces[0].means.map((_, j) =>
      norm(
        new Float64Array(
          pieces.map((piece, p) => unseenInPiece(figuresOf(piece, j), piece.lacksValues ? 0 : counts[p])),
        ),
      ),
    ),
  );

/**
 * The points are spread evenly, to find what was missed. If a part of the line fell short of `goals`, half of them go instead
 * where the errors are thought to be, though not where they could hit a pole.
 */
function sharesOf(pieces: Piece[], goals?: number[]): number[] {
  const widths = pieces.map(({ width }) => width);
  const excesses = pieces.map(({ chart, errors, floors, isSplittable }) =>
    goals && isSplittable && !isPointlike(chart)
      ? maxOf(errors.map((error, j) => (error > floors[j] ? error / goals[j] : 0)))
      : 0,
  );
  const [width, excess] = [sum(widths), sum(excesses)];
  return widths.map((own, p) =>
    excess > 1 && excess < Infinity ? (own / width + excesses[p] / excess) / 2 : own / width,
  );
}

/** Rising places in the unit interval, cut into runs by the pieces' shares of it. */
function batchesOf(pieces: Piece[], shares: number[], places: Float64Array) {
  let [row, before] = [0, 0];
  return pieces.map((piece, p) => {
    const [first, start, share] = [row, before, shares[p]];
    before += share;
    while (row < places.length && (places[row] < before || p === pieces.length - 1)) row++;
    const distances = transient(row - first);
    for (let i = 0; i < distances.length; i++) {
      distances[i] = distanceAt(piece.chart, Math.min(1, (places[first + i] - start) / share));
    }
    return { piece, distances, share };
  });
}

interface Request {
  n: number;
  /** For each output, the error that it may keep. */
  goals: number[];
  random: Random;
}

/** The pieces learn from the values, so that they can be mended wherever those surprise them. */
export function* sampleResiduals(
  { pieces, means, sizes, isErrorLocal }: Piecewise,
  integrand: IntegrandAccess,
  { n, goals, random }: Request,
): Work<{ design: Design; raw: Matrix }> {
  const { uniforms, strata } = proportionalStrata(1, random).extend(n);
  // Within a stratum the order does not matter.
  const places = insertionSort(uniforms.data);
  const all = batchesOf(pieces, sharesOf(pieces, isErrorLocal ? goals : undefined), places);
  const batches = all.filter(({ distances }) => distances.length > 0);
  const placed = placeBatches(batches);
  const points = pointsOf(placed);
  const raw = yield* integrand.probe(points, farRowsOf(placed));

  const figures = goals.map((_, j) => pieces.map((piece) => figuresOf(piece, j)));
  const extraErrors = unseenErrors(
    pieces,
    all.map(({ distances }) => distances.length),
  );
  const [factors, fits] = [transient(n), transient(raw.data.length)];
  let [row, entry] = [0, 0];
  for (const [b, outputs] of outputsOf(placed, raw).entries()) {
    const { piece, share } = batches[b];
    const { fitted, slopes, surprises } = piece.compare(placed[b].distances, outputs);
    for (const value of surprises) piece.checks.push(value);
    for (let i = 0; i < slopes.length; i++) factors[row++] = placed[b].factors[i] * slopes[i] * (1 / share);
    for (let k = 0; k < fitted.data.length; k++) fits[entry++] = fitted.data[k] * (1 / share);
  }
  const warnings = figures.flatMap((own, j) => {
    const expected = sum(own.map(({ error }) => error));
    const isSurprised = sum(pieces.map(({ errors }) => errors[j])) > SURPRISING * expected;
    const least = Math.max(goals[j], STEEP.share * sizes[j], expected);
    const isBeyondReach = own.some((each) => each.shrinking < STEEP.shrinking && massAtPole(each) > least);
    const isUnresolved = isErrorLocal && expected > UNRESOLVED_SHARE * sizes[j];
    return [isSurprised && UNEXPLAINED, isBeyondReach && OUT_OF_REACH, isUnresolved && UNRESOLVED].filter(
      (each) => each !== false,
    );
  });
  const design: Design = {
    n,
    points,
    basePoints: asColumn(places),
    factors,
    strata,
    surrogate: { values: { ...raw, data: fits }, means: new Float64Array(means), extraErrors },
    diagnostics: {
      sampler: 'stratified',
      surrogate: 'piecewise',
      pieces: pieces.length,
      pilotPoints: integrand.spent - n,
    },
    warnings,
  };
  return { design, raw };
}
