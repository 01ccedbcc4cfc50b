// Bumps far out on an infinite range. The foot of one shows as a rise after the integrand has fallen, however small both are.
import type { Interval } from '../../../../core/law.js';
import { asRow, columnOf, indexRange } from '../../../../core/matrix.js';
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
import { uniformsAt } from '../../../points/domain.js';
import type { IntegrandAccess } from '../../../sampler.js';
import { inCube } from '../pilot-stages.js';
import { type Expectation, type Finding, LEAP } from './leaps.js';
import type { Path } from './paths.js';

/** An ascent and two measurements of widths take about this many evaluations for each axis, and one more. */
const ASCENT_COST = 24;

/** For each path and output, the highest probe beyond a valley. Two probes make the valley, since one may be a zero of a wave. */
function footsOn(path: Path, tops: number[]) {
  return tops.flatMap((top, output) => {
    const sizes = path.probes.map(({ raw }) => Math.abs(raw[output]));
    const first = sizes.findIndex((size, k) => LEAP * Math.max(sizes[k - 1], sizes[k - 2] ?? 0) < Math.min(size, top));
    if (first < 0) return [];
    const size = maxOf(sizes.slice(first));
    return { path, output, size, depth: path.probes[sizes.indexOf(size, first)].depth, rank: size / top };
  });
}

/** Ascends from each foot, in the problem's own coordinates, on about `room` evaluations. `tops` are the pilot's largest values. */
export function* findDistantBumps(
  paths: Path[],
  bounds: Interval[],
  tops: number[],
  { domain, errors, isSampled }: Expectation,
  integrand: IntegrandAccess,
  room: number,
): Work<Finding[]> {
  const d = domain.dimension;
  const end = integrand.spent + room;
  const pointOn = (path: Path, depth: number) => domain.place(...inCube(asRow(path.at(depth)))).points.data.slice();
  const zAt = (point: Float64Array) => {
    const places = uniformsAt(
      domain,
      Array.from(point, (x) => [x]),
    );
    return Float64Array.from(places, ([u]) => normalQuantile(u));
  };
  const modes: Mode[] = [];
  const findings: Finding[] = [];
  const foots = paths.flatMap((path) => (path.isEndless ? footsOn(path, tops) : []));
  for (const { path, output, size, depth } of foots.sort((a, b) => b.rank - a.rank)) {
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
    const mean = pointOn(path, depth);
    const step = maxAbs(plus(mean, pointOn(path, depth - 0.02), -1));
    const foot = { ...axisAligned(mean, new Float64Array(d).fill(step)), logp: Math.log(size) };
    const isKnown = (point: Mode) => modes.some((mode) => distanceTo(mode, point) < 1);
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
    if (volume * Math.exp(mode.logp) > errors[output] && !isSampled(z, share))
      findings.push({ output, seeds: [{ ...axisAligned(z, spreads), weight: 1, df: Infinity }] });
  }
  return findings;
}
