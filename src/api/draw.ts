import type { Design } from '../core/draws.js';
import { LowvarError } from '../core/errors.js';
import { readOptions } from '../core/input/options.js';
import type { Matrix } from '../core/matrix.js';
import { indexRange, rowOf, spreadRows } from '../core/matrix.js';
import { unshared } from '../core/transient.js';
import { runSync } from '../core/work.js';
import type { Distribution } from '../distributions/index.js';
import { countsIn } from '../pipeline/outlying.js';
import {
  BOX_CHECKS,
  BREAK_CHECKS,
  MEASURE_CHECKS,
  type Measure,
  makePlan,
  type Plan,
  SAMPLING_CHECKS,
  type SamplingOptions,
} from '../pipeline/plan.js';
import { prepare } from '../pipeline/prepare.js';
import type { Bounds, RegionBounds } from '../pipeline/region/bounds.js';
import { designInRegion } from '../pipeline/region/pull-back.js';
import { startSampling } from '../pipeline/run.js';
import { SAMPLE_VERSION, type Sample } from '../pipeline/sample.js';
import { LAW_TOOLS } from '../samplers/law-tools.js';

export type DrawOptions<Ends extends RegionBounds = Bounds> = SamplingOptions & ({ bounds: Ends } | Measure);

/** Plain data that survives JSON and `structuredClone`. Evaluate at `points`, then pass it all to `estimate`. */
export interface DrawnSample extends Sample {
  version: number;
  points: Matrix;
  gradients?: Matrix;
  basePoints?: Matrix;
  logWeights?: Float64Array;
  factors?: Float64Array;
  chains?: number[];
}

/** The user's own law cannot be stored, so its gradients travel in its place. */
function portableGradients(design: Design): Matrix | undefined {
  if (design.gradients || design.law?.spec || design.truncated) return design.gradients;
  const { gradients, origin } = prepare(design, 0);
  return gradients && origin ? spreadRows(gradients(), origin.rows, origin.total) : gradients?.();
}

/** A bound that is a function is asked only at the points that count, since it may be undefined at others. */
function hasInfiniteRange({ problem, region }: Plan, design: Design): boolean {
  const isInfinite = (end: number) => Math.abs(end) === Infinity;
  if (!region) return problem.bounds?.flat().some(isInfinite) ?? false;
  const counts = countsIn(design);
  return indexRange(0, design.n).some(
    (row) => counts(row) && region.endsAt(rowOf(design.points as Matrix, row)).some(isInfinite),
  );
}

/** Chooses the points of a run without evaluating anything, for an integrand that lives elsewhere. */
export function draw(options: DrawOptions<RegionBounds>): DrawnSample {
  const settings = readOptions(options, { ...BOX_CHECKS, ...MEASURE_CHECKS, ...SAMPLING_CHECKS, ...BREAK_CHECKS }, '');
  const plan = makePlan(settings, 'bounds, distribution or target', LAW_TOOLS);
  if (plan.orientation === 0) {
    throw new LowvarError(
      'INVALID_INPUT',
      'Two bounds are equal, so the box has no points and any integral over it is 0.',
    );
  }
  const drawn = runSync(runSync(startSampling(plan)).grow(plan.n));
  const design = plan.region ? runSync(designInRegion(plan.region, drawn)) : drawn;
  const { n: _, references: _references, law, ...fields } = design;
  const lostEdges = law && !law.spec && law.support.flat().some(Number.isFinite);
  const sample = {
    version: SAMPLE_VERSION,
    ...fields,
    points: design.points && { ...design.points, data: unshared(design.points.data) },
    factors: design.factors && unshared(design.factors),
    names: design.names?.slice(),
    gradients: portableGradients(design),
    distribution: law?.spec as Distribution | undefined,
    truncated: design.truncated || lostEdges || undefined,
    // Nothing else tells these factors from the importance ratios of a distribution.
    ...(hasInfiniteRange(plan, design) && { diagnostics: { ...design.diagnostics, infiniteRange: true } }),
  };
  return Object.fromEntries(
    Object.entries(sample).filter(([, value]) => value !== undefined),
  ) as unknown as DrawnSample;
}
