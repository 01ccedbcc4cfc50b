// A target's normalising constant from draws of it: a bridge to a law that is fitted to them, with Stein controls on both sides.

import { alignValues } from '../core/align.js';
import type { Design } from '../core/draws.js';
import { LowvarError, show } from '../core/errors.js';
import { asColumn, fromRows, indexRange, type Matrix, rowOf } from '../core/matrix.js';
import { awaiting } from '../core/pending.js';
import { type Estimate, mergeNotes, type Notes } from '../core/result.js';
import type { Work } from '../core/work.js';
import { callCosts, callsLeft, OutOfCalls, whileAffordable } from '../distributions/calls.js';
import type { DensityLaw } from '../distributions/pointwise.js';
import { unconstrained } from '../distributions/unconstrained.js';
import { effectiveSize, exponentials, maxOf, plus, scaled } from '../linalg/vectors.js';
import { clippedWeights, logRatios } from '../linalg/weights.js';
import type { Candidate } from '../methods/auto/candidates.js';
import { scaleControls } from '../methods/regression/scales.js';
import { stein } from '../methods/regression/stein.js';
import { countTerms } from '../methods/regression/terms.js';
import { steinInputs } from '../methods/stein-inputs.js';
import { surfaceOf } from '../optimize/surface.js';
import { conclude } from '../pipeline/conclude.js';
import type { Plan } from '../pipeline/plan.js';
import { prepare } from '../pipeline/prepare.js';
import { lawOf, sphere } from '../proposals/components.js';
import { fewestToFit } from '../proposals/em.js';
import { transport } from '../proposals/transport/map.js';
import { fitSparseTransport } from '../proposals/transport/sparse.js';
import { Random } from '../random/random.js';
import { reviewNeck } from '../samplers/markov/neck.js';
import { reviewMixing } from '../samplers/markov/review.js';
import { FEWEST_EFFECTIVE_POINTS } from '../uncertainty/checks/review.js';
import { reviewGradients } from '../uncertainty/checks/trust.js';
import { halvesOf, type Located, usableDraws, worthOf } from './halves.js';
import { logEstimate, positiveMean, type Quotient } from './log-estimate.js';
import { logTermsOf, optimalBridge, reviewBridge, type Side } from './optimal-bridge.js';

/** Plain limits: on points × controls², the cost of a fit, and on the effective points that each control leaves. */
const MOST_WORK = 1e9;
const POINTS_PER_CONTROL = 8;

function steinCandidates({ draws }: Side, hasScales: boolean): Candidate[] {
  const dimension = draws.points?.columns ?? 0;
  const room = Math.min(effectiveSize(draws.weights) / POINTS_PER_CONTROL, Math.sqrt(MOST_WORK / draws.n));
  const degrees = [1, 2, 3, 4].filter(
    (degree) => countTerms({ dimension, degree, totalDegree: degree, interactions: degree }) <= room,
  );
  const scales = degrees.includes(2) ? [] : hasScales ? [0, 1] : [0];
  return [
    ...degrees.map((degree) => ({ method: stein({ degree, standardize: true }), settings: { degree } })),
    ...scales
      .filter((count) => (2 + count) * dimension <= room)
      .map((count) => ({ method: scaleControls(count), settings: { degree: 2, scales: count } })),
  ];
}

/** One end of the bridge. `atRows` is log(f/q) at each row of the design. */
function endOf(design: Design, atRows: Float64Array, seed: number) {
  const draws = prepare(design, seed);
  const logs = draws.origin ? alignValues(asColumn(atRows), draws, 'The log density').data : atRows;
  return {
    draws,
    logRatios: logs,
    /** The mean of its terms, over e^`shift`. */
    *mean(logK: number, sign: number, candidates: Candidate[], level: number) {
      const terms = logTermsOf(atRows, logK, sign);
      const shift = maxOf(terms);
      const fit = (values: Matrix) => positiveMean(draws, values, candidates);
      const whole = { ...design, isSearched: true, knownInTails: [true] };
      const [mean] = yield* conclude(whole, draws, asColumn(exponentials(terms, shift)), fit, level);
      const { errorSources: _, ...diagnostics } = mean.diagnostics;
      return { shift, mean: { ...mean, diagnostics } };
    },
  };
}

/** The target at its draws. Gradients come too if they cost no more than the density does, and `spare` calls remain. */
function* evaluated(law: DensityLaw, { points, gradients }: Located, spare: number) {
  const costs = callCosts(law);
  const together = !gradients && (yield* awaiting(() => law.logDensitiesAndGradients?.(points)));
  const logs = together ? together.values : yield* awaiting(() => law.logDensities(points));
  const row = logs.indexOf(-Infinity);
  if (row >= 0) {
    const message = `The target has no mass at ${show(rowOf(points, row))}, so the sample is not of this target. Check its coordinates: those of a Stan model are unconstrained.`;
    throw new LowvarError('OUTSIDE_SUPPORT', message);
  }
  if (together) return { logs, gradients: together.gradients };
  const isCheap = !law.differenced && callsLeft(law) >= points.rows * costs.gradient + spare * costs.density;
  return { logs, gradients: gradients ?? (isCheap ? yield* awaiting(() => law.gradients(points)) : undefined) };
}

