// Proposals that aim at failed points, and the mass that each such point stands for.

import { fromRows } from '../../core/matrix.js';
import { maxOf, scaled } from '../../linalg/vectors.js';
import { lawOf, type Proposal } from '../../proposals/components.js';
import { safeguarded } from '../../proposals/defensive.js';
import { isotropic } from '../proposals.js';
import { fitRegions } from '../regions.js';
import type { Failure } from '../scorer.js';
import type { History } from './history.js';

/** Plain limits on the points that a proposal is fitted to, and on the fits that leave some out. */
const MOST_FITTED = 1024;
const FOLDS = 8;

export const pointsOf = (failures: Failure[]) => fromRows(failures.map(({ point }) => point));

/** Laws for the regions of the failed points and for the heaviest of them, each with a copy halfway to the origin. */
function lawAround(failures: Failure[], history: History): Proposal {
  const points = pointsOf(failures);
  const logWeights = history.logMasses(points);
  const heaviest = failures[logWeights.indexOf(maxOf(logWeights))].point;
  const regions = [...fitRegions({ points, logWeights }, []), { ...isotropic(heaviest), weight: 1 / 4 }];
  const inner = regions.map(({ mean, weight }) => ({ ...isotropic(scaled(mean, 1 / 2)), weight: weight / 2 }));
  return lawOf(safeguarded([...regions, ...inner]));
}

/**
 * A proposal is dense at the very points that it was fitted to, which would make them look light. So each of those is weighed
 * against a fit that left it out.
 */
export class Aims {
  readonly #stages: { proposal: Proposal; foldOf: Map<Failure, number>; without: (Proposal | undefined)[] }[] = [];

  constructor(private readonly history: History) {}

  at(failures: Failure[]): Proposal {
    const fitted = failures.filter((_, i) => i % Math.ceil(failures.length / MOST_FITTED) === 0);
    const without = Array.from({ length: Math.min(FOLDS, fitted.length) }, (_, fold) => {
      const rest = fitted.filter((_, i) => i % FOLDS !== fold);
      return rest.length > 0 ? lawAround(rest, this.history) : undefined;
    });
    const proposal = lawAround(fitted, this.history);
    this.#stages.push({ proposal, without, foldOf: new Map(fitted.map((failure, i) => [failure, i % FOLDS])) });
    return proposal;
  }

  massesOf(failures: Failure[]): Float64Array {
    const keys = failures.map((failure) => String(this.#stages.map(({ foldOf }) => foldOf.get(failure))));
    const masses = new Float64Array(failures.length);
    for (const key of new Set(keys)) {
      const rows = keys.flatMap((own, i) => (own === key ? [i] : []));
      const instead = this.#stages.map(({ proposal, foldOf, without }) => {
        const fold = foldOf.get(failures[rows[0]]);
        return [proposal, fold === undefined ? proposal : without[fold]] as const;
      });
      const logs = this.history.logMasses(pointsOf(rows.map((i) => failures[i])), new Map(instead));
      for (const [k, i] of rows.entries()) masses[i] = Math.exp(logs[k]);
    }
    return masses;
  }
}
