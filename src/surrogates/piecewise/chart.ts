// Coordinates on a line. It is cut at its breaks into segments, each an image of the unit interval. A place in a segment
// is its distance from one of the two ends, so that it can lie very near to either.
import type { Span, Stretch } from '../../wasm/piecewise.js';

export interface Segment extends Span {
  isInfinite: boolean[];
  /** Where the ends are probabilities: the law's points at these. */
  quantiles?(probabilities: Float64Array): Float64Array;
  /** And the least and the most that those may be. */
  support?: number[];
}

export interface End {
  segment: Segment;
  side: 0 | 1;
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
/** A higher power would come little nearer to an exponential, and magnify rounding. */
const LOGARITHMIC = 32;

export const wholeChart = (segment: Segment, side: 0 | 1 = 0): Chart => ({
  segment,
  side,
  scale: 1,
  power: 1,
  from: 0,
  to: 1,
});

/** The stretch between two distances from an end, on a scale that is nearly logarithmic. */
export function chartBetween(end: End, near: number, far: number): Chart {
  const chart = { ...wholeChart(end.segment, end.side), scale: far, from: near / far };
  for (; chart.power < LOGARITHMIC; chart.power *= 2) chart.from = Math.sqrt(chart.from);
  return chart;
}

/** What is left of a chart without all that lies within `cut` of an end of its segment. */
export function clipChart(chart: Chart, end: End, cut: number): Chart | undefined {
  const [near, far] = [distanceAt(chart, 0), distanceAt(chart, 1)];
  if (chart.side === end.side) return near >= cut ? chart : far > cut ? chartBetween(end, cut, far) : undefined;
  if (far <= 1 - cut) return chart;
  return near < 1 - cut ? { ...chart, scale: 1, power: 1, from: near, to: 1 - cut } : undefined;
}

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