/** The reference is standard normal after `steps`, which start from the free coordinates. */
function* referenceFor(law: DensityLaw, fitted: Located) {
  const { points, logWeights, n } = fitted;
  const space = unconstrained(law);
  const release = (rows: Matrix) => fromRows(indexRange(0, rows.rows).map((i) => space.release(rowOf(rows, i))));
  const { weights } = clippedWeights(logWeights ?? new Float64Array(n), Math.min(n / 2, fewestToFit(law.dimension)));
  const fit = yield* fitSparseTransport({ points: release(points), weights }, worthOf(fitted));
  if (!fit) {
    const message =
      'A coordinate of the draws is constant, or follows from the others. They must vary in every dimension of the target.';
    throw new LowvarError('INVALID_INPUT', message);
  }
  const { steps } = fit;
  const standard = lawOf([sphere(new Float64Array(law.dimension), 1)]);
  return {
    /** In the target's own coordinates. */
    logDensities(rows: Matrix): Float64Array {
      const free = release(rows);
      const { points: normals, logs } = transport(steps, free);
      return plus(plus(logs, standard.logDensities(normals)), space.constrain(free).logJacobians, -1);
    },
    *reviewNeck({ points: rows, chains }: Located, logs: Float64Array): Work<Notes> {
      const free = release(rows);
      const logps = plus(logs, space.constrain(free).logJacobians);
      return chains ? yield* reviewNeck({ ...space.law }, { points: free, logps, chains }) : {};
    },
    /** The points before the map, and log(f/q) after it. */
    *draw(count: number, random: Random) {
      const normals = standard.draw(random, count);
      const { points: free, logs } = transport(steps.toReversed(), normals, false);
      const logTargets = yield* surfaceOf({ ...space.law }).logps(free);
      return { normals, logs: logRatios(logTargets, plus(logs, standard.logDensities(normals))) };
    },
  };
}

/** `n` points are drawn from the reference, or as many as a cap on the calls leaves. */
export function* bridgeFrom(law: DensityLaw, given: Design, plan: Plan, random: Random): Work<Quotient> {
  const { seed, level } = plan;
  const { fitted, bridged } = halvesOf(usableDraws(given, law), random);
  const reference = yield* referenceFor(law, fitted);
  const { logs, gradients } = yield* evaluated(law, bridged, plan.n);
  const n = Math.min(plan.n, Math.floor(callsLeft(law) / callCosts(law).density) - 1);
  if (n < Math.min(plan.n, FEWEST_EFFECTIVE_POINTS)) throw new OutOfCalls(law);
  const drawn = yield* reference.draw(n, random);
  if (maxOf(drawn.logs) === -Infinity) {
    const message = 'The target has no mass around the draws. They must vary freely in every dimension of the target.';
    throw new LowvarError('ZERO_WEIGHTS', message);
  }

  const { normals } = drawn;
  const slopes = { ...normals, data: scaled(normals.data, -1) };
  const outer = endOf({ n, points: normals, gradients: slopes, diagnostics: { sampler: 'random' } }, drawn.logs, seed);
  const { sampler } = given.diagnostics ?? {};
  const inner = endOf(
    { ...bridged, gradients, law, diagnostics: sampler ? { sampler } : {} },
    plus(logs, reference.logDensities(bridged.points), -1).map((log) => Math.min(log, Number.MAX_VALUE ** 0.25)),
    seed,
  );
  const bridge = optimalBridge(inner, outer);
  const { warnings, doubt } = reviewBridge(inner, outer, bridge);
  // A point with no mass shows an edge, where Stein's identity fails.
  const isSmooth = gradients && !given.truncated && !drawn.logs.includes(-Infinity) && warnings.length === 0;
  const distrust = isSmooth
    ? yield* whileAffordable(law, reviewGradients(steinInputs(inner.draws, 'auto'), inner.draws))
    : undefined;
  const above = yield* outer.mean(bridge.logK, 1, steinCandidates(outer, false), level);
  const below = yield* inner.mean(bridge.logK, -1, distrust?.length === 0 ? steinCandidates(inner, true) : [], level);
  // Our own chains have been reviewed. The search takes thousands of gradients.
  const neck = sampler || !gradients || law.differenced ? given : yield* reference.reviewNeck(bridged, logs);
  // The bridge measures the mass that the draws reach. The rest is known less well.
  const beyond = -Math.log1p(-(neck.diagnostics?.missingMass ?? 0));
  return {
    shift: bridge.logK + above.shift - below.shift + beyond,
    mean: { ...above.mean, method: 'bridge' },
    divisor: below.mean,
    conditioning: law.dimension,
    unseen: Math.hypot(doubt, beyond / 2),
    ...mergeNotes(
      given,
      neck,
      { warnings },
      { warnings: distrust },
      {
        diagnostics: { overlap: bridge.overlap },
      },
    ),
  };
}

function reviewSample({ points, chains }: Design): Notes {
  const advice =
    'Run them for longer. If they are in separate modes, give the target alone, so that the modes are weighed.';
  return points && chains ? reviewMixing({ points, chains }, advice) : {};
}

export function* logEvidenceFrom(sample: Design, plan: Plan): Work<Estimate> {
  const law = plan.problem.law as DensityLaw;
  const quotient = yield* bridgeFrom(law, sample, plan, new Random(plan.seed));
  return logEstimate({ ...quotient, ...mergeNotes(quotient, reviewSample(sample)) }, law, plan.seed);
}
