// Rejection sampling. Casella and Robert (1996) replace each verdict by its expectation given all the proposals, so
// that the rejected ones count too.

import { LowvarError, show } from '../../core/errors.js';
import { boolean, finite, readOptions, required } from '../../core/input/options.js';
import {
  indexRange,
  joinVectors,
  type Matrix,
  rowOf,
  rowRange,
  selectEntries,
  selectRows,
  stackRows,
} from '../../core/matrix.js';
import { awaiting } from '../../core/pending.js';
import { pause, type Work } from '../../core/work.js';
import { callCosts, callsLeft, OutOfCalls } from '../../distributions/calls.js';
import type { Distribution } from '../../distributions/types.js';
import { logRatios } from '../../linalg/weights.js';
import type { Proposal } from '../../proposals/components.js';
import type { Random } from '../../random/random.js';
import type { Sampler } from '../sampler.js';
import { conditionalChances } from './conditional-bernoulli.js';
import { reviewCoverage } from './coverage.js';
import { callsPerPoint, edgesOf, type Measure, measureOf, readProposal, requireDimension } from './measure.js';

export interface RejectionOptions {
  /** The distribution to draw from. */
  proposal: Distribution;
  /** log M, where the target's density, as given, is nowhere above M times the proposal's. */
  logBound: number;
  /** Keep every proposal, with its expected verdict as its weight. Default true. If false, n points are accepted. */
  raoBlackwell?: boolean;
}

interface Trials {
  points: Matrix;
  logDensities: Float64Array;
  /** Of acceptance. */
  logChances: Float64Array;
  /** 1 or 0. */
  verdicts: Float64Array;
}

function joined(all: Trials[]): Trials {
  const join = (key: Exclude<keyof Trials, 'points'>) => joinVectors(all.map((trials) => trials[key]));
  const points = stackRows(all.map((trials) => trials.points));
  return { points, logDensities: join('logDensities'), logChances: join('logChances'), verdicts: join('verdicts') };
}

const acceptedRows = ({ verdicts }: Trials) => indexRange(0, verdicts.length).filter((i) => verdicts[i]);

/** The accepted trials alone, which are draws of the target itself. */
function certain({ points, logDensities }: Trials, rows: number[]): Trials {
  return {
    points: selectRows(points, rows),
    logDensities: selectEntries(logDensities, rows),
    logChances: new Float64Array(rows.length),
    verdicts: new Float64Array(rows.length).fill(1),
  };
}

function* tryPoints(measure: Measure, proposal: Proposal, logBound: number, n: number, random: Random): Work<Trials> {
  const points = proposal.draw(random, n);
  const logDensities = yield* awaiting(() => measure.logDensities(points));
  const logs = logRatios(logDensities, proposal.logDensities(points));
  const worst = logs.reduce((row, log, i) => (log > logs[row] ? i : row), 0);
  // A tight bound is met with equality somewhere, give or take rounding.
  if (logs[worst] > logBound + 1e-10 * (1 + Math.abs(logDensities[worst]))) {
    const message = `At x = ${show(rowOf(points, worst))} the log ratio of target to proposal is ${logs[worst]}, above rejection.logBound = ${logBound}. Raise the bound, or use a proposal with heavier tails.`;
    throw new LowvarError('ENVELOPE_VIOLATED', message);
  }
  const logChances = logs.map((log) => Math.min(0, log - logBound));
  const verdicts = random.uniforms(n).map((u, i) => Number(u < Math.exp(logChances[i])));
  return { points, logDensities, logChances, verdicts };
}

/** Given the proposals of a run that stopped at an acceptance, and how many it accepted, the chance that each was. */
function expectedVerdicts(logChances: Float64Array, acceptances: number): Float64Array {
  return joinVectors([conditionalChances(logChances.subarray(0, -1), acceptances - 1), Float64Array.of(1)]);
}

/** Acceptances in a run. Each run's last point has weight 1 whatever its chance, so short runs gain little. */
const SHORTEST_RUN = 12;
/** The spread of 100 runs is known to 7%. */
const MOST_RUNS = 100;

/**
 * The number of acceptances moves all the weights together, an error that no single point shows. So the trials are cut
 * into independent runs, whose spread does show it. Proposals after the last acceptance belong to no run yet.
 */
