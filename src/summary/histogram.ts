// A histogram with round edges. A far tail is gathered in one wide bin, so that the masses add up to 1.
import { indexRange } from '../core/matrix.js';
import type { EmpiricalLaw } from '../uncertainty/empirical-law.js';

export interface Histogram {
  /** Rising, and one more than the masses. The bins are equally wide, except that the first and the last may be wider. */
  edges: number[];
  /** The probability of a value from one edge up to the next. The last bin includes its upper edge. */
  masses: number[];
}

/** Plain limits on the bins of equal width. */
const BINS = { fewest: 8, most: 40 };
/** They leave out at most this mass at each end, or what lies beyond Tukey's fences, drawn around the deciles. */
const LEFT_OUT = 0.001;
const FENCE = 1.5;

/** The least of 1, 2 and 5 times a power of ten that is no smaller. */
function roundWidth(least: number): number {
  const power = Math.floor(Math.log10(least));
  return [1, 2, 5, 10].map((digit) => Number(`${digit}e${power}`)).find((width) => width >= least) as number;
}

function bulkOf(law: EmpiricalLaw): number[] {
  const [first, lower, upper, last] = [LEFT_OUT, 0.1, 0.9, 1 - LEFT_OUT].map((p) => law.at(law.floor(p) + 1));
  const fence = FENCE * (upper - lower) || Infinity;
  return first < last ? [Math.max(first, lower - fence), Math.min(last, upper + fence)] : [law.at(0), law.at(Infinity)];
}

function edgesOf(law: EmpiricalLaw, n: number): number[] {
  const [least, most] = [law.at(0), law.at(Infinity)];
  const isCount = law.sorted.every((value) => Number.isInteger(value) && Math.abs(value) < 1e14);
  if (least === most) return [-1, 1].map((side) => least + (side * (isCount ? 1 : Math.abs(least))) / 2);
  const [low, high] = bulkOf(law);
  // Twice Rice's rule, since rounding the width up leaves as few as 40% of the bins.
  const bins = Math.max(BINS.fewest, Math.min(BINS.most, 4 * Math.cbrt(n)));
  // Edges must differ within 15 digits.
  const finest = isCount ? 1 : Math.max(1e-13 * Math.max(-low, high), 1e-300);
  const width = roundWidth(Math.max(high / bins - low / bins, finest));
  // A count lies in the middle of its bin.
  const edgeAt = (k: number) => Number((k * width - (isCount ? 0.5 : 0)).toPrecision(15));
  const binOf = (value: number) => Math.floor((value + (isCount ? 0.5 : 0)) / width);
  const [first, last] = [binOf(low), Math.max(binOf(low), -binOf(-high - Number(isCount)) - 1)];
  const edges = indexRange(first, last - first + 2).map(edgeAt);
  if (least < edges[0]) edges.unshift(edgeAt(Math.min(first - 1, binOf(least))));
  if (most > edges[edges.length - 1]) edges.push(edgeAt(Math.max(last + 1, binOf(most)) + 1));
  return edges;
}

/** `n` is the size of the sample that the law rests on. */
export function histogramOf(law: EmpiricalLaw, n: number): Histogram {
  const edges = edgesOf(law, n);
  const below = edges.map((edge, k) => (k === 0 ? 0 : k === edges.length - 1 ? 1 : law.mass(edge, false)));
  return { edges, masses: below.slice(1).map((mass, k) => mass - below[k]) };
}
