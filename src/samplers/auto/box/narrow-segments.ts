// Breaks that lie close together name a feature that even points would miss. The segment between them is stretched.
import { firstWhere, zeros } from '../../../core/matrix.js';
import { sum } from '../../../linalg/vectors.js';
import { type Domain, uniformsAt } from '../../points/domain.js';
import { insideCube } from '../../points/point-set.js';
import { through } from './transform.js';

/** The smallest pilot then has two points in every segment. */
const LEAST_WIDTH = 1 / 32;

/** The same domain, after a piecewise linear map of each axis that has a narrow segment. */
export function withWideSegments(domain: Domain, breaks?: number[][]): Domain {
  const axes = (breaks ? uniformsAt(domain, breaks) : []).map((cuts) => {
    const widths = [...cuts, 1].map((end, s) => end - (cuts[s - 1] ?? 0));
    const shares = widths.map((width) => Math.max(width, LEAST_WIDTH));
    const total = sum(shares);
    const starts = [0];
    for (const share of shares.slice(0, -1)) starts.push(starts[starts.length - 1] + share / total);
    return { cuts, widths, starts, shares: shares.map((share) => share / total) };
  });
  if (axes.every(({ widths }) => widths.every((width) => width >= LEAST_WIDTH))) return domain;
  return through(domain, {
    apply(basePoints, baseComplements) {
      const { data, rows, columns } = basePoints;
      const [uniforms, complements] = [zeros(rows, columns), zeros(rows, columns)];
      const jacobians = new Float64Array(rows).fill(1);
      for (let k = 0; k < data.length; k++) {
        const { cuts, widths, starts, shares } = axes[k % columns];
        const s = firstWhere(starts.length, (next) => starts[next] > data[k]) - 1;
        const rest = data[k] - starts[s];
        const slope = widths[s] / shares[s];
        uniforms.data[k] = (cuts[s - 1] ?? 0) + slope * rest;
        complements.data[k] =
          s < cuts.length ? 1 - uniforms.data[k] : slope * (baseComplements?.data[k] ?? 1 - data[k]);
        jacobians[Math.floor(k / columns)] *= slope;
      }
      return { uniforms: insideCube(uniforms), complements, jacobians };
    },
  });
}
