// Sampling from a learned proposal.

import {
  isAllFinite,
  joinVectors,
  type Matrix,
  rowOf,
  rowRange,
  stackRows,
  transpose,
  zeros,
} from '../../../core/matrix.js';
import { awaiting } from '../../../core/pending.js';
import { mergeNotes, type Notes } from '../../../core/result.js';
import type { Work } from '../../../core/work.js';
import { differenceGradients } from '../../../distributions/differences.js';
import type { DensityLaw } from '../../../distributions/pointwise.js';
import { entanglements, factorOf, squaredRadii } from '../../../linalg/ellipsoid.js';
import { maxOf, plus } from '../../../linalg/vectors.js';
import { logRatios } from '../../../linalg/weights.js';
import { inspectEdges } from '../../../optimize/support.js';
import { probeBoth, probeDensity } from '../../../optimize/surface.js';
import { describeStage } from '../../../proposals/describe.js';
import { transport } from '../../../proposals/transport/map.js';
import type { Random } from '../../../random/random.js';
import { color, whiten } from '../../../wasm/elliptical.js';
import { solveTransposed } from '../../../wasm/linalg.js';
import type { CostlySource } from '../../capped.js';
import { wholeNets } from '../../points/replicates.js';
import { appendWeighted, callsPerPoint, selfNormalizedDesign, type WeightedPoints } from '../measure.js';
import { type PointKind, pointStream } from '../stream.js';
import type { Learned } from './index.js';
import { reviewTemperedNeck } from './neck.js';
import { referencesAt } from './references.js';

export interface LearnedDraws extends WeightedPoints {
  /** The new points in the free coordinates, and the proposal's log density there. */
  free: Matrix;
  logProposals: Float64Array;
}

/** Points with a log weight this far below the largest cannot matter, and the integrand may overflow at them. */
const HOPELESS = 300;

/** The target's log density at points of a learned proposal, which are `free` in the free coordinates. */
export function logDensitiesAt(
  { law, steps, components }: Learned,
  points: Matrix,
  free: Matrix,
  logs = probeDensity(law, points),
): Float64Array {
  const remote = (6 + Math.sqrt(law.dimension)) ** 2;
  for (let i = 0; i < logs.length; i++) {
    if (logs[i] < Infinity) continue;
    // A formula may break down where only our own caution has led. Anywhere else, the call is repeated for its error.
    const transported = transport(steps, rowRange(free, i, i + 1)).points;
    const isRemote = !components.some((part) => squaredRadii(part, transported)[0] < remote);
    logs[i] = isRemote ? -Infinity : law.logDensities(rowRange(points, i, i + 1))[0];
  }
  return logs;
}

/** Each call draws `n` more points. */
export function learnedDrawer(
  learned: Learned,
  kind: PointKind,
  random: Random,
  withGradients = false,
): (n: number) => Work<LearnedDraws> {
  const { space, proposal } = learned;
  const stream = pointStream(kind, proposal, random, wholeNets);
  let heaviest = -Infinity;
  return function* (n) {
    const free = stream.next(proposal, n);
    const { points, logJacobians } = space.constrain(free);
    const both = withGradients ? yield* awaiting(() => probeBoth(learned.law, points)) : undefined;
    const logDensities = yield* awaiting(() => logDensitiesAt(learned, points, free, both?.values));
    const logProposals = proposal.logDensities(free);
    const logWeights = logRatios(plus(logDensities, logJacobians), logProposals);
    heaviest = Math.max(heaviest, maxOf(logWeights));
    for (let i = 0; i < n; i++) if (!(logWeights[i] > heaviest - HOPELESS)) logWeights[i] = -Infinity;
    const { replicates } = stream;
    // A gradient that failed is asked for again, for its error, if a method wants it.
    const hasGradients =
      both && logWeights.every((log, i) => log === -Infinity || isAllFinite(rowOf(both.gradients, i)));
    return {
      points,
      logDensities,
      logWeights,
      gradients: hasGradients ? both.gradients : undefined,
      replicates,
      nets: replicates && true,
      free,
      logProposals,
    };
  };
}

export function learnedNotes(
  { modes, components, steps, pilotPoints, pilots, temperingStages, warnings }: Learned,
  points?: Matrix,
): Notes {
  const diagnostics = {
    sampler: 'adaptive',
    modes: modes.length,
    components: components.length,
    warped: steps.length > 0,
    pilotPoints,
    ...(temperingStages && { temperingStages }),
    ...(pilots && points && { proposals: [...pilots, describeStage(points)] }),
  };
  return { diagnostics, warnings };
}

/** On a thin ridge, some coordinate is this many times as wide alone as given the others. */
const ENTANGLED = 10;

/** Across a thin ridge, differences along the coordinates lose the small slope along it. Along the mode's axes they do not. */
function withAlignedDifferences({ law, space, steps, modes }: Learned): DensityLaw {
  const { differenced } = law;
  const [frame] = modes;
  const isPlain = space.law === law && steps.length === 0 && modes.length === 1;
  if (!differenced || !isPlain || maxOf(entanglements(frame)) < ENTANGLED) return law;
  const slopes = differenceGradients((whitened) => differenced(color(frame, whitened)));
  const gradients = (points: Matrix) =>
    transpose(solveTransposed(factorOf(frame), transpose(slopes(whiten(frame, points)))));
  return { ...law, gradients };
}

export function learnedSource(learned: Learned, kind: PointKind, random: Random): CostlySource {
  const givesGradients = learned.law.logDensitiesAndGradients !== undefined;
  const draw = learnedDrawer(learned, kind, random, givesGradients);
  const law = withAlignedDifferences(learned);
  let sample: WeightedPoints | undefined;
  let free = zeros(0, law.dimension);
  let logProposals: Float64Array = new Float64Array(0);
  return {
    callsPerPoint: callsPerPoint(learned),
    givesGradients,
    *grow(total) {
      const fresh = yield* draw(total - free.rows);
      sample = appendWeighted(sample, fresh);
      [free, logProposals] = [stackRows([free, fresh.free]), joinVectors([logProposals, fresh.logProposals])];
      const references = referencesAt.bind(undefined, learned, free, logProposals);
      const design = selfNormalizedDesign({}, sample, yield* inspectEdges(law, sample));
      return {
        ...design,
        gradients: sample.gradients,
        references,
        ...mergeNotes(learnedNotes(learned, sample.points), design, yield* reviewTemperedNeck(learned, sample, free)),
      };
    },
  };
}
