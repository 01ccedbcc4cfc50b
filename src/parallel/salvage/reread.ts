// New questions to a saved run, with no new evaluation. Up to three things answer: a replay of the run, its sample, and a fit to
// all its points. Each figure comes from the one that knows it best.
import { LowvarError } from '../../core/errors.js';
import { requireSame } from '../../core/input/arrays.js';
import type { Interval, Law } from '../../core/law.js';
import { selectColumns } from '../../core/matrix.js';
import { type Estimate, mergeNotes, type Notes, type Warning } from '../../core/result.js';
import type { Work } from '../../core/work.js';
import { type Distribution, discrete, independent, uniform } from '../../distributions/index.js';
import { readLaw } from '../../distributions/read-law.js';
import { sum } from '../../linalg/vectors.js';
import { rearranged } from '../../pipeline/quantiles.js';
import { readBounds } from '../../pipeline/region/bounds.js';
import { isFiniteBox } from '../../samplers/points/domain.js';
import { type Answer, answersFrom, type Questions } from '../../scattered/answers.js';
import { surveyOf } from '../../scattered/survey.js';
import type { Indices } from '../../sensitivity/analyze.js';
import { sourcesOf, withSources } from '../../uncertainty/joint/sources.js';
import type { Resumed } from '../saved-run.js';
import { reviewFailures } from './failed.js';
import { replayedIndices, replayedMeans, type Saved, savedOption } from './replay.js';
import { answersOfSample, unlessUnsuited, valuedSample } from './saved-sample.js';

type Problem = { bounds?: Interval[]; distribution?: Distribution };

/** What the run was over, where that is plain data. An older run has it in its options or its sample. */
export function problemOf(saved: Resumed): Problem | undefined {
  const { sample, options, problem } = saved;
  // Only the options have the direction of a range.
  const bounds = savedOption(saved, 'bounds') as Problem['bounds'];
  if (bounds) return { bounds };
  if (problem?.bounds) return { bounds: problem.bounds.map(([low, high]) => [low ?? -Infinity, high ?? Infinity]) };
  if (problem) return problem as Problem;
  const isOwnLaw = !(options.bounds || sample?.basePoints || sample?.factors);
  const distribution =
    (savedOption(saved, 'distribution') as Distribution) ?? (isOwnLaw ? sample?.distribution : undefined);
  return distribution && { distribution };
}

/** The law of the inputs, and what turns a mean under it into the run's integral. */
function measureOf({ bounds, distribution }: Problem, isIntegral: boolean): { law?: Law; volume: number } {
  if (!bounds) return { law: distribution && readLaw(distribution, 'distribution'), volume: 1 };
  const box = readBounds(bounds, 'bounds') as Interval[];
  if (!isFiniteBox(box)) return { volume: 1 };
  const volume = box.reduce((product, [from, to]) => product * (to - from), 1);
  const inputs = box.map(([from, to]) =>
    from === to ? discrete({ values: [from] }) : uniform([[Math.min(from, to), Math.max(from, to)]]),
  );
  return { law: readLaw(independent(inputs), 'bounds'), volume: isIntegral ? volume : 1 };
}

function times(volume: number, estimate: Estimate): Estimate {
  if (volume === 1) return estimate;
  const [low, high] = estimate.interval.map((end) => end * volume).sort((a, b) => a - b);
  const stdError = estimate.stdError * Math.abs(volume);
  const scaled: Estimate = { ...estimate, value: estimate.value * volume, stdError, interval: [low, high] };
  const sources = sourcesOf(estimate, 'The mean');
  return withSources(
    scaled,
    sources.map((own) => ({ ...own, loadings: own.loadings.map((loading) => Math.sign(volume) * loading) })),
  );
}

const widthOf = ({ interval: [low, high] }: Estimate) => high - low;

const DISAGREE: Warning = {
  code: 'UNRELIABLE_FIT',
  message:
    "The run's own sample and a fit to all its points disagree, so one of them has missed something. Start a run for this question.",
};

/** A fit's bar rests on more than a sample's does, so it must be clearly narrower. Which of two like bars is so would be chance. */
const CLEARLY = 2 / 3;

function better(sampled?: Estimate, fitted?: Estimate): Estimate | undefined {
  if (!sampled || !fitted) return sampled ?? fitted;
  const disagree = Math.abs(sampled.value - fitted.value) > widthOf(sampled) + widthOf(fitted);
  if (disagree) return { ...sampled, ...mergeNotes(sampled, { warnings: [DISAGREE] }) };
  // A fit does not lean on the few draws in a tail, but every other doubt of the sample remains.
  const isOpen = sampled.warnings.some(({ code }) => code === 'FEW_EFFECTIVE_POINTS');
  const isQuantile = sampled.diagnostics.probability !== undefined;
  const doubts = sampled.warnings.filter(
    ({ code }) => code !== 'FEW_EFFECTIVE_POINTS' && !(isQuantile && code.startsWith('HEAVY_TAILED')),
  );
  const addsDoubt = fitted.warnings.some(({ code }) => doubts.every((doubt) => doubt.code !== code));
  const isBetter = !addsDoubt && (isOpen || widthOf(fitted) < CLEARLY * widthOf(sampled));
  return isBetter ? { ...fitted, warnings: doubts } : sampled;
}

