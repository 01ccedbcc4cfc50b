// Importance sampling from a proposal that stays fixed.

import { LowvarError } from '../../core/errors.js';
import { isRecord, readVector } from '../../core/input/arrays.js';
import {
  boolean,
  type Check,
  type Checked,
  numberWhere,
  oneOf,
  readOptions,
  required,
} from '../../core/input/options.js';
import type { Interval } from '../../core/law.js';
import type { Matrix } from '../../core/matrix.js';
import { awaiting } from '../../core/pending.js';
import { mergeNotes, type Notes } from '../../core/result.js';
import { mixtureOf } from '../../distributions/composites.js';
import { byComponent } from '../../distributions/mixture.js';
import type { DataOf, Distribution } from '../../distributions/types.js';
import { logRatios } from '../../linalg/weights.js';
import { cautiousDegrees, lawOf, type Proposal } from '../../proposals/components.js';
import { describeStages } from '../../proposals/describe.js';
import type { Random } from '../../random/random.js';
import { wholeNets } from '../points/replicates.js';
import type { Run, Sampler } from '../sampler.js';
import { reviewCoverage } from './coverage.js';
import { fitLaplace } from './laplace.js';
import {
  appendWeighted,
  callsPerPoint,
  edgesOf,
  isSelfNormalized,
  type Measure,
  measureOf,
  plainDesign,
  readProposal,
  requireDimension,
  selfNormalizedDesign,
  type WeightedPoints,
} from './measure.js';
import { type PointKind, pointStream, readPointKind } from './stream.js';
import { tiltedProposal } from './tilt.js';

/** A Student law at each mode, with the inverse Hessian as its scale. */
export interface LaplaceProposal {
  type: 'laplace';
  /** The modes of the density f, or of |g| · f. Default 'density', or 'product' on a box. */
  of?: 'density' | 'product';
  /** Degrees of freedom; Infinity gives normal laws. Default 8, or the dimension if that is more. */
  df?: number;
}

export interface ImportanceOptions {
  /** The distribution to draw from. */
  proposal?: Distribution | 'laplace' | LaplaceProposal;
  /** Instead of `proposal`: draw from the density proportional to exp(tilt · x) f(x). */
  tilt?: number | ArrayLike<number>;
  /** Divide by the sum of the weights. Default: true for a target, or if the method is other than 'auto' and 'mean'. */
  selfNormalize?: boolean;
  /** Weigh a draw from a mixture against the whole of it (the default), or against the component that it came from. */
  weighting?: 'mixture' | 'component';
  /** Default 'random'. */
  points?: PointKind;
}

const LAPLACE_CHECKS = {
  type: oneOf('laplace'),
  of: oneOf('density', 'product'),
  df: numberWhere((df) => df > 0, 'a positive number or Infinity'),
};

type ProposalChoice = { law: Proposal; given: unknown } | { laplace: Checked<typeof LAPLACE_CHECKS> };

const readProposalChoice: Check<ProposalChoice> = (value, name) => {
  const given = typeof value === 'string' ? { type: LAPLACE_CHECKS.type(value, name) } : value;
  if (isRecord(given) && given.type === 'laplace') return { laplace: readOptions(given, LAPLACE_CHECKS, name) };
  return { law: readProposal(value, name), given };
};

const readTilt: Check<Float64Array> = (value, name) => readVector(typeof value === 'number' ? [value] : value, name);

const CHECKS = {
  proposal: readProposalChoice,
  tilt: readTilt,
  selfNormalize: boolean,
  weighting: oneOf('mixture', 'component'),
  points: readPointKind,
};

type Settings = Checked<typeof CHECKS>;

function* chooseProposal({ proposal, tilt }: Settings, measure: Measure, run: Run) {
  const free = { spent: 0, notes: {} as Notes };
  if (!proposal) return { ...free, law: tiltedProposal(measure, tilt as Float64Array) };
  if ('law' in proposal) {
    requireDimension(proposal.law, measure, 'importance.proposal');
    return { ...free, law: proposal.law };
  }
  const { of = run.problem.bounds ? 'product' : 'density', df = cautiousDegrees(measure.dimension) } = proposal.laplace;
  const { components, spent, warnings } = yield* fitLaplace(measure, run, of === 'product', df, 'The Laplace proposal');
  return { law: lawOf(components), spent, notes: { warnings, diagnostics: { modes: components.length } } };
}

