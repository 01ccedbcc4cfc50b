import { LowvarError } from '../../core/errors.js';
import { integer, oneOf, readOptions } from '../../core/input/options.js';
import { type Matrix, rowOf } from '../../core/matrix.js';
import { transient } from '../../core/transient.js';
import type { Work } from '../../core/work.js';
import { uniformPoints } from '../../distributions/transform.js';
import { columnScales } from '../../linalg/moments.js';
import { sum } from '../../linalg/vectors.js';
import type { Random } from '../../random/random.js';
import type { Run, Sampler, Source } from '../sampler.js';
import { domainOf, weightedValues } from './domain.js';
import { cubeSampler, designBuilder, insideCube, type PointSet } from './point-set.js';

export interface StratifiedOptions {
  /** The number of boxes. Default n/2, or about n/64 for the optimal allocation. */
  strata?: number;
  /** 'optimal' is Neyman's: a pilot measures the spread in each box, which then gets points in proportion to it. */
  allocation?: 'proportional' | 'optimal';
}

const PILOT_SHARE = 1 / 4;
const PILOT_POINTS_PER_STRATUM = 16;
/** A pilot may miss the variation in a box, so this share of the points is spread evenly. */
const EVEN_SHARE = 0.25;

/** `total` split into whole numbers in proportion to `shares`. */
function apportion(total: number, shares: Float64Array): Float64Array {
  const scale = total / sum(shares);
  const counts = transient(shares.length);
  for (let h = 0, reached = 0, given = 0; h < shares.length; given += counts[h++]) {
    reached += shares[h];
    counts[h] = Math.round(reached * scale) - given;
  }
  return counts;
}

const ones = (length: number) => transient(length).fill(1);

/** Cuts the cube into boxes with volumes in proportion to `volumes`, and draws `counts[h]` points in box h. */
function pointsInBoxes(volumes: Float64Array, counts: Float64Array, dimension: number, random: Random): Matrix {
  const points = uniformPoints(random, sum(counts), dimension);
  const before = transient(volumes.length + 1);
  for (let h = 0; h < volumes.length; h++) before[h + 1] = before[h] + volumes[h];
  const [lows, widths] = [new Float64Array(dimension), ones(dimension)];
  let k = 0;
  const fill = (first: number, end: number, axis: number) => {
    if (end - first === 1) {
      for (let i = 0; i < counts[first]; i++) {
        for (let j = 0; j < dimension; j++, k++) points.data[k] = lows[j] + widths[j] * points.data[k];
      }
      return;
    }
    const middle = (first + end) >> 1;
    const [low, width] = [lows[axis], widths[axis]];
    const part = (width * (before[middle] - before[first])) / (before[end] - before[first]);
    widths[axis] = part;
    fill(first, middle, (axis + 1) % dimension);
    [lows[axis], widths[axis]] = [low + part, width - part];
    fill(middle, end, (axis + 1) % dimension);
    [lows[axis], widths[axis]] = [low, width];
  };
  fill(0, volumes.length, 0);
  return insideCube(points);
}

/** `earlier`, and then `counts[h]` copies of `first` + h for each h. */
function appendLabels(earlier: Int32Array, counts: Float64Array, first: number): Int32Array {
  const labels = new Int32Array(earlier.length + sum(counts));
  labels.set(earlier);
  for (let h = 0, row = earlier.length; h < counts.length; h++) {
    for (const end = row + counts[h]; row < end; row++) labels[row] = first + h;
  }
  return labels;
}

/** The boxes are cut to suit their counts, so all points weigh the same for any n. Growth adds a new set of boxes. */
function proportionalStrata(dimension: number, random: Random, wanted = Infinity): PointSet {
  let strata: Int32Array = new Int32Array(0);
  return {
    extend(total) {
      const added = total - strata.length;
      const counts = apportion(added, ones(Math.max(1, Math.min(wanted, added >> 1))));
      strata = appendLabels(strata, counts, (strata.at(-1) ?? -1) + 1);
      const diagnostics = { strata: strata[total - 1] + 1 };
      return { uniforms: pointsInBoxes(counts, counts, dimension, random), strata, diagnostics };
    },
  };
}