/** An output's indices come from one source, so that they agree with each other. */
function betterIndices(sampled?: Indices, fitted?: Indices): Indices | undefined {
  if (!sampled || !fitted) return sampled ?? fitted;
  const [own, other] = [sampled, fitted].map(({ first, total }) => sum([...first, ...total].map(widthOf)));
  return other < CLEARLY * own ? fitted : sampled;
}

function unanswerable({ options }: Resumed): LowvarError {
  const remedy = options.bounds
    ? 'For its integral, repeat its command with --resume.'
    : 'Resume the run, or give the `distribution`.';
  return new LowvarError(
    'MISSING_INPUT',
    `The saved run has no sample that can be read, and states neither the distribution of its inputs nor finite ranges. Its points were chosen as it went, so their plain mean means nothing. ${remedy}`,
  );
}

export interface Reread {
  answers: Answer[];
  /** Each mean is an integral over ranges or a region. */
  isIntegral: boolean;
  /** Their names, if they have any. */
  inputs?: string[];
}

/** Answers for the `outputs` of the run. `given` stands in for a problem that it does not state. */
export function* reread(saved: Saved, outputs: number[], questions: Questions, given?: Problem): Work<Reread> {
  const { level, probabilities, wantsIndices } = questions;
  const { question, points } = saved;
  const problem = problemOf(saved) ?? given ?? {};
  const isIntegral = question === 'mean' && Boolean(problem.bounds ?? (!given && saved.options.bounds));
  const { law, volume } = measureOf(problem, isIntegral);
  if (law)
    requireSame(
      law.dimension,
      points.columns,
      `the distribution has ${law.dimension} inputs`,
      `the run has ${points.columns}`,
    );
  const chosen = { points, values: selectColumns(saved.values, outputs) };

  const ownMeans = question === 'mean' && !given ? yield* replayedMeans(saved, problem, level) : undefined;
  const ownIndices =
    question === 'sensitivity' && law && wantsIndices ? yield* replayedIndices(saved, law, level) : undefined;
  const rest = { ...questions, wantsIndices: wantsIndices && !ownIndices };
  const isAnswered = ownMeans && !probabilities && !wantsIndices;
  // The points that a sample has lost to failures are no random part of it.
  const skipsSample = given || isAnswered || (law && saved.failed?.length);
  const valued = saved.sample && !skipsSample ? valuedSample(saved.sample, chosen) : undefined;
  if (!law && !valued && !isAnswered) throw unanswerable(saved);
  const sampled = valued && (yield* answersOfSample(valued, rest, law !== undefined));
  function* byFit(known: Law): Work<Answer[]> {
    return yield* answersFrom(yield* surveyOf(chosen, known, saved.seed), points.rows, rest);
  }
  const isFull = ({ sd, quantiles, indices }: Answer) =>
    (!probabilities || (sd && quantiles)) && (!rest.wantsIndices || indices);
  let fitted: Answer[] | undefined;
  if (law && !isAnswered) fitted = yield* sampled?.every(isFull) ? unlessUnsuited(byFit(law)) : byFit(law);

  const failures = yield* reviewFailures(saved, law);
  const answers = outputs.map((output, j): Answer => {
    const [own, other] = [sampled?.[j], fitted?.[j]];
    const quantiles = probabilities?.map((_, i) => better(own?.quantiles?.[i], other?.quantiles?.[i]) as Estimate);
    return finished(points.rows, failures, {
      mean: ownMeans?.[output] ?? (better(own?.mean, other && times(volume, other.mean)) as Estimate),
      sd: better(own?.sd, other?.sd),
      quantiles: quantiles && rearranged(quantiles, probabilities as number[]),
      indices: ownIndices?.[output] ?? betterIndices(own?.indices, other?.indices),
    });
  });
  return { answers, isIntegral, inputs: saved.inputs ?? law?.names };
}

/** Every figure counts all the evaluations. None has a plain mean to be compared with. */
function finished(n: number, failures: Notes, { mean, sd, quantiles, indices }: Answer): Answer {
  const finish = ({ diagnostics: { varianceReduction: _, ...diagnostics }, ...estimate }: Estimate): Estimate => ({
    ...estimate,
    n,
    ...mergeNotes(failures, { ...estimate, diagnostics }),
  });
  return {
    mean: finish(mean),
    sd: sd && finish(sd),
    quantiles: quantiles?.map(finish),
    indices: indices && { first: indices.first.map(finish), total: indices.total.map(finish) },
  };
}
