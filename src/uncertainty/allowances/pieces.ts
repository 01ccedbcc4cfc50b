// What the points that fell in one piece of a piecewise polynomial may fail to show: a jump or a pole between them.

/** A piece as one output sees it. Its error and its mass are parts of the integral. */
export interface PieceFigures {
  /** The polynomial's own guess, or what rounding alone would make of it. */
  error: number;
  /** The share of the piece in which that error lies. */
  extent: number;
  mass: number;
  /** The power of the width by which the mass shrinks as the piece does: 1 at a jump, 1 − α at a pole of order α. */
  shrinking: number;
}

/** A pole is taken to be no steeper than |x|^−0.98. */
const LEAST_SHRINKING = 0.02;

/** ∫₀¹ x^−α = 1 + α/(1 − α), and the nodes see only the 1. */
export const massAtPole = ({ mass, shrinking }: Pick<PieceFigures, 'mass' | 'shrinking'>): number =>
  (mass * (1 - shrinking)) / Math.max(shrinking, LEAST_SHRINKING);

/**
 * The gap between `count` points is 1/(1 + count) of the piece, and holds that to the power `shrinking` of the error.
 * A jump that a check saw lies anywhere in its stretch, so it errs by 1/√3 of the most that it could. Only the points
 * that fall in that stretch shrink this.
 */
export function unseenInPiece(figures: PieceFigures, count: number): number {
  const { error, extent, mass, shrinking } = figures;
  const inGap = Math.max(error, massAtPole(figures)) / (1 + count) ** shrinking;
  return Math.max(Number.EPSILON * mass, inGap, error / Math.sqrt(3) / (1 + count * extent));
}
