// A chain that has not mixed in its log density has not mixed for any column, however steady that column looks.
import type { Warning } from '../core/result.js';
import { evenWeights, maxOf, normalizeLogWeights, scaled } from '../linalg/vectors.js';
import { reviewChains } from '../uncertainty/checks/review.js';
import { statisticName } from './statistics.js';
import type { Column, Table } from './table.js';

/** In order of preference: the posterior density, then the likelihood. Neither sign nor scale matters. */
const NAMES =
  `lp__ lp logp log_prob log_density logjoint log_posterior logpost lnprob lnpost minuslogpost posterior joint
  lnl lnlike logl loglikelihood log_likelihood lnlikelihood likelihood treelikelihood deviance`.split(/\s+/);

/** The elements of an array, such as the likelihoods of single observations, do not count. */
const rankOf = (name: string) => (/[\d\]]$/.test(name) ? -1 : NAMES.indexOf(statisticName(name)));

export const mayBeLogDensity = (name: string) => rankOf(name) >= 0;

const isUsable = ({ name, values }: Column) =>
  mayBeLogDensity(name) && !values.some(Number.isNaN) && values.some((value) => value !== values[0]);

export function reviewLogDensity({ columns, sample, rows }: Table, logWeights?: Float64Array): Warning[] {
  const [density] = columns.filter(isUsable).sort((a, b) => rankOf(a.name) - rankOf(b.name));
  if (!density || !sample?.chains) return [];
  // A walker that starts where the density is zero is at least as far off as any other.
  const finite = density.values.filter(Number.isFinite);
  const [least, most] = [-maxOf(scaled(finite, -1)), maxOf(finite)];
  const { warnings = [] } = reviewChains(
    density.values.map((value) => Math.max(least, Math.min(most, value))),
    {
      chains: Array.from(sample.chains),
      weights: logWeights ? normalizeLogWeights(logWeights) : evenWeights(rows),
      weighted: logWeights !== undefined,
    },
  );
  return warnings.map(({ code, message }) => ({
    code,
    message: `The log density (${density.name}) has not mixed, so no column has. ${message}`,
  }));
}
