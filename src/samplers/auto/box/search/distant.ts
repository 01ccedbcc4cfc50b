// Bumps far out on an infinite range. The foot of one shows as a rise after the integrand has fallen, however small both are.
import { asRow, columnOf, indexRange, type Matrix, rowOf } from '../../../../core/matrix.js';
import type { Work } from '../../../../core/work.js';
import { isInside } from '../../../../distributions/support.js';
import { axisAligned, factorOf, logVolume } from '../../../../linalg/ellipsoid.js';
import { diagonalOf } from '../../../../linalg/moments.js';
import { maxAbs, maxOf, plus } from '../../../../linalg/vectors.js';
import { ascend } from '../../../../optimize/ascent.js';
import { rescaled } from '../../../../optimize/frame.js';
import { distanceTo } from '../../../../optimize/multistart.js';
import type { Mode, Surface } from '../../../../optimize/surface.js';
import { normalQuantile } from '../../../../random/special.js';
import { type Domain, isFiniteBox, uniformsAt } from '../../../points/domain.js';
import type { Context } from '../candidate.js';
import type { Pilot } from '../pilot.js';
import { inCube } from '../pilot-stages.js';
import type { Expectation, Finding } from './leaps.js';
import type { Path } from './paths.js';

/** An ascent and two measurements of widths take about this many evaluations for each axis, and one more. */
const ASCENT_COST = 24;

/** A bump a third as wide as it is distant rises by more than this towards its centre, on any way within 60° of it. */
const RISE = 3;

/** A point from which an output rises to a top of its own. */
interface Foot {
  output: number;
  point: Float64Array;
  size: number;
  /** The scale of a first step. */
  step: number;
}

/** For each output, the highest probe beyond a valley. Two probes make the valley, since one may be a zero of a wave. */
function feetOn(path: Path, tops: number[], { place }: Domain): Foot[] {
  const pointAt = (depth: number) => place(...inCube(asRow(path.at(depth)))).points.data.slice();
  return tops.flatMap((top, output) => {
    const sizes = path.probes.map(({ raw }) => Math.abs(raw[output]));
    let floor = top;
    const first = sizes.findIndex((size, k) => {
      if (k > 0) floor = Math.min(floor, Math.max(sizes[k - 1], sizes[k - 2] ?? 0));
      return RISE * floor < Math.min(size, top);
    });
    if (first < 0) return [];
    const size = maxOf(sizes.slice(first));
    const { depth } = path.probes[sizes.indexOf(size, first)];
    const point = pointAt(depth);
    return { output, point, size, step: maxAbs(plus(point, pointAt(depth - 0.02), -1)) };
  });
}

/** The highest point of each output in the run's first pilot. A change of scale may have left it behind. */
function feetIn({ raw, design }: Pilot): Foot[] {
  return indexRange(0, raw.columns).flatMap((output) => {
    const sizes = columnOf(raw, output).map(Math.abs);
    const size = maxOf(sizes);
    const point = rowOf(design.points as Matrix, sizes.indexOf(size)).slice();
    return size > 0 ? { output, point, size, step: 1 / 8 } : [];
  });
}

/** Ascends from each foot in the problem's own coordinates, highest first, on at most `room` evaluations. */
export function* findDistantBumps(
  paths: Path[],
  pilot: Pilot,
  { domain, errors, isSampled }: Expectation,
  { run, integrand, budget, first }: Context,
  room: number,
): Work<Finding[]> {
  const { bounds } = run.problem;
  if (!bounds || isFiniteBox(bounds)) return [];
  const d = domain.dimension;
  const end = integrand.spent + room;
  const zAt = (point: Float64Array) => {
    const places = uniformsAt(
      domain,
      Array.from(point, (x) => [x]),
    );
    return Float64Array.from(places, ([u]) => normalQuantile(u));
  };
  const modes: Mode[] = [];
  const findings: Finding[] = [];
  const tops = pilot.columns.map((_, j) => maxAbs(columnOf(pilot.raw, j)));
  const feet = paths.flatMap((path) => (path.isEndless ? feetOn(path, tops, domain) : []));
  feet.sort((a, b) => b.size / tops[b.output] - a.size / tops[a.output]);
  const isRescaled = budget.hasTaken('scale');
  for (const { output, point, size, step } of [...(isRescaled ? feetIn(first) : []), ...feet]) {
    if (integrand.spent + ASCENT_COST * (d + 1) > end) break;
    const surface: Surface = {
      dimension: d,
      *logps(points) {
        const logps = new Float64Array(points.rows).fill(-Infinity);
        if (integrand.spent + points.rows > end) return logps;
        if (!indexRange(0, points.rows).every((row) => isInside(bounds, points, row))) return logps;
        const values = columnOf(yield* integrand.atNodes(points, () => true), output);
        return values.map((value) => (Number.isFinite(value) ? Math.log(Math.abs(value)) : -Infinity));
      },
    };
    const foot = { ...axisAligned(point, new Float64Array(d).fill(step)), logp: Math.log(size) };
    const isKnown = (reached: Mode) => modes.some((mode) => distanceTo(mode, reached) < 1);
    const top = yield* ascend(surface, yield* rescaled(surface, foot), isKnown);
    if (!top) continue;
    const mode = yield* rescaled(surface, top);
    modes.push(mode);
    const widths = diagonalOf(factorOf(mode));
    const z = zAt(mode.mean);
    const [low, high] = [-1, 1].map((side) => zAt(plus(mode.mean, widths, side)));
    const spreads = z.map((_, j) => Math.min(high[j] - z[j] || 1, z[j] - low[j] || 1));
    if (!z.every(Number.isFinite)) continue;
    const volume = Math.exp(logVolume(mode) + (d / 2) * Math.log(2 * Math.PI));
    const share = volume / (domain.place(...inCube(asRow(z))).factors as Float64Array)[0];
    const bump = domain.locate && { ...mode, weight: 1, df: Infinity };
    if (volume * Math.exp(mode.logp) > errors[output] && !isSampled(z, share))
      findings.push({ output, seeds: [{ ...axisAligned(z, spreads), weight: 1, df: Infinity }], bump, isPlaced: true });
  }
  return findings;
}
