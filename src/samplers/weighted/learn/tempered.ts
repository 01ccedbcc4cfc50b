// The way to a proposal where modes mislead, as in a funnel, a shell or a curved ridge: tempered particles find the mass.
import type { Interval } from '../../../core/law.js';
import { axisAligned, scaleOf } from '../../../linalg/ellipsoid.js';
import { diagonalOf } from '../../../linalg/moments.js';
import type { Mode } from '../../../optimize/surface.js';
import { cautiousDegrees, lawOf, type Proposal } from '../../../proposals/components.js';

/** In free coordinates, a Student law of this scale is about uniform on an interval. */
const UNIFORM_SCALE = 1.5;
const WIDENING = 3;

/** The law that tempering starts from: even on the intervals of the support, and elsewhere wide around `home`. */
export function baseAround(home: Mode, support: Interval[]): Proposal {
  const isInterval = (j: number) => support[j].every(Number.isFinite);
  const centre = home.mean.map((y, j) => (isInterval(j) ? 0 : y));
  const scales = diagonalOf(scaleOf(home)).map((variance, j) =>
    isInterval(j) ? UNIFORM_SCALE : WIDENING * Math.sqrt(variance),
  );
  return lawOf([{ ...axisAligned(centre, scales), df: cautiousDegrees(1), weight: 1 }]);
}

/** The share of the mass that `n` points of a proposal are not expected to meet, given f/(Z q) at draws of the target. */
export function unseenShare(ratios: Float64Array, n: number): number {
  let hits = 0;
  const count = ratios
    .toSorted()
    .reverse()
    .findIndex((ratio) => {
      hits += n / ratio / ratios.length;
      return hits > 1;
    });
  return count < 0 ? 1 : count / ratios.length;
}
