// Jumps in a target's density that nobody declared. Stein's identity fails at one, unless it is a face of a box, which a
// change of variables can send to infinity.

import type { Interval } from '../core/law.js';
import { fromRows, indexRange, type Matrix, rowOf } from '../core/matrix.js';
import { awaiting } from '../core/pending.js';
import type { Work } from '../core/work.js';
import { capOf, whileAffordable } from '../distributions/calls.js';
import type { DensityLaw } from '../distributions/pointwise.js';
import { isInside, storedEnds } from '../distributions/support.js';
import { unconstrained } from '../distributions/unconstrained.js';
import { maxOf, sum } from '../linalg/vectors.js';
import { temperedWeights, typicalRows } from '../linalg/weights.js';
import { between, probeDensity } from './surface.js';

/** Points with the target's log density and their log importance weights. */
export interface EvaluatedPoints {
  points: Matrix;
  logDensities: Float64Array;
  logWeights: Float64Array;
  /** The density may fade towards a face at these points, and yet have mass there along a neck. */
  hasNeck?: boolean;
}

export interface Edges {
  /** The law itself, unless faces were found that narrow its support. */
  law: DensityLaw;
  /** The density jumps somewhere inside that support. */
  truncated?: boolean;
  diagnostics?: { support?: (number | null)[][]; truncated?: boolean };
}

/** Typical points, from which lines are searched. A plain limit. */
const ANCHORS = 32;
/** Of each kind of line that is searched for a jump. */
const MOST_LINES = 24;
/** A jump from this far below the typical log density is lost in rounding. */
const NEGLIGIBLE_FALL = 30;
/**
 * A jump is sought to within 2⁻²⁶ of a line. A density that vanishes more slowly than distance^1.7 has then fallen by
 * less than `NEGLIGIBLE_FALL`, and counts as a jump. A face is sought to the last bit.
 */
const BISECTIONS = { jump: 26, face: 60 };
/** Past the last point that was sampled, in multiples of the range of the points. */
const REACHES = [0.1, 0.5, 2];
/** A line is cut into this many parts, and each zoom keeps three: in the end 3e-9 of it. */
const CUTS = 8;
const ZOOMS = 20;
/** A step of under 0.1% in the density is ignored. */
const LEAST_STEP = 1e-3;

const logpsAt = (law: DensityLaw, points: Float64Array[]) => probeDensity(law, fromRows(points));
const fewOf = <T>(items: T[]) => items.filter((_, k) => k % Math.ceil(items.length / MOST_LINES) === 0);

/** Closes in on the edge between two points. The way may lead through a valley, so only a very deep one ends the search. */
function bisect(law: DensityLaw, inside: Float64Array, outside: Float64Array, steps: number, floor: number) {
  // If no point on the way is inside, the far end has merely overflowed.
  let logp = NaN;
  for (let step = 0; step < steps && !(logp < floor - 600); step++) {
    const middle = between(inside, outside, 0.5);
    const [found] = logpsAt(law, [middle]);
    if (found > -Infinity) [inside, logp] = [middle, found];
    else outside = middle;
  }
  return { inside, outside, logp };
}

/** Whether the log density has a step between two points: a third difference that does not fade as the line is cut finer. */
function hasStep(law: DensityLaw, from: Float64Array, to: Float64Array, floor: number): boolean {
  for (let zoom = 0; zoom < ZOOMS; zoom++) {
    const way = indexRange(0, CUTS + 1).map((k) => between(from, to, k / CUTS));
    const logps = logpsAt(law, way).map((logp) => (logp > floor ? logp : NaN));
    const jolts = logps.subarray(3).map((last, k) => Math.abs(last - logps[k] - 3 * (logps[k + 2] - logps[k + 1])));
    if (maxOf(jolts) < LEAST_STEP + 1e-12 * Math.abs(floor)) return false;
    const k = jolts.indexOf(maxOf(jolts));
    [from, to] = [way[k], way[k + 3]];
  }
  return true;
}

/** The number with the fewest digits between two that are close, since a bound is usually one that somebody typed. */
function roundest(a: number, b: number): number {
  if (a * b <= 0) return 0;
  const candidates = indexRange(1, 17).map((digits) => Number(b.toPrecision(digits)));
  return candidates.find((x) => (x - a) * (x - b) <= 0) ?? b;
}

