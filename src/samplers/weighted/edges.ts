// Edges of a target's support that nobody declared. Stein's identity fails at an edge where the density jumps to zero,
// unless the edge is known to be a face of a box, which a change of variables can send to infinity.
import type { Interval } from '../../distributions/law.js';
import { indexRange } from '../../distributions/parts.js';
import type { DensityLaw } from '../../distributions/pointwise.js';
import { isInside } from '../../distributions/support.js';
import { columnMeans } from '../../linalg/moments.js';
import { maxOf } from '../../linalg/vectors.js';
import { asRow, type Matrix, rowOf, selectRows, stackRows } from '../../matrix.js';
import { probeDensity } from './modes/surface.js';
import { temperedWeights, typicalRows } from './weights.js';

/** Points with the target's log density and their log importance weights. */
interface Survey {
  points: Matrix;
  logDensities: Float64Array;
  logWeights: Float64Array;
}

export interface Edges {
  /** The law's own array, unless faces were found. */
  support: Interval[];
  /** The density jumps to zero somewhere inside `support`. */
  truncated?: boolean;
}

const ANCHORS = 32;
const MOST_CROSSINGS = 24;
/** A jump from this far below the typical log density is lost in rounding. A density that vanishes linearly counts. */
const NEGLIGIBLE_FALL = 30;
const BISECTIONS = { jump: 36, face: 60 };
/** Past the last point that was sampled, in multiples of the range of the points. */
const REACHES = [0.1, 0.5, 2];

/** Closes in on an edge between two points, unless the density fades below `floor` on the way. */
function bisect(law: DensityLaw, from: Float64Array, to: Float64Array, steps: number, floor: number) {
  let [inside, outside, level] = [from, to, Infinity];
  for (let step = 0; step < steps; step++) {
    const middle = inside.map((x, j) => x + (outside[j] - x) / 2);
    const [found] = probeDensity(law, asRow(middle));
    if (!(found > -Infinity)) outside = middle;
    else [inside, level] = [middle, found];
    // The way to an edge may lead through a valley, so only one that deep ends the search early.
    if (level < floor - 600) break;
  }
  return level < floor ? undefined : { inside, outside };
}

/** The number with the fewest digits between two that are close, since a bound is usually one that somebody typed. */
function roundest(a: number, b: number): number {
  if (a * b <= 0) return 0;
  const candidates = indexRange(1, 17).map((digits) => Number(b.toPrecision(digits)));
  return candidates.find((x) => x >= Math.min(a, b) && x <= Math.max(a, b)) ?? b;
}

function withCoordinate(points: Matrix, j: number, entryAt: (row: number) => number): Matrix {
  const data = points.data.slice();
  for (let i = 0; i < points.rows; i++) data[i * points.columns + j] = entryAt(i);
  return { ...points, data };
}

/** For each coordinate, the rows with its least and its greatest value. */
function extremeRows({ data, columns }: Matrix, rows: number[]): [number, number][] {
  return indexRange(0, columns).map((j) => {
    let [least, greatest] = [rows[0], rows[0]];
    for (const i of rows) {
      if (data[i * columns + j] < data[least * columns + j]) least = i;
      if (data[i * columns + j] > data[greatest * columns + j]) greatest = i;
    }
    return [least, greatest];
  });
}

/** The bound on coordinate `j` just past `last`, if the support of every anchor ends there and none resumes beyond. */
function findFace(
  law: DensityLaw,
  anchors: Matrix,
  j: number,
  [last, first]: number[],
  declared: number,
  floor: number,
) {
  const origin = rowOf(anchors, 0);
  const span = last - first;
  const beyond = REACHES.map((reach) => last + reach * span).filter((x) => (declared - x) * span > 0);
  const outside = beyond.find((x) => probeDensity(law, asRow(origin.with(j, x)))[0] === -Infinity);
  const edge = outside !== undefined && bisect(law, origin, origin.with(j, outside), BISECTIONS.face, floor);
  if (!edge) return undefined;
  const face = roundest(edge.inside[j], edge.outside[j]);
  if ((face - last) * span < 0) return undefined;
  const levelsAt = (offset: (row: number) => number) =>
    probeDensity(
      law,
      withCoordinate(anchors, j, (row) => face + offset(row) * span),
    );
  const tiny = Math.max(1e-12, Math.abs((8 * Number.EPSILON * face) / span));
  const isFace =
    levelsAt(() => -tiny).every(Number.isFinite) &&
    [() => tiny, (row: number) => 0.005 * 1.3 ** row].every((offset) => levelsAt(offset).every((x) => x === -Infinity));
  return isFace ? face : undefined;
}

export function inspectEdges(law: DensityLaw, { points, logDensities, logWeights }: Survey): Edges {
  const all = indexRange(0, points.rows);
  if (maxOf(logWeights) === -Infinity) return { support: law.support };
  const { weights } = temperedWeights(logWeights, ANCHORS);
  const typical = typicalRows(weights, ANCHORS);
  const anchors = selectRows(points, typical);
  const floor = typical.reduce((total, i) => total + logDensities[i], 0) / typical.length - NEGLIGIBLE_FALL;
  const extremes = extremeRows(
    points,
    all.filter((i) => logDensities[i] > floor),
  );

  const faces = extremes.map((rows, j) =>
    rows.map((i, side) =>
      findFace(
        law,
        anchors,
        j,
        [i, rows[1 - side]].map((row) => rowOf(points, row)[j]),
        law.support[j][side],
        floor,
      ),
    ),
  );
  const support = faces.flat().every((face) => face === undefined)
    ? law.support
    : faces.map(([low, high], j): Interval => [low ?? law.support[j][0], high ?? law.support[j][1]]);

  // The proposal may have stopped short of an edge, so look past the outermost points too.
  const centre = columnMeans(points, weights);
  const further = stackRows(
    extremes.flat().map((i) => asRow(rowOf(points, i).map((x, j) => centre[j] + 2 * (x - centre[j])))),
  );
  const crossings = (from: Matrix, levels: Float64Array) =>
    indexRange(0, from.rows)
      .filter((i) => !(levels[i] > -Infinity) && isInside(support, from, i))
      .filter((_, k, { length }) => k % Math.ceil(length / MOST_CROSSINGS) === 0)
      .map((i) => rowOf(from, i));
  const outside = [...crossings(points, logDensities), ...crossings(further, probeDensity(law, further))];
  const jumps = outside.some((point, k) =>
    bisect(law, rowOf(anchors, k % anchors.rows), point, BISECTIONS.jump, floor),
  );
  return { support, truncated: jumps || undefined };
}
