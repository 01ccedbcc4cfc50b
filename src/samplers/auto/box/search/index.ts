// The one search for mass that the sample would miss: at the faces, corners and breaks of the cube, far out on an infinite
// range, and, if a fit has left evaluations to spare, anywhere.

import { asRow } from '../../../../core/matrix.js';
import { TUNING } from '../../../../core/tuning.js';
import type { Work } from '../../../../core/work.js';
import { squaredRadii } from '../../../../linalg/ellipsoid.js';
import { dot } from '../../../../linalg/vectors.js';
import { sobolPoints } from '../../../../random/sobol.js';
import { LEAP } from '../../../../uncertainty/allowances/unseen-tails.js';
import type { Context, Fitted } from '../candidate.js';
import type { Pilot } from '../pilot.js';
import { cutPaths } from './cut-paths.js';
import { findDistantBumps } from './distant.js';
import { valuesAt } from './face-poles.js';
import { findFeet } from './feet.js';
import { type Expectation, type Finding, findLeaps } from './leaps.js';
import { cornerPaths, facePaths, type Path } from './paths.js';
import { extend, ladder } from './probes.js';
import { RUNGS } from './tails.js';

/** Plain limits on the probes of the paths, and on the points that are spread evenly. */
const MOST = { probes: 2048, even: 16_384 };
/** A foot stands so far above the pilot's larger residuals. A polynomial has bent towards one among its own points. */
const FOOT_HEIGHT = { inPilot: 3 * LEAP, elsewhere: LEAP ** 3 };

/** The evaluations for the paths in a run of this size. Every face gets one, unless the run would miss them. */
export function searchSize(total: number, dimension: number): number {
  const { share, mostShare, smallRun } = TUNING.search;
  const forFaces = total > smallRun ? Math.min(2 * dimension + 2, mostShare * total) : 0;
  return Math.floor(Math.min(MOST.probes, Math.max(share * total, forFaces)));
}

/**
 * The paths, with as many probes on each as `size` evaluations afford, and none on the last if they are too few. An infinite
 * range needs a close ladder. A face is tried from both sides of the middle, which finds what fills only half of it.
 */
function* probedPaths(pilot: Pilot, { size, fit, isTight }: SearchPlan, context: Context): Work<Path[]> {
  const { problem, random } = context.run;
  const flat = [...facePaths(pilot, problem, MOST.probes), ...cutPaths(pilot, problem)];
  const optional = isTight ? size / 2 : size;
  const count = Math.max(2, Math.floor((optional - flat.length) / RUNGS));
  const corners = cornerPaths(pilot, fit, problem, count, random.fork().drawSeed());
  const all = [...corners.slice(0, 2), ...flat, ...corners.slice(2)];
  const mirrored = facePaths(pilot, problem, Math.floor(optional - all.length), -1).filter(
    ({ isEndless }) => !isEndless,
  );
  const paths = all.slice(0, size);
  const endless = paths.filter(({ isEndless }) => isEndless).length;
  const room = size - mirrored.length;
  const far = Math.min(2 * RUNGS, 1 + Math.floor((room - paths.length) / Math.max(1, endless)));
  const near = Math.min(isTight ? 1 : RUNGS, Math.floor((room - far * endless) / (paths.length - endless)));
  const visits = paths.flatMap((path) => ladder(path, path.isEndless ? far : path.isFlat ? near : 1));
  yield* extend([...visits, ...mirrored.flatMap((path) => ladder(path, 1))], pilot.domain, context);
  return [...all, ...mirrored];
}

export interface SearchPlan {
  /** Evaluations for the paths, and those that the sample can spare besides. */
  size: number;
  spare: number;
  /** Paths that have been probed already. */
  known: Path[];
  fit: Fitted;
  /** Each path gets one probe, and the paths that are not needed half as many evaluations. */
  isTight?: boolean;
}

export function* search(pilot: Pilot, expected: Expectation, plan: SearchPlan, context: Context): Work<Finding[]> {
  const { integrand, budget } = context;
  const paths = [...(yield* probedPaths(pilot, plan, context)), ...plan.known];
  const findings = [
    ...(yield* findDistantBumps(paths, pilot, expected, context, Math.min(budget.left / 4, MOST.probes))),
    ...(yield* findLeaps(paths, expected, context, Math.max(2 * RUNGS, plan.size))),
  ];
  if (findings.length === 0) findings.push(...(yield* findFeet(pilot, FOOT_HEIGHT.inPilot, expected, context)));
  const count = Math.floor(Math.min(MOST.even, plan.spare, budget.left / 3));
  if (count < 1) return findings;
  // Against a close fit, even the far foot of a narrow peak shows.
  const uniforms = sobolPoints(count, pilot.domain.dimension, { seed: context.run.random.fork().drawSeed() });
  const values = yield* valuesAt(uniforms, pilot.domain, integrand);
  const seeds = findings.flatMap((finding) => finding.seeds);
  const isSampled = (z: Float64Array) => seeds.some((seed) => squaredRadii(seed, asRow(z))[0] < dot(z, z));
  return [
    ...findings,
    ...(yield* findFeet({ uniforms, values }, FOOT_HEIGHT.elsewhere, { ...expected, isSampled }, context)),
  ];
}