function weighRuns(trials: Trials): { logWeights: Float64Array; replicates?: Int32Array } {
  const [{ logChances }, accepted] = [trials, acceptedRows(trials)];
  // One acceptance makes no run to speak of, and the chances themselves are then the weights.
  if (accepted.length < 2) return { logWeights: logChances };
  const count = Math.max(1, Math.min(MOST_RUNS, Math.floor(accepted.length / SHORTEST_RUN)));
  const n = accepted[accepted.length - 1] + 1;
  const [weights, replicates] = [new Float64Array(n), new Int32Array(n)];
  for (let run = 0, start = 0; run < count; run++) {
    const [first, last] = [run, run + 1].map((r) => Math.floor((r * accepted.length) / count));
    const end = accepted[last - 1] + 1;
    weights.set(expectedVerdicts(logChances.subarray(start, end), last - first), start);
    replicates.fill(run, start, end);
    start = end;
  }
  // A point of no weight is never evaluated, but one inside the support may gain weight when the runs are cut anew.
  const logWeights = weights.map((weight, i) =>
    logChances[i] > -Infinity ? Math.max(-700, Math.log(weight)) : -Infinity,
  );
  return { logWeights, replicates: count > 1 ? replicates : undefined };
}

/** Proposals between pauses. */
const BLOCK = 4096;
/** Plain rejection gives up after this many proposals for each acceptance, and ten more acceptances' worth. */
const MOST_TRIES = 1e5;

/** Samples the target exactly, given a bound on the ratio of its density to the proposal's. */
export function rejection(options: RejectionOptions): Sampler {
  const read = readOptions(options, { proposal: readProposal, logBound: finite, raoBlackwell: boolean }, 'rejection');
  const proposal = required(read.proposal, 'rejection.proposal');
  const logBound = required(read.logBound, 'rejection.logBound');
  const { raoBlackwell = true } = read;
  return {
    *start(run) {
      const measure = measureOf(run.problem, 'rejection');
      if (!measure.law)
        throw new LowvarError('UNSUPPORTED', "The sampler 'rejection' needs a density or a finite box.");
      const target = measure.law;
      requireDimension(proposal, measure, 'rejection.proposal');
      const [gap] = (yield* reviewCoverage(measure, proposal, run, true)).warnings;
      if (gap) throw new LowvarError('ENVELOPE_VIOLATED', gap.message);
      const kept: Trials[] = [];
      let [proposals, acceptances] = [0, 0];

      function* extend(total: number): Work<Trials> {
        while ((raoBlackwell ? proposals : acceptances) < total) {
          if (!raoBlackwell && proposals > MOST_TRIES * (acceptances + 10)) {
            const message = `Only ${acceptances} of ${proposals} proposals were accepted. Lower rejection.logBound, or use a proposal closer to the target.`;
            throw new LowvarError('SAMPLER_FAILED', message);
          }
          const wanted = Math.min(BLOCK, raoBlackwell ? total - proposals : 2 * (total - acceptances) + proposals);
          const size = Math.min(wanted, Math.floor(callsLeft(target) / callCosts(target).density));
          if (size === 0 && acceptances < 2) throw new OutOfCalls(target);
          if (size === 0) break;
          const trials = yield* tryPoints(measure, proposal, logBound, size, run.random);
          const rows = acceptedRows(trials);
          proposals += size;
          acceptances += rows.length;
          kept.push(raoBlackwell ? trials : certain(trials, rows));
          yield* pause();
        }
        return joined(kept);
      }

      return {
        callsPerPoint: callsPerPoint(measure),
        *grow(total) {
          const trials = yield* extend(total);
          const { points, logDensities, logChances } = trials;
          const { law, truncated } = yield* edgesOf(measure, { points, logDensities, logWeights: logChances }, run);
          const weighing = raoBlackwell ? weighRuns(trials) : undefined;
          const n = weighing?.logWeights.length ?? Math.min(total, acceptances);
          const diagnostics = { sampler: 'rejection', proposals, acceptance: acceptances / proposals };
          return {
            n,
            points: rowRange(points, 0, n),
            ...weighing,
            law,
            truncated,
            volume: measure.volume,
            diagnostics,
          };
        },
      };
    },
  };
}
