// A one-dimensional problem, cut at its breaks into segments.

import type { Interval } from '../../../core/law.js';
import { asColumn } from '../../../core/matrix.js';
import { transient } from '../../../core/transient.js';
import { scaled } from '../../../linalg/vectors.js';
import type { Segment } from '../../../surrogates/piecewise/chart.js';
import { type Domain, domainOf, uniformsAt } from '../../points/domain.js';
import type { Problem } from '../../sampler.js';

/** The ends of an interval are checked nearer than any node, and short of where 1 − cos x is all noise. */
const END_CHECK = 2 ** -16;
/** Those of a law are tails, where a formula may change at 5 or 7 standard deviations. */
const TAIL_CHECKS = [END_CHECK, 2 ** -30, 2 ** -44];

const intervalsOf = (edges: number[]): Interval[] => edges.slice(1).map((high, i) => [edges[i], high]);

function intervalSegment(ends: Interval, domain = domainOf({ bounds: [ends] }, 'auto')): Segment {
  const { place, resolution, volume = 1 } = domain;
  return {
    resolution,
    endChecks: [END_CHECK],
    isInfinite: ends.map((end) => !Number.isFinite(end)),
    place(side, asked) {
      const { length } = asked;
      const complements = transient(length);
      for (let i = 0; i < length; i++) complements[i] = 1 - asked[i];
      const gaps = [asColumn(asked), asColumn(complements)];
      const { points, factors = transient(length).fill(volume) } = place(gaps[side], gaps[1 - side]);
      // Rounding may have moved a point near a finite end by much of its distance from it.
      const [end, width] = [ends[side], ends[1] - ends[0]];
      const distances = Number.isFinite(end) ? transient(length) : asked;
      for (let i = 0; i < length && Number.isFinite(end); i++) {
        const gap = Math.abs(points.data[i] - end);
        distances[i] = gap / (Number.isFinite(width) ? width : 1 + gap);
      }
      return { points: points.data, factors, distances };
    },
  };
}

/** A range of probabilities. `resolution` is that of the law's map at 0 and at 1. */
export function probabilitySegment(range: Interval, resolution: number[]): Segment {
  const inner = intervalSegment(range);
  const width = range[1] - range[0];
  return {
    ...inner,
    resolution: inner.resolution.map((least, side) =>
      Math.max(least, range[side] === side ? resolution[side] / width : 0),
    ),
    endChecks: TAIL_CHECKS,
  };
}

/** The same under the law's quantile function. */
function lawSegment(domain: Domain, range: Interval): Segment {
  const inner = probabilitySegment(range, domain.resolution);
  return {
    ...inner,
    isInfinite: domain.law.support[0].map((end, side) => range[side] === side && !Number.isFinite(end)),
    place(side, distances) {
      const placed = inner.place(side, distances);
      return { ...placed, points: domain.place(asColumn(placed.points)).points.data };
    },
  };
}

export function segmentsOf({ bounds, law, breaks }: Problem, domain: Domain): Segment[] {
  const cuts = breaks?.[0] ?? [];
  if (bounds && cuts.length === 0) return [intervalSegment(bounds[0], domain)];
  if (bounds) {
    // The whole line is searched around 0, and a break elsewhere must not take that away.
    const edges = new Set([...bounds[0], ...cuts, ...(bounds[0].some(Number.isFinite) ? [] : [0])]);
    return intervalsOf([...edges].sort((a, b) => a - b)).map((ends) => intervalSegment(ends));
  }
  if (!law.uniform) {
    const edges = new Set([0, ...uniformsAt(domain, [cuts])[0], ...(law.fromUniform?.seams ?? []), 1]);
    return intervalsOf([...edges].sort((a, b) => a - b)).map((range) => lawSegment(domain, range));
  }
  const [low, high] = law.support[0];
  const box = { bounds: law.support, breaks };
  return segmentsOf(box, domainOf(box, 'auto')).map((segment) => ({
    ...segment,
    place(side, distances) {
      const placed = segment.place(side, distances);
      return { ...placed, factors: scaled(placed.factors, 1 / (high - low)) };
    },
  }));
}
