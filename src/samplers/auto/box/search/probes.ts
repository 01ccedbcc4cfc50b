// The integrand along the paths of the search.
import { fromRows, isAllFinite, type Matrix, rowOf, rowRange, stackRows } from '../../../../core/matrix.js';
import type { Work } from '../../../../core/work.js';
import { type Domain, weightedValues } from '../../../points/domain.js';
import type { IntegrandAccess } from '../../../sampler.js';
import type { Context } from '../candidate.js';
import { inCube } from '../pilot-stages.js';
import type { Path, Probe } from './paths.js';

export type Visit = [path: Path, depth: number];

/** A probe that rounding has moved further says nothing of the place that was meant. */
const MOST_BLUR = 1e-3;

export const pointsOf = (visits: Visit[]): Matrix => fromRows(visits.map(([path, depth]) => path.at(depth)));

export const valuesOf = (probes: Probe[]): Matrix => fromRows(probes.map(({ values }) => values));

/** One exception costs a batch integrand all its points. They are then tried one by one, if that leaves the sample most of its own. */
function* excused(points: Matrix, { integrand, budget }: Context): Work<Matrix> {
  const values = yield* integrand.atNodes(points, () => true);
  if (points.rows === 1 || 4 * points.rows > budget.left || !values.data.every(Number.isNaN)) return values;
  const rows: Matrix[] = [];
  for (let i = 0; i < points.rows; i++) rows.push(yield* integrand.atNodes(rowRange(points, i, i + 1), () => true));
  return stackRows(rows);
}

/** The user asked for none of these points, so the integrand may fail there. Such a visit gives no probe. */
export function* probesAt(visits: Visit[], domain: Domain, context: Context): Work<(Probe | undefined)[]> {
  if (visits.length === 0) return [];
  const { points, factors, relativeErrors } = domain.place(...inCube(pointsOf(visits)));
  const raw = yield* excused(points, context);
  const values = weightedValues(raw, factors);
  return visits.map(([, depth], row) => {
    // Without a factor that makes up for a pole, it does not matter how near to its face a point came.
    const blur = factors && relativeErrors ? Math.sqrt(relativeErrors[row]) : 0;
    const isUsable = isAllFinite(rowOf(values, row)) && blur < MOST_BLUR;
    return isUsable ? { depth, raw: rowOf(raw, row), values: rowOf(values, row), blur } : undefined;
  });
}

/** Adds the probes to their paths. A path ends short of a place where it got none. */
export function* extend(visits: Visit[], domain: Domain, context: Context): Work<void> {
  (yield* probesAt(visits, domain, context)).forEach((probe, row) => {
    const [path, depth] = visits[row];
    if (probe) path.probes.push(probe);
    else path.to = Math.min(path.to, depth);
    path.probes.sort((a, b) => a.depth - b.depth);
  });
}

/** So many depths, evenly spaced up to the path's end. */
export const ladder = (path: Path, rungs: number): Visit[] =>
  Array.from({ length: rungs }, (_, k) => [path, path.to - (path.to - path.from) * (k / (rungs - 1) || 0)]);

/** The integrand times its factors at points of the cube beside a pole, where it may fail as it may far out. */
export function* excusedValuesAt(uniforms: Matrix, domain: Domain, integrand: IntegrandAccess): Work<Matrix> {
  const { points, factors } = domain.place(uniforms);
  return weightedValues(yield* integrand.atNodes(points, () => true), factors);
}
