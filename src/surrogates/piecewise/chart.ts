// Coordinates on a line. It is cut at its breaks into segments, each an image of the unit interval. A place in a segment
// is its distance from one of the two ends, so that it can lie very near to either.
import type { Span, Stretch } from '../../wasm/piecewise.js';

export interface Segment extends Span {
  isInfinite: boolean[];
  /** Distances from each end at which the first polynomial is checked. */
  endChecks: number[];
  /** Where the ends are probabilities: the law's points at these. */
  quantiles?(probabilities: Float64Array): Float64Array;
}

/**
 * A stretch of a segment as an image of the unit interval. A power of 2 makes a square root at the segment's end analytic,
 * and higher ones tame any integrable pole.
 */
export interface Chart extends Stretch {
  segment: Segment;
}

/** Among fewer, a thousand points would hit a given one more than once in a million runs. */
const FEW_DOUBLES = 2 ** 30;

export const wholeChart = (segment: Segment): Chart => ({ segment, side: 0, scale: 1, power: 1, from: 0, to: 1 });

export function distanceAt({ scale, power, from, to }: Chart, t: number): number {
  let w = from + t * (to - from);
  for (let reached = 1; reached < power; reached *= 2) w *= w;
  return scale * w;
}

export const widthOf = (chart: Chart): number => distanceAt(chart, 1) - distanceAt(chart, 0);

/** How far rounding may have moved a place. */
function roundingAt({ segment: { resolution }, side }: Chart, distance: number): number {
  return resolution[side] + distance * (Number.EPSILON + resolution[1 - side] * distance);
}

/** Whether the chart has closed in on a point inside its segment: so few doubles lie in it that a pole could be hit. */
export const isPointlike = (chart: Chart): boolean =>
  chart.from > 0 && widthOf(chart) < FEW_DOUBLES * roundingAt(chart, distanceAt(chart, 0));

/**
 * A power multiplies the rounding of w, so a stretch can be too narrow for a graded chart to keep nodes apart that lie
 * `nearest` from each other. So narrow a stretch has no need of grading, and gets a linear chart.
 */
function stretchOf(chart: Chart, nearest: number): Chart {
  const [from, to] = [distanceAt(chart, 0), distanceAt(chart, 1)];
  const isBlurred = nearest * (to - from) < roundingAt(chart, from) + chart.power * Number.EPSILON * from;
  return isBlurred ? { ...chart, scale: 1, power: 1, from, to } : chart;
}

/**
 * The two parts of a chart on either side of `t`, or undefined if the place `nearest` of the first cannot be told from the
 * segment's end. With `grades`, a part that touches the end gets twice the power, so that the parts shrink doubly
 * exponentially towards it, as the nodes of Takahasi and Mori (1974) do.
 */
export function splitChart(chart: Chart, t: number, nearest: number, grades: boolean): [Chart, Chart] | undefined {
  const { segment, side, power, from, to } = chart;
  const middle = from + t * (to - from);
  if (widthOf(chart) === 1) {
    return [
      { ...chart, to: middle },
      { ...chart, side: 1, to: 1 - middle },
    ];
  }
  const outer = { ...chart, from: middle };
  if (from > 0) return [stretchOf({ ...chart, to: middle }, nearest), stretchOf(outer, nearest)];
  const inner = { ...chart, scale: distanceAt(chart, t), power: grades ? 2 * power : power, to: 1 };
  while (inner.power >= 1 && distanceAt(inner, nearest) < 2 * segment.resolution[side]) inner.power /= 2;
  return inner.power >= 1 ? [inner, outer] : undefined;
}
