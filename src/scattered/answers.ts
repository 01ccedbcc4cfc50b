// Estimates from evaluations at any points, under a known law.
import { asColumn, columnOf, indexRange } from '../core/matrix.js';
import { type Estimate, mergeNotes, type Notes, type Warning } from '../core/result.js';
import { pause, type Work } from '../core/work.js';
import { effectiveSize, maxOf, norm, product } from '../linalg/vectors.js';
import { typicalRows } from '../linalg/weights.js';
import { prepare } from '../pipeline/prepare.js';
import { rearranged } from '../pipeline/quantiles.js';
import type { Indices } from '../sensitivity/analyze.js';
import { boundsOf } from '../spatial/sites.js';
import { LOOKS_EXACT, tailAllowance } from '../uncertainty/allowances/exact-fits.js';
import { reviewTail } from '../uncertainty/checks/heavy-tails.js';
import { reviewValues } from '../uncertainty/checks/review.js';
import { plainMean } from '../uncertainty/contributions.js';
import { EmpiricalLaw } from '../uncertainty/empirical-law.js';
import { errorBar, reachOf } from '../uncertainty/error-bar.js';
import { JointErrors } from '../uncertainty/joint/joint-errors.js';
import { labelRun } from '../uncertainty/joint/sources.js';
import { type Figure, FittedLaw } from './figures.js';
import { fitOutputs, witnessed } from './fit.js';
import { indicesOfFit } from './indices.js';
import { FEWEST_WITNESSES, type Survey } from './survey.js';

export interface Questions {
  level: number;
  /** Of the quantiles. With them comes the standard deviation. */
  probabilities?: number[];
  wantsIndices?: boolean;
}

/** About one output. */
export interface Answer {
  mean: Estimate;
  sd?: Estimate;
  quantiles?: Estimate[];
  indices?: Indices;
}

/** In standard errors. */
const IMPLAUSIBLE = 4;

/** How often a sound sample leaves a larger share beyond its outermost point, and a plain limit on that share. */
const UNREACHED = { falseAlarms: 1e-4, most: 1 / 4 };

/** The largest share of the law that lies beyond all the points, at either end of any axis. */
function unreachedShare({ inputs, net }: Survey): number {
  const shares = boundsOf(inputs).flatMap(([low, high], j) => {
    const column = columnOf(net.inputs, j);
    return [column.filter((z) => z < low), column.filter((z) => z > high)].map(({ length }) => length / column.length);
  });
  return maxOf(shares);
}

function reviewCover(survey: Survey): Notes {
  const { masses, imbalance } = survey.witnesses;
  const effectiveSampleSize = effectiveSize(masses);
  const warnings: Warning[] = [];
  const usual = Math.min(UNREACHED.most, 1 - UNREACHED.falseAlarms ** (1 / effectiveSampleSize));
  if (imbalance > IMPLAUSIBLE || unreachedShare(survey) > usual) {
    const message =
      'The saved points leave out a part of the distribution, where the fit to them is a guess. Resume the run, or start one for this question.';
    warnings.push({ code: 'UNCOVERED_SUPPORT', message });
  }
  if (effectiveSampleSize < FEWEST_WITNESSES) {
    const message = `The saved points that test the fit are worth only ${effectiveSampleSize.toPrecision(2)} independent ones. Resume the run, or start one for this question.`;
    warnings.push({ code: 'FEW_EFFECTIVE_POINTS', message });
  }
  return { warnings, diagnostics: { effectiveSampleSize, interpolatedSavedValues: true } };
}

/** The value that holds all the ranks within three standard errors of p, which a fit would round off. */
function plateauAt(law: EmpiricalLaw, p: number, masses: Float64Array): number | undefined {
  const reach = 3 * Math.sqrt(p * (1 - p)) * norm(masses);
  const [low, high] = [law.at(law.floor(p - reach)), law.at(law.ceiling(p + reach))];
  return low === high ? low : undefined;
}

