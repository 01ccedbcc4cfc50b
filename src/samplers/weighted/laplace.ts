// Proposals from the modes and Hessians of the density f, or of its product with the integrand.

import { LowvarError } from '../../core/errors.js';
import { indexRange, rowOf, selectRows } from '../../core/matrix.js';
import type { Warning } from '../../core/result.js';
import { TUNING } from '../../core/tuning.js';
import type { Work } from '../../core/work.js';
import { callsLeft } from '../../distributions/calls.js';
import { norm, normalizeLogWeights } from '../../linalg/vectors.js';
import type { Chart } from '../../optimize/even-trials.js';
import { findModes, MOST_MODES, type ModeSearch } from '../../optimize/modes.js';
import { logMass } from '../../optimize/multistart.js';
import { findStart, startOf } from '../../optimize/start.js';
import { type Mode, type Surface, surfaceOf } from '../../optimize/surface.js';
import { type Component, evened } from '../../proposals/components.js';
import type { Random } from '../../random/random.js';
import type { IntegrandAccess, Run } from '../sampler.js';
import type { Measure } from './measure.js';

export function integrandFor({ integrand }: Run, what: string): IntegrandAccess {
  if (integrand) return integrand;
  throw new LowvarError('UNSUPPORTED', `${what} adapts to the integrand, and there is none here.`);
}

/** The modes of a density. Its calls do not count against the budget. */
export function* modesOfDensity(measure: Measure, budget: number, random: Random, chart?: Chart): Work<ModeSearch> {
  const start = yield* startOf(measure, random);
  const left = callsLeft(measure);
  const trials = Math.ceil(
    Math.min(4096, Math.max(1536, Math.floor(budget / 3)), (TUNING.modes.cappedShare * left) / 5),
  );
  const sparing = { law: measure, kept: Math.ceil((1 - TUNING.modes.cappedShare) * left) };
  return yield* findModes(surfaceOf(measure), start, { trials, patience: 8, sparing, chart }, random);
}

/** The modes of |g| · f. The search may spend half of the budget. */
function* modesOfProduct(measure: Measure, run: Run, name: string): Work<ModeSearch & { spent: number }> {
  const integrand = integrandFor(run, name);
  const density = surfaceOf(measure);
  const allowance = Math.floor(run.budget / 2);
  let spent = 0;
  const surface: Surface = {
    dimension: measure.dimension,
    *logps(points) {
      const logps = yield* density.logps(points);
      // The integrand is not asked about places that cannot matter, where it may overflow, nor about a face of its box.
      const usable = (i: number) =>
        logps[i] > (measure.normalized ? -1000 : -Infinity) &&
        rowOf(points, i).every((x, j) => x > measure.support[j][0] && x < measure.support[j][1]);
      const rows = indexRange(0, points.rows).filter(usable);
      const products = new Float64Array(points.rows).fill(-Infinity);
      if (rows.length === 0) return products;
      if (spent + rows.length > allowance) {
        const message = `${name} needs more than half of n = ${run.budget} to find the mode of |g| · f. Raise n.`;
        throw new LowvarError('TOO_FEW_POINTS', message);
      }
      spent += rows.length;
      const values = yield* integrand.probe(selectRows(points, rows));
      for (const [k, i] of rows.entries()) products[i] = logps[i] + Math.log(norm(rowOf(values, k)));
      return products;
    },
  };
  const start = yield* findStart(surface, measure, run.random);
  if (!start) {
    throw new LowvarError('SAMPLER_FAILED', `${name} found no point where the integrand is not 0. Give a proposal.`);
  }
  const trials = Math.min(256, run.budget >> 6);
  const canGoOn = () => spent < allowance / 3;
  const search = yield* findModes(surface, start, { trials, patience: 3, canGoOn }, run.random);
  return { ...search, spent };
}

export function unfinishedSearch({ cutBy, isBottomless }: Pick<ModeSearch, 'cutBy' | 'isBottomless'>): Warning[] {
  const form = isBottomless ? ' (if a hierarchical model is centred, use the non-centred form)' : '';
  const messages = {
    modes: `The search stopped at ${MOST_MODES} modes, and there may be more. Give a proposal that covers them all.`,
    calls: 'maxTargetCalls cut the search for modes short, so there may be others. Raise it, or give a proposal.',
    neck: `The target has a narrow neck or ridge that the proposal does not follow, so some of its mass may be missing. Reparametrise it${form}.`,
  };
  return cutBy ? [{ code: 'NOT_CONVERGED', message: messages[cutBy] }] : [];
}

export interface LaplaceFit {
  components: Component[];
  /** Evaluations of the integrand. */
  spent: number;
  warnings: Warning[];
}

export function* fitLaplace(
  measure: Measure,
  run: Run,
  ofProduct: boolean,
  df: number,
  name: string,
): Work<LaplaceFit> {
  const search = ofProduct
    ? yield* modesOfProduct(measure, run, name)
    : { ...(yield* modesOfDensity(measure, run.budget, run.random)), spent: 0 };
  return {
    components: evened(laplaceMixture(search.modes, df)),
    spent: search.spent,
    warnings: unfinishedSearch(search),
  };
}

/** Laplace's approximation: a component at each mode, weighted by the mass under its parabola. */
export function laplaceMixture(modes: Mode[], df: number): Component[] {
  const weights = normalizeLogWeights(Float64Array.from(modes, logMass));
  return modes.map(({ mean, factor }, m) => ({ mean, factor, df, weight: weights[m] }));
}