/** Moves the first `count` uniforms, two at a time and in rising order, into strata that are `width` wide. */
function stratifyPairs(places: Float64Array, strata: Int32Array, count: number, width: number): void {
  for (let i = 0, h = 0; i < count; i += 2, h++) {
    const low = Math.min(places[i], places[i + 1]);
    places[i + 1] = (h + Math.max(places[i], places[i + 1])) * width;
    places[i] = (h + low) * width;
    strata[i] = strata[i + 1] = h;
  }
}

/** `n` rising places in the unit interval, two to a stratum and perhaps three in the last, and their strata. */
export function strataOnLine(random: Random, n: number): { places: Float64Array; strata: Int32Array } {
  const places = random.uniforms(n);
  const strata = new Int32Array(n);
  const paired = n & 1 ? Math.max(0, n - 3) : n;
  stratifyPairs(places, strata, paired, 2 / n);
  if (paired < n) {
    const rest = places.subarray(paired).sort();
    rest.set(rest.map((u) => (paired + (n - paired) * u) / n));
    strata.fill(paired / 2, paired);
  }
  return { places, strata };
}

/** Each box's share of the points, from the pilot's values box by box. Every output has an equal say. */
function neymanShares(values: Matrix, boxes: number): Float64Array {
  const size = values.rows / boxes;
  const shares = new Float64Array(boxes).fill(EVEN_SHARE / boxes);
  columnScales(values, rowOf(values, 0)).forEach((scale, j) => {
    const spreads = shares.map((_, h) => {
      const own = ones(size).map((_, i) => values.data[(h * size + i) * values.columns + j] * scale);
      const mean = sum(own) / size;
      return Math.sqrt(sum(own.map((value) => (value - mean) ** 2)));
    });
    const total = sum(spreads) * values.columns;
    if (total > 0) for (let h = 0; h < boxes; h++) shares[h] += ((1 - EVEN_SHARE) * spreads[h]) / total;
  });
  return shares;
}

function* optimal({ problem, budget, incremental, random, integrand }: Run, wanted?: number): Work<Source> {
  if (!integrand) {
    throw new LowvarError(
      'UNSUPPORTED',
      "stratified.allocation 'optimal' looks at the integrand, which draw does not have.",
    );
  }
  const domain = domainOf(problem, 'stratified');
  const pilot = Math.floor(PILOT_SHARE * (incremental ? Math.min(budget, 4096) : budget));
  const boxes = Math.min(wanted ?? Math.ceil(pilot / PILOT_POINTS_PER_STRATUM), pilot >> 1);
  if (boxes < 2) return yield* stratified({ strata: 1 }).start({ problem, budget, incremental, random });
  const draw = (counts: Float64Array) => pointsInBoxes(ones(boxes), counts, domain.dimension, random);
  const placed = domain.place(draw(ones(boxes).fill(Math.floor(pilot / boxes))));
  const shares = neymanShares(weightedValues(yield* integrand.probe(placed.points), placed.factors), boxes);
  const build = designBuilder('stratified', domain);
  const counts = new Float64Array(boxes);
  let strata: Int32Array = new Int32Array(0);
  return {
    *grow(total) {
      const least = strata.length === 0 ? 2 : 0;
      const free = total - placed.points.rows - strata.length - least * boxes;
      const added = apportion(free, shares).map((count) => count + least);
      for (let h = 0; h < boxes; h++) counts[h] += added[h];
      strata = appendLabels(strata, added, 0);
      const logWeights = Float64Array.from(strata, (h) => -Math.log(counts[h]));
      return build({ uniforms: draw(added), strata, logWeights, diagnostics: { strata: boxes } });
    },
  };
}

/** Independent points within each of many boxes that tile the cube. */
export function stratified(options: StratifiedOptions = {}): Sampler {
  const checks = { strata: integer(1), allocation: oneOf('proportional', 'optimal') };
  const { strata, allocation } = readOptions(options, checks, 'stratified');
  if (allocation === 'optimal') return { start: (run) => optimal(run, strata) };
  return cubeSampler('stratified', (dimension, random) => proportionalStrata(dimension, random, strata));
}
