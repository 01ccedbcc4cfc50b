// The one search for mass that the sample would miss: at the faces, corners and breaks of the cube, far out on an infinite
// range, and, if a fit has left evaluations to spare, anywhere.
import { columnOf, indexRange, rowOf } from '../../../../core/matrix.js';
import { TUNING } from '../../../../core/tuning.js';
import type { Work } from '../../../../core/work.js';
import { mapEntries } from '../../../../distributions/transform.js';
import { sphere } from '../../../../proposals/components.js';
import { sobolPoints } from '../../../../random/sobol.js';
import type { Context, Fitted } from '../candidate.js';
import type { Pilot } from '../pilot.js';
import { isInInnerRing } from '../suspects.js';
import { findDistantBumps } from './distant.js';
import { valuesAt } from './face-poles.js';
import { type Expectation, type Finding, findLeaps, isBorneOut, LEAP } from './leaps.js';
import { cornerPaths, cutPaths, DEEPEST, facePaths, type Path, pathTo } from './paths.js';
import { extend, ladder } from './probes.js';
import { RUNGS } from './tails.js';

/** Plain limits on the probes of the paths, and on the points that are spread evenly. */
const MOST = { probes: 2048, even: 16_384 };
/** A polynomial has bent towards a foot among its own points, which so stands less high. Tests of feet cost at most `cost`. */
const FOOT = { inPilot: 3 * LEAP, elsewhere: LEAP ** 3, cost: 12, widths: [1 / 4, 1 / 32] };

/** The evaluations for the paths in a run of this size. Every face gets one, unless the run would miss them. */
export function searchSize(total: number, dimension: number): number {
  const { share, mostShare, smallRun } = TUNING.search;
  const forFaces = total > smallRun ? Math.min(2 * dimension + 2, mostShare * total) : 0;
  return Math.floor(Math.min(MOST.probes, Math.max(share * total, forFaces)));
}

/** The paths that `size` evaluations afford, with as many probes on each. An infinite range needs a close ladder. */
function* probedPaths(pilot: Pilot, { size, fit }: SearchPlan, { run, integrand }: Context): Work<Path[]> {
  const { problem, random } = run;
  const { domain } = pilot;
  const flat = [...facePaths(pilot, problem, size), ...cutPaths(pilot)];
  const count = Math.max(2, Math.floor((size - flat.length) / RUNGS));
  const corners = cornerPaths(pilot, fit, problem, count, random.fork().drawSeed());
  const paths = [...corners.slice(0, 2), ...flat, ...corners.slice(2)].slice(0, size);
  const endless = paths.filter(({ isEndless }) => isEndless).length;
  const far = Math.min(2 * RUNGS, 1 + Math.floor((size - paths.length) / Math.max(1, endless)));
  const near = Math.min(RUNGS, Math.floor((size - far * endless) / (paths.length - endless)));
  const visits = paths.flatMap((path) => ladder(path, path.isEndless ? far : path.isFlat ? near : 1));
  yield* extend(visits, domain, integrand);
  return paths;
}

/** The highest of these points that stands `height` times above the pilot's larger residuals, as the foot of a peak does. */
function* footAmong(
  { uniforms, values }: Pick<Pilot, 'uniforms' | 'values'>,
  height: number,
  expected: Expectation,
  { integrand, budget }: Context,
): Work<Finding[]> {
  const z = mapEntries('normalQuantile', uniforms);
  const residuals = expected.residuals(z, values);
  const end = budget.spent + Math.min(budget.left / 8, FOOT.cost);
  for (const [output, level] of expected.levels.entries()) {
    const sizes = columnOf(residuals, output);
    // A fit strays most at the faces, where the paths have looked.
    const isFoot = (row: number) =>
      sizes[row] > height * level && sizes[row] < Infinity && !isInInnerRing({ uniforms }, row);
    for (const row of indexRange(0, z.rows)
      .filter(isFoot)
      .sort((a, b) => sizes[b] - sizes[a])) {
      const foot = rowOf(z, row).slice();
      if (budget.spent >= end) return [];
      if (
        !expected.isSampled(foot, expected.missable) &&
        (yield* isBorneOut([pathTo(foot), DEEPEST], output, expected, integrand))
      )
        return [{ output, seeds: FOOT.widths.map((width) => sphere(foot, width)), isPlaced: false }];
    }
  }
  return [];
}

export interface SearchPlan {
  /** Evaluations for the paths, and those that the sample can spare besides. */
  size: number;
  spare: number;
  /** Paths that have been probed already. */
  known: Path[];
  fit: Fitted;
}

export function* search(pilot: Pilot, expected: Expectation, plan: SearchPlan, context: Context): Work<Finding[]> {
  const { integrand, budget } = context;
  const paths = [...(yield* probedPaths(pilot, plan, context)), ...plan.known];
  const room = () => Math.min(budget.left / 6, Math.max(2 * RUNGS, plan.size));
  const findings = [
    ...(yield* findDistantBumps(paths, pilot, expected, context, Math.min(budget.left / 4, MOST.probes))),
    ...(yield* findLeaps(paths, expected, integrand, room())),
  ];
  if (findings.length === 0) findings.push(...(yield* footAmong(pilot, FOOT.inPilot, expected, context)));
  const count = Math.floor(Math.min(MOST.even, plan.spare, budget.left / 2));
  if (findings.length > 0 || count < 1) return findings;
  // Against a close fit, even the far foot of a narrow peak shows.
  const uniforms = sobolPoints(count, pilot.domain.dimension, { seed: context.run.random.fork().drawSeed() });
  const values = yield* valuesAt(uniforms, pilot.domain, integrand);
  return yield* footAmong({ uniforms, values }, FOOT.elsewhere, expected, context);
}
