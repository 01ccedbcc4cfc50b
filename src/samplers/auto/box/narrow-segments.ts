// Breaks that lie close together name a feature that even points would miss, and so do the seams around a light component
// of a mixture. The segment between them is stretched.
import type { Law } from '../../../core/law.js';
import { firstWhere, type Matrix, rowOf, zeros } from '../../../core/matrix.js';
import { seamsOf } from '../../../distributions/transform.js';
import { sum } from '../../../linalg/vectors.js';
import { type Domain, uniformsAt } from '../../points/domain.js';
import { insideCube } from '../../points/point-set.js';
import { type FullImage, through } from './transform.js';

/** The smallest pilot then has two points in every segment. Among many segments, half of an equal share will do. */
const LEAST_WIDTH = 1 / 32;

export const segmentOf = (u: number, cuts: number[]) => firstWhere(cuts.length, (next) => cuts[next] > u);

const widthsOf = (cuts: number[]) => [...cuts, 1].map((end, s) => end - (cuts[s - 1] ?? 0));

/** Where the cuts go: to multiples of a power of 2, so that every net has its exact share of points in each segment. */
function stretched(cuts: number[], least: number): number[] {
  const shares = widthsOf(cuts).map((width) => Math.max(width, least));
  const total = sum(shares);
  const grain = least / 2 ** Math.ceil(Math.log2(total));
  let end = 0;
  return cuts.map((_, s) => {
    end += shares[s] / total;
    return grain * Math.round(end / grain);
  });
}

/** A piecewise linear map that widens each narrow segment to about `least`, and the cuts of its own cube. Undefined if there is none. */
export function stretchOf(cuts: number[][], least = LEAST_WIDTH) {
  const moved = cuts.map((own) => {
    const half = 1 / 2 / (own.length + 1);
    const isWide = widthsOf(own).every((width) => width >= Math.min(LEAST_WIDTH, half));
    return isWide ? own : stretched(own, Math.min(least, 2 ** Math.floor(Math.log2(half))));
  });
  if (moved.every((own, j) => own === cuts[j])) return undefined;
  const slopes = cuts.map((own, j) => {
    const shares = widthsOf(moved[j]);
    return widthsOf(own).map((width, s) => width / shares[s]);
  });
  return {
    cuts: moved,
    /** The Jacobians at points of the image. */
    slopesAt: (uniforms: Matrix) =>
      new Float64Array(uniforms.rows).map((_, i) =>
        rowOf(uniforms, i).reduce((total, u, j) => total * slopes[j][segmentOf(u, cuts[j])], 1),
      ),
    apply(basePoints: Matrix, baseComplements?: Matrix): FullImage {
      const { data, rows, columns } = basePoints;
      const [uniforms, complements] = [zeros(rows, columns), zeros(rows, columns)];
      const jacobians = new Float64Array(rows).fill(1);
      for (let k = 0; k < data.length; k++) {
        const j = k % columns;
        const s = segmentOf(data[k], moved[j]);
        const slope = slopes[j][s];
        uniforms.data[k] = (cuts[j][s - 1] ?? 0) + slope * (data[k] - (moved[j][s - 1] ?? 0));
        complements.data[k] =
          s < cuts[j].length ? 1 - uniforms.data[k] : slope * (baseComplements?.data[k] ?? 1 - data[k]);
        jacobians[Math.floor(k / columns)] *= slope;
      }
      return { uniforms: insideCube(uniforms), complements, jacobians };
    },
  };
}

/** A law with no polynomials that has Stein's controls. Weights keep them, where a Jacobian in the integrand would not. */
export const keepsStein = ({ standardForm, gradients, support }: Law): boolean =>
  !standardForm && gradients !== undefined && support.flat().every((end) => !Number.isFinite(end));

function shareAtBreaks(domain: Domain, breaks: number[][]): number {
  const moved = (side: number) => breaks.map((places) => places.map((x) => x + side * Number.EPSILON * Math.abs(x)));
  const [below, above] = [-1, 1].map((side) => uniformsAt(domain, moved(side)).flat());
  return sum(above.map((u, k) => u - below[k]));
}

/** The domain with its cuts, stretched if need be. Seams alone are left to weights where those keep Stein's controls. */
export function withWideSegments(domain: Domain, breaks?: number[][]): Domain {
  const { law } = domain;
  const seams = law.fromUniform ? seamsOf(law.fromUniform) : [];
  if (!breaks && seams.flat().length === 0) return domain;
  const atBreaks = breaks ? uniformsAt(domain, breaks) : [];
  const cuts = Array.from({ length: domain.dimension }, (_, j) =>
    [...new Set([...(atBreaks[j] ?? []), ...(seams[j] ?? [])])].filter((u) => u < 1).sort((a, b) => a - b),
  );
  const stretch = !breaks && keepsStein(law) ? undefined : stretchOf(cuts);
  const wide = stretch ? through(domain, stretch) : { ...domain, cuts };
  return breaks ? { ...wide, blurredShare: shareAtBreaks(wide, breaks) } : wide;
}