type Drawer = (n: number) => { points: Matrix; logProposals: Float64Array; replicates?: Int32Array };

interface Parts {
  laws: Proposal[];
  weights: number[];
}

/** Each draw comes with the density of its own component. */
function componentDrawer({ laws, weights }: Parts, dimension: number, random: Random): Drawer {
  return (n) => {
    const logProposals = new Float64Array(n);
    const points = byComponent(weights, random.uniforms(n), dimension, (c, rows) => {
      const block = laws[c].draw(random, rows.length);
      for (const [k, log] of laws[c].logDensities(block).entries()) logProposals[rows[k]] = log;
      return block;
    });
    return { points, logProposals };
  };
}

function wholeDrawer(law: Proposal, kind: PointKind, random: Random): Drawer {
  const stream = pointStream(kind, law, random, wholeNets);
  return (n) => {
    const points = stream.next(law, n);
    return { points, logProposals: law.logDensities(points), replicates: stream.replicates };
  };
}

/** The mixture whose components are weighed apart, if that was asked for. */
function separateMixture({ weighting, proposal, points }: Settings): Parts | undefined {
  if (weighting !== 'component') return undefined;
  const given = proposal && 'given' in proposal ? (proposal.given as DataOf<'mixture'>) : undefined;
  if (given?.type === 'mixture' && points !== 'sobol') {
    const { components, weights } = mixtureOf(readProposal, given);
    const laws = components.filter((_, c) => weights[c] > 0).map((part) => readProposal(part, 'importance.proposal'));
    return { laws, weights: weights.filter((weight) => weight > 0) };
  }
  const message = "importance.weighting is 'component', which needs a mixture(...) as the proposal, and random points.";
  throw new LowvarError('INVALID_INPUT', message);
}

function narrowestSupport({ laws }: Parts): Interval[] {
  return laws[0].support.map((_, j) => [
    Math.max(...laws.map(({ support }) => support[j][0])),
    Math.min(...laws.map(({ support }) => support[j][1])),
  ]);
}

/** Draws from a fixed proposal, and weighs each point by the ratio of the densities. */
export function importance(options: ImportanceOptions): Sampler {
  const settings = readOptions(options, CHECKS, 'importance');
  required(
    settings.proposal ?? settings.tilt,
    'importance.proposal',
    "(a distribution or 'laplace'), or importance.tilt",
  );
  if (settings.proposal && settings.tilt) {
    throw new LowvarError('INVALID_INPUT', 'importance takes proposal or tilt, not both.');
  }
  const apart = separateMixture(settings);
  return {
    *start(run) {
      const measure = measureOf(run.problem, 'importance');
      const selfNormalized = isSelfNormalized(run, measure, true, settings.selfNormalize);
      const { law, notes, ...search } = yield* chooseProposal(settings, measure, run);
      // Weighed apart, each component must cover the problem by itself.
      const covering = apart ? { ...law, support: narrowestSupport(apart) } : law;
      const { warnings, ...check } = yield* reviewCoverage(measure, covering, run, selfNormalized);
      const draw = apart
        ? componentDrawer(apart, law.dimension, run.random)
        : wholeDrawer(law, settings.points ?? 'random', run.random);
      let sample: WeightedPoints | undefined;
      return {
        callsPerPoint: callsPerPoint(measure),
        *grow(total) {
          const { points, logProposals, replicates } = draw(
            total - search.spent - check.spent - (sample?.points.rows ?? 0),
          );
          const logDensities = yield* awaiting(() => measure.logDensities(points));
          const logWeights = logRatios(logDensities, logProposals);
          sample = appendWeighted(sample, { points, logDensities, logWeights, replicates, nets: replicates && true });
          const design = selfNormalized
            ? selfNormalizedDesign(measure, sample, yield* edgesOf(measure, sample, run))
            : plainDesign(measure, sample, law);
          const stages = [{ n: design.n, proposal: law }];
          const diagnostics = { sampler: 'importance', ...describeStages(sample.points, stages) };
          return { ...design, ...mergeNotes({ diagnostics, warnings }, notes, design) };
        },
      };
    },
  };
}