/** `n` is the number of saved evaluations. */
export function* answersFrom(survey: Survey, n: number, questions: Questions): Work<Answer[]> {
  const { level, probabilities, wantsIndices } = questions;
  const { masses } = survey.witnesses;
  const design = { n: masses.length, logWeights: masses.map(Math.log) };
  // The masses are no importance ratios, so the checks of those do not apply.
  const draws = { ...prepare(design, 0), weighted: false };
  // Uneven masses would look like a heavy tail, so that test takes typical points at equal weight.
  const typical = typicalRows(masses, Math.ceil(effectiveSize(masses)));
  const even = prepare({ n: typical.length }, 0);
  const unweighted = (terms: Float64Array) => Float64Array.from(typical, (i) => terms[i] / masses[i] / even.n);
  const fits = yield* fitOutputs(survey);
  const cover = reviewCover(survey);
  const joint = new JointErrors(draws, fits.length, level, 1);
  const answers: Answer[] = [];
  for (const j of indexRange(0, fits.length)) {
    const [fit, values] = [fits[j], witnessed(survey, j)];
    const [fitted, empirical] = [new FittedLaw(fit, survey, j), new EmpiricalLaw(values, masses)];
    const review = reviewValues(values, draws);
    const estimateOf = (figure: Figure, notes?: Notes): Estimate => {
      const bar = errorBar(figure, draws);
      const [below, above] = reachOf(bar, level).map((reach) => reach * bar.stdError);
      const { value } = figure;
      const interval: Estimate['interval'] = [value - below, value + above];
      return { value, stdError: bar.stdError, interval, n, method: fit.method, ...mergeNotes(cover, review, notes) };
    };
    const exactly = (value: number): Figure => ({ value, influence: new Float64Array(draws.n) });
    /** The figure moves by `slope` times the mean of `terms`. */
    const withTail = (figure: Figure, terms: Float64Array, slope = 1): Estimate => {
      const plain = plainMean(terms, draws).influence;
      // A fit that leaves less than one point's share has caught the tail too.
      const isCaught = norm(figure.influence) * draws.n < norm(plain);
      const own = estimateOf(figure, isCaught ? {} : reviewTail(unweighted(plain), unweighted(figure.influence), even));
      const looksExact = norm(figure.influence) * Math.sqrt(LOOKS_EXACT) < slope * norm(plain);
      const allowance = looksExact ? slope * tailAllowance(terms, draws, level) : 0;
      if (!(allowance > 0)) return own;
      const interval: Estimate['interval'] = [own.interval[0] - allowance, own.interval[1] + allowance];
      return { ...own, interval, diagnostics: { ...own.diagnostics, tailAllowance: allowance } };
    };
    const isConstant = empirical.at(0) === empirical.at(Infinity);
    const mean = isConstant ? exactly(values[0]) : fitted.mean();
    const answer: Answer = { mean: withTail(mean, values) };
    joint.add(mean, answer.mean.stdError, 0);
    if (probabilities) {
      const deviations = values.map((value) => value - mean.value);
      const sd = isConstant ? exactly(0) : fitted.standardDeviation();
      answer.sd = withTail(sd, product(deviations, deviations), isConstant ? 0 : 1 / (2 * sd.value));
      const quantiles = probabilities.map((probability) => {
        const plateau = plateauAt(empirical, probability, masses);
        const figure = plateau === undefined ? fitted.quantile(probability) : exactly(plateau);
        return estimateOf(figure, { diagnostics: { probability } });
      });
      answer.quantiles = rearranged(quantiles, probabilities);
    }
    if (wantsIndices) answer.indices = yield* indicesOfFit(fit, survey, j, { ...cover, n, level });
    answers.push(answer);
    yield* pause();
  }
  const means = answers.map(({ mean }) => mean);
  const joined = joint.attach(means, labelRun(design, draws, asColumn(survey.values.data), means));
  return answers.map((answer, j) => ({ ...answer, mean: joined[j] }));
}
