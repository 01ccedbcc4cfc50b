// A one-dimensional problem, cut at its breaks into segments.

import type { Interval } from '../../../core/law.js';
import { asColumn } from '../../../core/matrix.js';
import { interior } from '../../../distributions/support.js';
import type { Segment } from '../../../surrogates/piecewise/chart.js';
import { type Domain, resolutionOf, uniformsAt } from '../../points/domain.js';
import type { Problem } from '../../sampler.js';

/** The intervals between these edges, in any order and with repeats. */
function intervalsOf(edges: number[]): Interval[] {
  const sorted = [...new Set(edges)].sort((a, b) => a - b);
  return sorted.slice(1).map((high, i) => [sorted[i], high]);
}

/** Its length counts in units of `unit`. */
export function intervalSegment(ends: Interval, unit = 1): Segment {
  return {
    ends,
    interior: interior(ends),
    resolution: resolutionOf(ends),
    mass: (ends[1] - ends[0]) / unit,
    isInfinite: [ends[0] === -Infinity, ends[1] === Infinity],
    rungRatio: Number.MAX_VALUE,
  };
}

/** A range of probabilities. `resolution` is that of the law's map at 0 and at 1. */
export function probabilitySegment(range: Interval, resolution: number[]): Segment {
  const inner = intervalSegment(range);
  return {
    ...inner,
    resolution: inner.resolution.map((least, side) =>
      Math.max(least, range[side] === side ? resolution[side] / inner.mass : 0),
    ),
  };
}

/** The same under the law's quantile function. */
function lawSegment(domain: Domain, range: Interval): Segment {
  return {
    ...probabilitySegment(range, domain.resolution),
    isInfinite: domain.law.support[0].map((end, side) => range[side] === side && !Number.isFinite(end)),
    support: interior(domain.law.support[0]),
    quantiles: (probabilities) => domain.place(asColumn(probabilities)).points.data,
  };
}

/** With `cutsAtZero`, 0 is a break of the whole line even if it has no other. */
export function segmentsOf({ bounds, law, breaks }: Problem, domain: Domain, cutsAtZero = false): Segment[] {
  const cuts = breaks?.[0] ?? [];
  if (law && !law.uniform) {
    const edges = [0, ...uniformsAt(domain, [cuts])[0], ...(law.fromUniform?.seams?.[0] ?? []), 1];
    return intervalsOf(edges).map((range) => lawSegment(domain, range));
  }
  const whole = (bounds ?? law.support)[0];
  const unit = law ? whole[1] - whole[0] : 1;
  if (cuts.length === 0 && !cutsAtZero) return [intervalSegment(whole, unit)];
  // The whole line is searched around 0, and a break elsewhere must not take that away.
  const edges = [...whole, ...cuts, ...(whole.some(Number.isFinite) ? [] : [0])];
  return intervalsOf(edges).map((ends) => intervalSegment(ends, unit));
}