/** The bound on coordinate `j` just past `last`, if the support of every anchor ends there and none resumes beyond. */
function findFace(law: DensityLaw, anchors: Float64Array[], j: number, last: number, span: number, floor: number) {
  const [origin] = anchors;
  const declared = law.support[j][Number(span > 0)];
  const outside = REACHES.map((reach) => origin.with(j, last + reach * span)).find(
    (point) => (declared - point[j]) * span > 0 && logpsAt(law, [point])[0] === -Infinity,
  );
  if (!outside) return undefined;
  const edge = bisect(law, origin, outside, BISECTIONS.face, floor);
  const face = roundest(edge.inside[j], edge.outside[j]);
  const past = (offset: number, growth = 1) =>
    logpsAt(
      law,
      anchors.map((anchor, k) => anchor.with(j, face + offset * growth ** k * span)),
    );
  const tiny = Math.max(1e-12, Math.abs((8 * Number.EPSILON * face) / span));
  const isFace =
    (face - last) * span >= 0 &&
    // A density that fades faster than the cube of the distance needs no face.
    maxOf(past(-1e-4)) > floor &&
    past(-tiny).every(Number.isFinite) &&
    [...past(tiny), ...past(0.005, 1.3)].every((logp) => logp === -Infinity);
  return isFace ? face : undefined;
}

/** For each coordinate, the rows where it is least and greatest, among those that count. */
function extremeRows({ data, rows, columns: d }: Matrix, counts: (row: number) => boolean): number[][] {
  const counted = indexRange(0, rows).filter(counts);
  return indexRange(0, d).map((j) => {
    let [least, greatest] = [counted[0], counted[0]];
    for (const row of counted) {
      if (data[row * d + j] < data[least * d + j]) least = row;
      if (data[row * d + j] > data[greatest * d + j]) greatest = row;
    }
    return [least, greatest];
  });
}

function* findEdges(given: DensityLaw, { points, logDensities, logWeights, hasNeck }: EvaluatedPoints): Work<Edges> {
  const d = points.columns;
  const typical = typicalRows(temperedWeights(logWeights, ANCHORS).weights, ANCHORS);
  const anchors = typical.map((i) => rowOf(points, i));
  const anchor = (k: number) => anchors[k % anchors.length];
  const floor = sum(typical.map((i) => logDensities[i])) / typical.length - NEGLIGIBLE_FALL;
  const extremes = extremeRows(points, (i) => logDensities[i] > floor).map((ends) => ends.map((i) => rowOf(points, i)));
  const support = given.support.map((ends): Interval => [...ends]);
  for (const [j, ends] of extremes.entries()) {
    for (const [side, end] of ends.entries()) {
      const span = end[j] - ends[1 - side][j];
      const face = yield* awaiting(() => findFace(given, anchors, j, end[j], span, hasNeck ? -Infinity : floor));
      support[j][side] = face ?? support[j][side];
    }
  }
  const law = `${support}` === `${given.support}` ? given : { ...given, support };

  // The points may have stopped short of an edge, so look past the outermost ones too.
  const outermost = fewOf(extremes.flatMap((ends, j) => (j % 2 ? ends.toReversed() : ends)));
  const further = fromRows(outermost.flatMap((end, k) => [2, 4].map((reach) => between(anchor(k), end, reach))));
  const crossings = (from: Matrix, logps: Float64Array) =>
    fewOf(indexRange(0, from.rows).filter((i) => !(logps[i] > -Infinity) && isInside(support, from, i))).map((i) =>
      rowOf(from, i),
    );
  const outside = [
    ...crossings(points, logDensities),
    ...crossings(further, yield* awaiting(() => probeDensity(law, further))),
  ];
  // A pole at a face is no step.
  const { law: free, release } = unconstrained(law);
  const lowest = maxOf(yield* awaiting(() => logpsAt(free, anchors.map(release)))) - NEGLIGIBLE_FALL - d;
  const searches = [
    ...outside.map((point, k) => () => bisect(law, anchor(k), point, BISECTIONS.jump, floor).logp > floor),
    ...indexRange(0, MOST_LINES).map(
      (k) => () => hasStep(free, release(anchor(k)), release(outermost[k % outermost.length]), lowest),
    ),
  ];
  let truncated = false;
  for (const findsJump of searches) truncated ||= yield* awaiting(findsJump);
  const faces = support.flat().some(Number.isFinite) && { support: support.map(storedEnds) };
  return { law, ...(truncated && { truncated }), diagnostics: { ...faces, ...(truncated && { truncated }) } };
}

/** Where a cap on calls leaves none for the search, the density is taken to jump. */
export function* inspectEdges(law: DensityLaw, sample: EvaluatedPoints): Work<Edges> {
  if (law.uniform || maxOf(sample.logWeights) === -Infinity) return { law };
  const edges = capOf(law)?.forgoesGradients ? undefined : yield* whileAffordable(law, findEdges(law, sample));
  return edges ?? { law, truncated: true };
}
